// The cost-CO₂ front, as a chart and a table to pick a plan from.

import { amount, button, byId, element, fill, money, table, tenths } from "./dom.js";
import { axis } from "./drawing.js";
import { withValue } from "./edits.js";
import { Job } from "./server.js";
import { opened, tryOut, watch } from "./state.js";

const CAP = "settings.rules.co2_cap_kg";
const [WIDTH, HEIGHT, LEFT, BOTTOM, MARGIN] = [420, 250, 58, 38, 20];
const job = new Job("Finding the front");
/** A front holds for its study under any cap. @param {Study} study */
const keyOf = (study) => JSON.stringify(withValue(study, CAP, null));
/** @type {Outcome<Jobs["/api/v1/fronts"]> | null} */
let found = null;
let foundKey = "";

/** @param {FrontPoint} point */
const pick = (point) =>
  tryOut("pick a plan from the front", (study) => withValue(study, CAP, point.co2_cap_kg));
/** @param {FrontPoint} point */
const isChosen = (point) => point.co2_cap_kg === opened().study.settings.rules.co2_cap_kg;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @param {FrontPoint[]} points */
function chart(points, currency) {
  const [xTicks, x] = axis(
    points.map((point) => point.co2_kg),
    LEFT,
    WIDTH - MARGIN - 6,
  );
  const [yTicks, y] = axis(
    points.map((point) => point.cost),
    HEIGHT - BOTTOM,
    MARGIN + 6,
  );
  const text = (content, left, top, anchor) =>
    shape("text", { x: left, y: top, "text-anchor": anchor }, content);
  const dots = points.map((point) => {
    const title = shape("title", {}, `${money(point.cost)} ${currency}, ${tenths(point.co2_kg)} kg`);
    const dot = shape(
      "circle",
      { cx: x(point.co2_kg), cy: y(point.cost), r: 5, class: isChosen(point) ? "chosen" : "" },
      title,
    );
    return Object.assign(dot, { onclick: () => pick(point) });
  });
  return shape(
    "svg",
    {
      class: "chart",
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      role: "img",
      "aria-label": "Cost against CO₂, as in the table below",
    },
    ...yTicks.flatMap((tick) => [
      shape("line", { x1: LEFT, x2: x(Math.max(...xTicks)), y1: y(tick), y2: y(tick) }),
      text(amount(tick), LEFT - 8, y(tick) + 4, "end"),
    ]),
    ...xTicks.map((tick) => text(amount(tick), x(tick), HEIGHT - BOTTOM + 18, "middle")),
    text(`Cost, ${currency}`, 0, 11, "start"),
    text("CO₂, kg", (LEFT + WIDTH) / 2, HEIGHT - 3, "middle"),
    shape("polyline", { points: points.map((point) => `${x(point.co2_kg)},${y(point.cost)}`).join(" ") }),
    ...dots,
  );
}

function render() {
  byId("find-front").hidden = Boolean(found?.answer);
  if (!found?.answer)
    return fill(byId("front-found"), found?.error && element("p.problem", {}, found.error.message));
  const [{ points, remarks }, { currency }] = [found.answer, opened().study.settings];
  const rows = points.map((point, at) => [
    money(point.cost) + (point.status === "optimal" ? "" : " (unproven)"),
    tenths(point.co2_kg),
    money(point.cost_per_tonne),
    button(isChosen(point) ? "Shown" : "Pick", () => pick(point), { ariaLabel: `Pick plan ${at + 1}` }),
  ]);
  const list = table([` Cost, ${currency}`, " CO₂, kg", ` ${currency} a tonne saved`, ""], rows);
  for (const [at, point] of points.entries()) list.tBodies[0].rows[at].ariaCurrent = String(isChosen(point));
  fill(
    byId("front-found"),
    points.length > 1 && chart(points, currency),
    remarks.map((text) => element("p", {}, text)),
    list,
  );
}

byId("find-front").onclick = async () => {
  foundKey = keyOf(opened().study);
  found = await job.run("/api/v1/fronts", { study: opened().study });
  render();
  byId("front-found").querySelector("button")?.focus({ preventScroll: true });
};

watch(
  ({ work }) => [work?.study],
  (study) => {
    if (study && foundKey && keyOf(study) !== foundKey) {
      job.stop();
      [found, foundKey] = [null, ""];
    }
    render();
  },
);
