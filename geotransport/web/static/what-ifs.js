// The what-ifs in force, each of which can be taken back, and the baseline that they count from.

import { applied, described } from "./changes.js";
import { button, byId, element, fill, setValue } from "./dom.js";
import { commit, opened, update, watch } from "./state.js";
import { baseOf, whatIfs } from "./work.js";

const MOST_SHOWN = 8;

/** The button goes out of sight, so the focus moves on. @param {string} label @param {(work: Work) => Partial<Work>} step */
const act = (label, step) => () => {
  commit(label, { untry: [], ...step(opened()) });
  byId("open-scenarios").focus();
};

watch(
  ({ work, failure }) => [work, failure],
  (work, failure) => {
    if (!work) return;
    const [changes, base] = [whatIfs(work), baseOf(work)];
    const chips = changes.slice(0, MOST_SHOWN).map((change) => {
      const text = described(change, base);
      const others = changes.filter((other) => other !== change);
      const drop = act(`take back “${text}”`, () => ({ study: applied(base, others) }));
      return button(`${text} ×`, drop, {
        className: "small chip",
        ariaLabel: `Take back: ${text}`,
        title: text,
      });
    });
    const more =
      changes.length > MOST_SHOWN && element("span.fine", {}, `and ${changes.length - MOST_SHOWN} more`);
    fill(byId("chips"), chips, more);
    Object.assign(byId("pin"), { hidden: !changes.length, disabled: Boolean(failure) });
    byId("revert").hidden = !changes.length;
    byId("unpin").hidden = !work.baseline;
    byId("open-scenarios").textContent =
      `Scenarios${work.scenarios.length ? ` (${work.scenarios.length})` : ""}…`;
  },
);

byId("pin").onclick = act("pin the baseline", ({ study }) => ({ baseline: study, trial: null }));
byId("unpin").onclick = act("unpin the baseline", () => ({ baseline: null }));
byId("revert").onclick = act("go back to the baseline", (work) => ({ study: baseOf(work), trial: null }));

byId("trying").onchange = () => update({ isTrying: byId("trying").checked });
watch(
  ({ isTrying }) => [isTrying],
  (isTrying) => setValue(byId("trying"), isTrying),
);
