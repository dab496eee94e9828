// Named sets of what-ifs, side by side.

import { changesBetween, described } from "./changes.js";
import { button, byId, element, fill, table } from "./dom.js";
import { Job } from "./server.js";
import { commit, opened, update, watch } from "./state.js";
import { deltaChip } from "./summary.js";
import { baseOf, casesFor } from "./work.js";

const [dialog, box] = [byId("scenarios"), byId("scenario-name")];
const job = new Job("Planning the scenarios");
const FIGURES = ["Cost", "Profit", "Delivered", "Unmet", "Driven", "CO₂"];
/** By case, for the baseline that is noted. @type {Map<Study, Outcome<Jobs["/page/plans"]>>} */
const results = new Map();
let comparedWith = null;

/** @param {Work} work */
function columnsOf(work) {
  const base = {
    name: work.baseline ? "The pinned baseline" : "The data",
    study: baseOf(work),
    isNamed: false,
  };
  const named = work.scenarios.map((each) => ({ ...each, isNamed: true }));
  const isListed = [base, ...named].some(({ study }) => !changesBetween(study, work.study).length);
  return [base, ...named, ...(isListed ? [] : [{ name: "On screen", study: work.study, isNamed: false }])];
}

function render() {
  const work = opened();
  const columns = columnsOf(work);
  const row = (title, cell) => [
    element("b", {}, title),
    ...columns.map((column) => cell(results.get(column.study)?.answer?.view, column)),
  ];
  /** @param {View | undefined} view */
  function figure(view, label) {
    const found = view?.figures.find((each) => each.label === label);
    const chip = deltaChip(view?.baseline, label);
    return found && element("div", {}, `${found.value} ${found.unit}`, chip && element("div", {}, chip));
  }
  const views = [...results.values()].map(({ answer }) => answer?.view);
  const labels = FIGURES.filter((label) => views.some((view) => figure(view, label)));
  const hasToday = views.some((view) => view?.today);
  const hasCaveats = views.some((view) => view?.baseline?.caveats.length);
  const status = (view, { study }) => view?.headline ?? results.get(study)?.error?.message ?? "Planning…";
  const changes = (_, { study }) =>
    changesBetween(baseOf(work), study)
      .map((change) => described(change, baseOf(work)))
      .join("; ") || "none";
  function actions(_, { name, study, isNamed }) {
    const show = () => {
      commit(`show ${name}`, { study, trial: null, untry: [] });
      update({ prefersToday: false });
      dialog.close();
    };
    const forget = () =>
      commit(`delete ${name}`, { scenarios: work.scenarios.filter((each) => each.name !== name) });
    return element(
      "div.actions",
      {},
      name !== "On screen" && button("Show", show, { ariaLabel: `Show ${name}` }),
      isNamed && button("Delete", forget, { ariaLabel: `Delete ${name}` }),
    );
  }
  const rows = [
    row("What-ifs", changes),
    row("Plan", status),
    ...labels.map((label) => row(label, (view) => figure(view, label))),
    hasToday && row("Cost against today's flows", (view) => deltaChip(view?.today, "Cost")),
    hasCaveats && row("Caveats", (view) => view?.baseline?.caveats.join(" ")),
    row("", actions),
  ];
  const headings = ["", ...columns.map(({ name }) => name.trim())];
  fill(
    byId("scenario-table"),
    table(
      headings,
      rows.filter((each) => each !== false),
    ),
  );
}

async function solveAll() {
  if (!dialog.open) return job.stop();
  const work = opened();
  const studies = columnsOf(work).map(({ study }) => study);
  for (const study of results.keys())
    if (comparedWith !== baseOf(work) || !studies.includes(study)) results.delete(study);
  comparedWith = baseOf(work);
  render();
  for (const study of studies.filter((each) => !results.has(each))) {
    const outcome = await job.run("/page/plans", casesFor(work, study));
    if (!outcome.answer && !outcome.error) return;
    results.set(study, outcome);
    render();
  }
}

byId("open-scenarios").onclick = () => {
  dialog.showModal();
  solveAll();
};
dialog.onclose = solveAll;
byId("scenario-form").onsubmit = (event) => {
  event.preventDefault();
  const [{ scenarios, study }, name] = [opened(), box.value.trim()];
  if (!name) return;
  const named = new Map([...scenarios, { name, study }].map((each) => [each.name, each]));
  box.value = "";
  commit(`name ${name}`, { scenarios: [...named.values()] });
};
watch(({ work }) => [work], solveAll);
