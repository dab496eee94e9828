// Names on the map. They are placed afresh for each view, the important ones first, and never overlap.

const MOST_LABELS = 120;
const MOST_NAMED_SITES = 150;
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [1, -1],
  [1, 1],
  [-1, -1],
  [-1, 1],
];
const TYPE = {
  source: [700, 13],
  recipient: [400, 12.5],
  caption: [400, 11],
  units: [600, 11],
  town: [400, 10.5],
  country: [600, 10.5],
};

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children); // Strings become text nodes, so users' text stays text.
  return made;
}

const boxAround = (point, half) => L.bounds(point.subtract(half), point.add(half));

/** Points along a line, `step` pixels apart. */
function beads(line, step) {
  const points = [];
  let ahead = 0;
  line.slice(1).forEach((to, at) => {
    const [from, length] = [line[at], to.distanceTo(line[at])];
    for (; ahead < length; ahead += step) points.push(from.add(to.subtract(from).multiplyBy(ahead / length)));
    ahead -= length;
  });
  return points;
}

class Labeller {
  constructor(map) {
    const corner = (point) => map.containerPointToLayerPoint(point);
    this.frame = L.bounds(corner([3, 3]), corner(map.getSize().subtract([3, 3])));
    const [top, bottom] = [corner([0, 0]), corner([0, map.getSize().y])];
    // The zoom buttons and the scale bar.
    this.taken = [L.bounds(top, top.add([48, 80])), L.bounds(bottom, bottom.add([115, -28]))];
    this.ink = [];
    this.labels = [];
    this.family = getComputedStyle(map.getContainer()).fontFamily;
    this.ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  }

  font(kind) {
    return `${TYPE[kind][0]} ${TYPE[kind][1]}px/14px ${this.family}`;
  }

  /** `lines` are pairs of a kind and a text. `centres` gives the places to try, from half the label's size. */
  put(lines, centres, { mostInk = Infinity, overInk = false, padding = [1, 0] } = {}) {
    if (this.labels.length >= MOST_LABELS) return null;
    const widths = lines.map(([kind, text]) => {
      this.ruler.font = this.font(kind);
      return this.ruler.measureText(text).width;
    });
    const half = L.point(Math.max(...widths) / 2, 7 * lines.length).add([padding[0], padding[1]]);
    const [best] = centres(half)
      .map((centre) => boxAround(centre, half))
      .filter((box) => this.frame.contains(box) && !this.taken.some((other) => other.overlaps(box)))
      .map((box) => ({ box, ink: overInk ? 0 : this.ink.filter((point) => box.contains(point)).length }))
      .filter(({ ink }) => ink <= mostInk)
      .sort((a, b) => a.ink - b.ink);
    if (!best) return null;
    const label = element("div", "plan-label");
    for (const [kind, text] of lines)
      label.appendChild(element("div", kind, text)).style.font = this.font(kind);
    const { min } = best.box;
    Object.assign(label.style, {
      left: `${min.x}px`,
      top: `${min.y}px`,
      width: `${2 * half.x}px`,
      paddingTop: `${padding[1]}px`,
    });
    this.taken.push(best.box);
    this.labels.push(label);
    return { label, centre: best.box.getCenter() };
  }

  beside(lines, point, radius, options) {
    const centres = (half) =>
      SIDES.map(([dx, dy]) => point.add([dx * (half.x + radius + 2), dy * (half.y + radius + 1)]));
    const placed = this.put(lines, centres, options);
    const shift = placed ? placed.centre.x - point.x : 0;
    if (placed && Math.abs(shift) > 1) placed.label.style.textAlign = shift > 0 ? "left" : "right";
    return placed;
  }
}

