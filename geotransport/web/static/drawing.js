// What the map and the chart draw, worked out apart from the page.

import { isLocated } from "./edits.js";

const MOST_SITES_WITHOUT_A_PLAN = 6000;
const GREY = "#8a9097";

/** A site that the server has not drawn: a closed one, or any while there is no plan. */
/** @param {Site & Position} site @returns {DrawnSite} */
function plainSite({ id, name, role, lon, lat, quantity, closed = false }) {
  const size = typeof quantity === "number" ? Math.max(quantity, 0) : 0;
  const color = role === "recipient" || closed ? null : GREY;
  const [caption, details] = closed ? ["closed", ["Closed"]] : ["", []];
  return { id, name, label: id, role, lon, lat, size, closed, color, caption, share_left: 0, details };
}

/** @param {Pick<Study, "sites">} study @param {Drawing | null} [plan] @returns {Drawing} */
export function drawing(study, plan) {
  const located = study.sites.filter(isLocated);
  if (plan)
    return { ...plan, sites: [...plan.sites, ...located.filter((site) => site.closed).map(plainSite)] };
  const sites = located.slice(0, MOST_SITES_WITHOUT_A_PLAN).map(plainSite);
  const largest = Math.max(0, ...sites.map((site) => site.size));
  const scale = { site: largest, recipient: largest, lane: 1, count: sites.length };
  return { sites, lanes: [], left_out: "", scale, steps_per_deg: 1 };
}

/** A drawing to fit the view to, where there are no sites. @param {Position[]} corners @returns {Drawing} */
export const frameOf = (corners) => ({
  ...drawing({ sites: [] }),
  sites: corners.map((corner) => plainSite({ id: "", name: "", role: "recipient", ...corner })),
});

/** @param {Basemap} basemap @param {Position} position */
export function covers({ centre, levels }, { lon, lat }) {
  const [west, south, east, north] = levels[0].bounds;
  const turned = lon + 360 * Math.round((centre - lon) / 360);
  return west <= turned && turned <= east && south <= lat && lat <= north;
}

const range = (values) => Math.max(...values) - Math.min(...values);

/** @param {Position[]} sites */
export const spanOf = (sites) =>
  Math.max(2, range(sites.map(({ lon }) => lon)), range(sites.map(({ lat }) => lat)));

/** Round ticks that span the values, and the pixel of each value. */
/** @type {(values: number[], from: number, to: number) => [number[], (value: number) => number]} */
export function axis(values, fromPixel, toPixel) {
  const rough = (range(values) || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((each) => each * power >= rough) ?? 10);
  const first = Math.floor(Math.min(...values) / step);
  const steps = Math.max(1, Math.ceil(Math.max(...values) / step) - first);
  const ticks = Array.from({ length: steps + 1 }, (_, at) => (first + at) * step);
  return [ticks, (value) => fromPixel + ((toPixel - fromPixel) * (value - ticks[0])) / (steps * step)];
}
