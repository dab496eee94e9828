// The opportunity map: what the new depot would save in each town.

import { tryDepotIn, withoutTrial } from "./depots.js";
import { amount, brief, byId, counted, element, fill, money } from "./dom.js";
import { onMapReady, planMap } from "./map.js";
import { Job, tell } from "./server.js";
import { opened, state, watch } from "./state.js";
import { sure } from "./sure.js";

const [RANKED, REACH_PX, TINT, MOST_DOTS] = [5, 7, 0.42, 2000];
const [toggle, card] = [byId("opportunity"), byId("ranking")];
const job = new Job("Trying a depot in every town");
const [layer, renderer] = [L.layerGroup(), L.canvas({ pane: "opportunities" })];
/** @type {Opportunities | null} */
let found = null;
let askedFor = null;

/** The town of the opportunity map that a click is meant for, if any. @param {L.LatLng} latlng */
export function townNear(latlng) {
  const pixel = (position) => planMap.leaflet.project(planMap.positionOf(position));
  const point = pixel({ lon: latlng.lng, lat: latlng.lat });
  let nearest = null;
  let least = REACH_PX;
  for (const town of found?.towns ?? []) {
    const away = pixel(town).distanceTo(point);
    if (away < least) [nearest, least] = [town, away];
  }
  return /** @type {Opportunities["towns"][0] | null} */ (nearest);
}

/** @param {Ramp} scale */
function ramp({ breaks, colors }) {
  const steps = colors.map((color, at) => {
    const step = element("i", {}, at > 0 && element("span", {}, brief(breaks[at - 1])));
    step.style.background = `color-mix(in srgb, ${color} ${100 * TINT}%, #fff)`;
    return step;
  });
  return element("div.ramp", {}, steps);
}

/** @param {Opportunities} opportunities */
function draw({ towns, against, min_population: people, view }) {
  const { bounds, areas, is_proven: isProven, caveats, gain } = view;
  const colors = [...view.colors, ...bounds.colors];
  for (const { color, rings } of areas) {
    const outlines = rings.map((ring) => ring.map(([lon, lat]) => planMap.positionOf({ lon, lat })));
    layer.addLayer(
      L.polygon(outlines, {
        renderer,
        fillColor: colors[color],
        fillOpacity: TINT,
        stroke: false,
        interactive: false,
      }),
    );
  }
  for (const town of towns.length > MOST_DOTS ? [] : towns) {
    const style = {
      renderer,
      radius: 1.2,
      fillColor: "#000",
      fillOpacity: 0.3,
      stroke: false,
      interactive: false,
    };
    layer.addLayer(L.circleMarker(planMap.positionOf(town), style));
  }
  const best = towns.filter((town) => town.exact).slice(0, RANKED);
  best.forEach((town, at) => {
    const icon = L.divIcon({
      className: "rank",
      html: String(at + 1),
      iconSize: [17, 17],
      iconAnchor: [17, 17],
    });
    const marker = L.marker(planMap.positionOf(town), {
      icon,
      keyboard: false,
      title: town.name,
      zIndexOffset: -100 * at,
    });
    layer.addLayer(marker.on("click", () => tryDepotIn(town)));
  });

  const choices = best.map((town, at) =>
    element(
      "button",
      { onclick: () => tryDepotIn(town) },
      element("b", {}, `${at + 1}. ${town.name}`),
      element("span", {}, money(town.saving)),
    ),
  );
  const exactCount = towns.filter((town) => town.exact).length;
  const solved = exactCount < towns.length ? `: ${amount(exactCount)} exact, the others upper bounds` : "";
  fill(
    card,
    element(
      "summary",
      {},
      `Saving${against === "study" ? "" : " against the best town"}, ${opened().study.settings.currency}`,
    ),
    ramp(view),
    bounds.colors.length > 0 && [element("p.fine", {}, "In grey, not solved: at most"), ramp(bounds)],
    element("div.choices", {}, choices),
    gain.length > 0 && element("p.gain", {}, gain.join(" ")),
    element(
      "p.fine",
      {},
      `${counted(towns.length, "town")} of ${amount(people)} people or more${solved}.${isProven ? "" : " Time ran out, so a better one may exist."}`,
    ),
    caveats.map((text) => element("p.fine", {}, text)),
  );
}

async function refresh() {
  const { work, depot } = state;
  const kind = toggle.checked &&
    depot && { supply: depot.quantity, through: depot.role === "depot", fixed_cost: depot.fixed_cost };
  const request = kind && work && { study: withoutTrial(work), ...kind };
  const key = JSON.stringify(request);
  if (key === askedFor) return;
  [askedFor, found, card.hidden] = [key, null, true];
  layer.clearLayers();
  if (!request) return job.stop();
  const { answer, error, isCancelled } = await job.run("/api/v1/opportunities", request);
  if (error) tell(error.message);
  if (error || isCancelled) [toggle.checked, askedFor] = [false, null];
  if (!answer) return;
  [found, card.hidden] = [answer, false];
  draw(answer);
  planMap.show(sure(planMap.plan)); // Its labels make room for the ranks.
}

onMapReady(({ leaflet }) => {
  leaflet.createPane("opportunities").style.zIndex = "300";
  layer.addTo(leaflet);
  leaflet.on("mousemove", ({ latlng }) => {
    const town = townNear(latlng);
    leaflet.getContainer().title = town
      ? `${town.name}: ${town.exact ? "" : "at most "}${money(town.saving)}`
      : "";
  });
  toggle.onchange = refresh;
  refresh();
});
watch(
  ({ work }) => [work?.key],
  () => {
    toggle.checked = false;
  },
);
watch(({ work, depot }) => [work?.study, depot], refresh);