/** @param {L.Map} map @param {Marks} marks */
function labelsFor(map, { siteMarks, laneMarks, isDense, basemap }) {
  const labeller = new Labeller(map);
  // A page may put markers of its own on the map.
  for (const icon of map.getPanes().markerPane.children) {
    if (!(icon instanceof HTMLElement)) continue;
    const corner = L.DomUtil.getPosition(icon).add([icon.offsetLeft, icon.offsetTop]);
    labeller.taken.push(L.bounds(corner, corner.add([icon.offsetWidth, icon.offsetHeight])));
  }
  const seen = siteMarks
    .map((mark) => ({ ...mark.own.site, point: mark.spot(), radius: mark.getRadius() }))
    .filter(({ point }) => labeller.frame.contains(point));
  /** @param {DrawnSite} site */
  const rank = (site) => (site.closed ? 3 : site.role !== "recipient" ? 0 : site.share_left ? 1 : 2);
  const isCrowded = seen.length > MOST_NAMED_SITES;
  const sourceNames = new Set(seen.filter((site) => rank(site) === 0).map((site) => site.name));
  /** @param {DrawnSite} site */
  const facilityOf = (site) => `${site.name} ${site.role} ${site.lon} ${site.lat}`;
  const facilities = new Set();
  const named = seen
    .filter((site) => !isCrowded || rank(site) === 0 || !sourceNames.has(site.name))
    .sort((a, b) => rank(a) - rank(b) || b.size - a.size)
    // A facility has a mark for each product, and one name.
    .filter((site) => !facilities.has(facilityOf(site)) && facilities.add(facilityOf(site)))
    .slice(0, isCrowded ? clamp(sourceNames.size, map.getSize().x / 45, MOST_NAMED_SITES) : MOST_NAMED_SITES);
  const trails = isDense
    ? []
    : laneMarks.map((mark) => mark.trail?.().flatMap((part) => beads(part, 5)) ?? []);
  labeller.ink = isCrowded ? seen.map((site) => site.point) : trails.flat();
  labeller.taken.push(...named.map(({ point, radius }) => boxAround(point, [radius, radius])));
  for (const { point, radius, share_stocked: share } of seen.filter((site) => site.share_stocked)) {
    const { left, top, width, height } = stockBar(point, radius, share);
    labeller.taken.push(L.bounds([left, top], [left + width, top + height]));
  }

  const hasRoom = !isDense && map.getSize().x > 500;
  for (const site of named) {
    const name = [
      rank(site) ? "recipient" : "source",
      site.name.length > 32 ? `${site.name.slice(0, 30)}…` : site.name,
    ];
    const withCaption =
      hasRoom &&
      !seen.some((other) => other.id !== site.id && facilityOf(other) === facilityOf(site)) &&
      labeller.beside([name, ["caption", site.caption]], site.point, site.radius);
    if (!withCaption) labeller.beside([name], site.point, site.radius);
  }
  trails.forEach((trail, at) => {
    if (trail.length < 12) return;
    const { lane, color } = laneMarks[at].own;
    const spots = () => [0.55, 0.7, 0.4, 0.8, 0.3].map((share) => trail[Math.floor(share * trail.length)]);
    const placed = labeller.put([["units", formatUnits(lane.units)]], spots, {
      overInk: true,
      padding: [4, 1],
    });
    placed?.label.classList.add("badge");
    placed?.label.style.setProperty("--color", color);
  });
  if (basemap) labelPlaces(map, labeller, basemap, seen, isCrowded);
  return labeller.labels;
}

/** Countries, and the largest towns that are not sites, wherever they are in nobody's way. */
/** @param {Basemap} basemap */
function labelPlaces(map, labeller, basemap, sites, isCrowded) {
  const pointOf = (lon, lat) => map.latLngToLayerPoint([lat, lon + turnTowards(basemap.centre, lon)]);
  for (const [name, lon, lat] of basemap.countries) {
    labeller.put([["country", name.toUpperCase()]], () => [pointOf(lon, lat)], { mostInk: 0 });
  }
  if (isCrowded) return;
  const names = new Set(sites.map((site) => site.name));
  const considered = [];
  let room = (map.getSize().x * map.getSize().y) / 36000;
  for (const [name, lon, lat] of basemap.towns) {
    const point = pointOf(lon, lat);
    const isNear = (other, reach) => other.distanceTo(point) < reach;
    if (!labeller.frame.contains(point) || considered.some((other) => isNear(other, 70))) continue;
    considered.push(point); // Even if it goes unnamed, so that a suburb does not stand in for its city.
    if (names.has(name)) continue;
    if (sites.some((site) => isNear(site.point, 24)) || labeller.taken.some((box) => box.contains(point)))
      continue;
    if (!labeller.beside([["town", name]], point, 2, { mostInk: 0 })) continue;
    const dot = element("i", "plan-town");
    Object.assign(dot.style, { left: `${point.x}px`, top: `${point.y}px` });
    labeller.labels.push(dot);
    if (--room < 1) break;
  }
}
