// The totals, their change against the baseline, and why there is no plan when there is none.

import { button, byId, element, fill } from "./dom.js";
import { solve } from "./solving.js";
import { current, opened, shown, state, undo, update, watch } from "./state.js";

const MOST_PROBLEMS = 5;

/** The cost is put on equal terms. Where km and CO₂ are not, they are neither a gain nor a loss. */
/** @param {Comparison | null | undefined} comparison @param {string} label @param {string} suffix */
export function deltaChip(comparison, label, suffix = "") {
  const delta = comparison?.deltas[label];
  if (!delta) return null;
  const isJudged =
    delta.sign && (comparison.is_like_for_like || ["Cost", "Profit", "Delivered"].includes(label));
  return element(`span.delta${!isJudged ? "" : delta.sign < 0 ? ".gain" : ".loss"}`, {}, delta.text + suffix);
}

/** @param {Figure} figure @param {Comparison | null | undefined} comparison */
function figure({ label, value, unit, note, is_alert: isAlert }, comparison) {
  const chip = deltaChip(comparison, label);
  return element(
    isAlert ? "div.alert" : "div",
    { title: note },
    element("dt", {}, label),
    element("dd", {}, element("b", {}, value), ` ${unit}`),
    element(chip ? "dd" : "dd.note", {}, chip ?? note),
  );
}

watch(
  ({ work, isSolving, prefersToday }) => [work, shown(), isSolving, prefersToday],
  (work, solved, isSolving, prefersToday) => {
    if (!work) return;
    const view = solved?.view;
    const isToday = Boolean(view?.today) && (prefersToday || !view?.baseline);
    const comparison = isToday ? view?.today : view?.baseline;
    const blanks = ["Cost", "Delivered", "Driven", "CO₂"].map((label) => ({
      label,
      value: "–",
      unit: "",
      note: "",
    }));
    fill(
      byId("figures"),
      (view?.figures ?? blanks).map((each) => figure(each, comparison)),
    );
    byId("figures").classList.toggle("stale", !current());
    byId("summary").ariaBusy = String(isSolving);
    Object.assign(byId("headline"), {
      textContent: isSolving ? "Planning…" : (view?.headline ?? "No plan"),
      className: isSolving ? "" : (solved?.plan.status ?? "refused"),
      title: view?.proof ?? "",
    });
    byId("basis").textContent = view?.basis ?? "";

    const lacking =
      view?.no_baseline && `The baseline has no plan, so nothing is compared with it. ${view.no_baseline}`;
    fill(
      byId("caveats"),
      [...(comparison?.caveats ?? []), lacking].map((text) => text && element("p.doubt", {}, text)),
    );
    const base = solved?.work.baseline ? "the pinned baseline" : "the data without what-ifs";
    const text = comparison ? `Against ${isToday ? "today's flows" : base}: ${comparison.totals}` : "";
    Object.assign(byId("against"), { textContent: text.split(" · ").slice(0, 2).join(" · "), title: text });
    Object.assign(byId("other-side"), {
      hidden: !(view?.today && view.baseline),
      textContent: isToday ? "Against the baseline" : "Against today",
      onclick: () => update({ prefersToday: !isToday }),
    });
  },
);

watch(
  ({ failure, isSolving }) => [!isSolving && failure],
  (failure) => {
    byId("refusal").hidden = !failure;
    if (!failure) return;
    const siteCount = new Set(failure.problems.map((problem) => problem.site).filter(Boolean)).size;
    const others = failure.problems.filter((problem) => !problem.site).slice(0, MOST_PROBLEMS);
    const last = state.past.at(-1);
    const isBegun =
      others.every(({ code }) => code !== "no-sites") || opened().study.sites.some((site) => site.closed);
    byId("refusal").classList.toggle("calm", !isBegun);
    if (!isBegun)
      return fill(
        byId("refusal"),
        others.map((problem) => element("p", {}, problem.message)),
      );
    fill(
      byId("refusal"),
      element("h3", {}, failure.isCancelled ? "Planning was cancelled" : "There is no plan yet"),
      siteCount > 0 &&
        element(
          "p",
          {},
          `Correct the ${siteCount > 1 ? `${siteCount} sites` : "site"} marked in red in the table.`,
        ),
      others.map((problem) => element("p", {}, problem.message)),
      element(
        "div.actions",
        {},
        last && last.work.key === opened().key && button(`Undo: ${last.label}`, undo),
        siteCount ? button("Show me", showProblem) : button("Plan again", solve),
      ),
    );
  },
);

function showProblem() {
  byId("tab-sites").click();
  const inputs = [...byId("sites").querySelectorAll("input")];
  inputs.find((input) => input.ariaInvalid === "true")?.focus();
}
