// The lanes in use, those that are barred, and those that differ from the baseline.

import { setBarred } from "./actions.js";
import {
  amount,
  button,
  byId,
  counted,
  element,
  fill,
  finder,
  money,
  sentence,
  setBadge,
  table,
  tenths,
} from "./dom.js";
import { labelOf, laneLabel, opened, shown, state, watch } from "./state.js";
import { said, storedPerShown } from "./terms.js";

const PAGE = 100;
let limit = PAGE;

const switching = (verb, from, to) =>
  button(verb, () => setBarred(from, to, verb === "Bar"), { ariaLabel: `${verb} ${laneLabel(from, to)}` });

/** @param {Comparison | null | undefined} comparison */
function changes(title, before, comparison, isSought) {
  if (!comparison) return [];
  const { changes: all, change_count: count, remarks } = comparison;
  const rows = all
    .filter((change) => isSought(change.origin, change.destination))
    .map((change) => [
      laneLabel(change.origin, change.destination) + change.how,
      amount(change.before),
      amount(change.after),
    ]);
  const differ = `${counted(count, "lane")} changed${count > all.length ? `; the largest ${all.length} are listed` : ""}.`;
  return [
    element("h3", {}, title),
    element("p", {}, [...remarks, differ].join(" ")),
    rows.length > 0 &&
      element(
        "div.some",
        { tabIndex: 0, role: "group", ariaLabel: title },
        table(["Lane", ` ${before}`, " Now"], rows),
      ),
  ];
}

function render() {
  if (!state.work || byId("lanes").hidden) return;
  const [solved, matches] = [shown(), finder(byId("lane-filter"))];
  const isSought = (from, to) => matches(labelOf(from), labelOf(to));
  const { study } = opened();
  const barred = study.barred.filter((ends) => isSought(...ends));
  const view = solved?.view;
  const compared = (state.prefersToday && view?.today) || view?.baseline || view?.today;
  const changed = new Set(compared?.changes.map(({ origin, destination }) => `${origin}\n${destination}`));
  const isChanged = ({ from, to }) => changed.has(`${from}\n${to}`);
  const flows = (solved?.plan.flows ?? [])
    .filter((flow) => isSought(flow.from, flow.to))
    .sort((a, b) => Number(isChanged(b)) - Number(isChanged(a)) || b.units - a.units);
  const isEstimated = flows.some((flow) => ["builtin", "straight"].includes(flow.km_source));
  const hasHours = flows.some((flow) => flow.hours !== null);
  const note = isEstimated || solved?.plan.settings.pace ? " (est.)" : "";
  const rows = flows
    .slice(0, limit)
    .map(({ from, to, units, km, hours, cost, mode, product }) => [
      element(
        isChanged({ from, to }) ? "span.changed" : "span",
        {},
        laneLabel(from, to),
        (product || (mode && mode !== "road")) &&
          element("small", {}, [product, mode !== "road" && mode].filter(Boolean).join(", ")),
      ),
      amount(units),
      tenths(km && km / storedPerShown(study, "distance")),
      ...(hasHours ? [tenths(hours)] : []),
      money(cost),
      switching("Bar", from, to),
    ]);
  fill(
    byId("lane-lists"),
    barred.length > 0 && [
      element("h3", {}, "Barred"),
      table(
        ["Lane", ""],
        barred.map((ends) => [laneLabel(...ends), switching("Allow", ...ends)]),
      ),
    ],
    changes("Against the baseline", "Baseline", view?.baseline, isSought),
    changes("Against today's flows", "Today", view?.today, isSought),
    solved && [
      element("h3", {}, `${counted(flows.length, "lane")} in use`),
      table(
        [
          "Lane",
          ` ${sentence(study.settings.unit_name?.replace(/.*\//, "") ?? "units")}`,
          said(study, isEstimated ? " km (est.)" : " km"),
          ...(hasHours ? [` Hours${note}`] : []),
          ` Cost, ${solved.plan.settings.currency}`,
          "",
        ],
        rows,
      ),
    ],
    flows.length > limit &&
      element(
        "p",
        {},
        button("Show more", () => {
          limit += 3 * PAGE;
          render();
        }),
      ),
  );
}

byId("lane-filter").oninput = render;
watch(({ work, tab, prefersToday }) => [work?.study, shown(), tab, prefersToday], render);
watch(
  () => [shown()?.view.baseline?.change_count],
  (count) => setBadge("lanes", count ?? 0),
);
