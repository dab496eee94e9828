// Warnings, the proof, and all that the figures rest on.

import { byId, counted, element, fill, setBadge } from "./dom.js";
import { findingParts } from "./findings.js";
import { shown, watch } from "./state.js";
import { standingWarnings } from "./work.js";

const MOST_OF_A_KIND = 50;

function section(title, tag, texts) {
  if (!texts.length) return [];
  const more =
    texts.length > MOST_OF_A_KIND && element("p.fine", {}, `And ${texts.length - MOST_OF_A_KIND} more.`);
  return [
    element("h3", {}, title),
    ...texts.slice(0, MOST_OF_A_KIND).map((text) => element(tag, {}, text)),
    more,
  ];
}

byId("warnings").onclick = () => {
  byId("tab-notes").click();
  queueMicrotask(() => byId("notes").focus());
};

watch(
  ({ work }) => [work, shown()?.view],
  (work, view) => {
    if (!work) return;
    const warnings = [
      ...new Set([...standingWarnings(work).map((notice) => notice.message), ...(view?.warnings ?? [])]),
    ];
    setBadge("notes", warnings.length);
    Object.assign(byId("warnings"), {
      hidden: !warnings.length,
      textContent: counted(warnings.length, "warning"),
      title: warnings[0],
    });
    fill(
      byId("notes"),
      section("Warnings", "p.doubt", warnings),
      section("Is this the cheapest plan?", "p", view ? [view.proof] : []),
      section("What the figures rest on", "p", view?.assumptions ?? []),
    );
  },
);

watch(
  () => [shown()?.view.details],
  (details = {}) =>
    fill(
      byId("more"),
      Object.entries(details).flatMap(([title, findings]) => [
        element("h3", {}, title),
        ...findingParts(findings),
      ]),
    ),
);
