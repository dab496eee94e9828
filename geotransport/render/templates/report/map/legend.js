// The key to the map's shapes, widths and colours.

const MOST_COLOR_KEYS = 12;
const KEY_GREY = "#8a9097";
const formatUnits = (units) =>
  units.toLocaleString("en", units < 1 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 3 });

/** @param {SiteLook} site @param {string | false} [color] */
function siteKey(text, site, color) {
  const canvas = Object.assign(element("canvas", ""), { width: 54, height: 54 });
  const context = canvas.getContext("2d");
  context.scale(3, 3);
  paintSite(context, site, { x: 9, y: 9 }, 6.5, color);
  return element("span", "", canvas, text);
}

function lineKey(text, color, width) {
  const line = element("i", "");
  Object.assign(line.style, { background: color, height: `${width}px` });
  return element("span", "", line, text);
}

/** @param {Pattern} pattern */
function modeKey(pattern) {
  const canvas = Object.assign(element("canvas", "wide"), { width: 120, height: 54 });
  const context = canvas.getContext("2d");
  context.scale(3, 3);
  paintLane(context, new Path2D("M1.5 9H40"), "#5d666f", 2.7, pattern);
  return element("span", "", canvas, pattern.label);
}

function stockKey(largest) {
  const bar = element("i", "");
  Object.assign(bar.style, { background: INK, width: "6px", height: "16px" });
  return element("span", "", bar, `The tallest is ${formatUnits(largest)}`);
}

/** Up to three round loads, none so small that its lane is drawn wider than its share. */
function roundLoads(largest, sizes) {
  const power = 10 ** Math.floor(Math.log10(largest));
  const loads = [5, 2, 1, 0.5, 0.2].map((step) => step * power).filter((load) => load <= largest);
  return loads
    .slice(0, 3)
    .filter((load) => sizes.width(load) > sizes.width(0))
    .reverse();
}

/** @param {Drawing} plan @param {Sizes} sizes */
function legendFor(plan, sizes) {
  const open = plan.sites.filter((site) => !site.closed);
  const closed = plan.sites.find((site) => site.closed);
  /** @param {Role} role @param {(site: DrawnSite) => unknown} test */
  const has = (role, test = () => true) => open.some((site) => site.role === role && test(site));
  const hasLeft = (role) => has(role, (site) => site.share_left);
  const sources = open.filter((site) => site.role !== "recipient");
  const laneKey = plan.lane_key ?? "Units on the lane";
  const groups = {
    "Sites, sized by quantity": [
      has("supplier") && siteKey("Supplier", { role: "supplier" }, KEY_GREY),
      hasLeft("supplier") && siteKey("Part unused", { role: "supplier", share_left: 0.5 }, KEY_GREY),
      has("depot") && siteKey("Depot", { role: "depot" }, KEY_GREY),
      has("recipient") && siteKey("Recipient", { role: "recipient" }, sizes.isDense && KEY_GREY),
      hasLeft("recipient") && siteKey("Part unmet", { role: "recipient", share_left: 0.35 }),
      has("recipient", (site) => site.far) && siteKey("Out of reach", { role: "recipient", far: true }),
      closed && siteKey("Closed", closed),
    ],
    [laneKey]: (plan.lanes.length ? roundLoads(plan.scale.lane, sizes) : []).map((load) =>
      lineKey(formatUnits(load), KEY_GREY, sizes.width(load)),
    ),
    "Stock at the period's end": plan.scale.stock ? [stockKey(plan.scale.stock)] : [],
    Mode: (plan.modes ?? []).map(modeKey),
    "Shipped from":
      sources.length > MOST_COLOR_KEYS
        ? ["Lanes take their source's colour, and so do the recipients of a large plan."]
        : sources.map((site) => lineKey(site.label, site.color, 9)),
  };
  return Object.entries(groups)
    .filter(([, keys]) => keys.some(Boolean))
    .map(([heading, keys]) => element("div", "", element("b", "", heading), ...keys.filter(Boolean)));
}
