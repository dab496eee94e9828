// The header, the tabs, the keys, and which screen shows.

import { byId, isTypedIn, setValue } from "./dom.js";
import { commit, redo, shown, state, undo, update, watch } from "./state.js";

const tabs = [...byId("panel").querySelectorAll("button")].filter((button) => button.matches("[role=tab]"));
/** @param {Element} tab */
const panelOf = (tab) => /** @type {Tab} */ (tab.getAttribute("aria-controls"));

watch(
  ({ work, isChoosingInput }) => [!work || isChoosingInput],
  (isWelcome) => {
    const wasShown = !byId("welcome").hidden || !byId("workspace").hidden;
    byId("welcome").hidden = !isWelcome;
    byId("workspace").hidden = byId("toolbar").hidden = isWelcome;
    byId("back").hidden = !state.work;
    scrollTo(0, 0);
    if (wasShown) (isWelcome ? byId("choose-files") : byId("open")).focus();
  },
);

watch(
  ({ work, past, future }) => [work?.name, past.at(-1), future.at(-1)],
  (name, last, next) => {
    setValue(byId("study-name"), name);
    document.title = name ? `${name} · geotransport` : "geotransport planner";
    Object.assign(byId("undo"), { disabled: !last, title: last ? `Undo: ${last.label}` : "" });
    Object.assign(byId("redo"), { disabled: !next, title: next ? `Redo: ${next.label}` : "" });
  },
);

// A tab is out of sight until the study has what it shows.
watch(
  ({ tab, work }) => [
    tab,
    Boolean(work?.study.rounds),
    Object.keys(shown()?.view.details ?? {}).length > 0,
    Boolean(shown()?.view.diagram) && !work?.study.sites.some((site) => site.candidate),
  ],
  (chosen, hasRounds, hasDetails, hasNowhere) => {
    byId("tab-depots").hidden = hasNowhere;
    byId("tab-rounds").hidden = !hasRounds;
    byId("tab-more").hidden = !hasDetails;
    const name = byId(`tab-${chosen}`).hidden ? "sites" : chosen;
    for (const tab of tabs) {
      const isOn = panelOf(tab) === name;
      Object.assign(tab, { ariaSelected: isOn, tabIndex: isOn ? 0 : -1 });
      byId(panelOf(tab)).hidden = !isOn;
    }
  },
);

for (const tab of tabs) {
  tab.onclick = () => update({ tab: panelOf(tab) });
  tab.onkeydown = ({ key }) => {
    const offered = tabs.filter(({ hidden }) => !hidden);
    const at = offered.indexOf(tab);
    const place = { ArrowRight: (at + 1) % offered.length, ArrowLeft: at - 1, Home: 0, End: -1 }[key];
    const next = place === undefined ? null : offered.at(place);
    next?.focus();
    next?.click();
  };
}

byId("undo").onclick = undo;
byId("redo").onclick = redo;
byId("open").onclick = () => update({ isChoosingInput: true });
byId("back").onclick = () => update({ isChoosingInput: false });
byId("study-name").onchange = () =>
  commit("rename the study", { name: byId("study-name").value.trim() || "Study" });

addEventListener("keydown", (event) => {
  const key = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
  if (byId("workspace").hidden || document.querySelector("dialog[open]")) return;
  // Text that is being typed has the browser's own undo.
  const steps = isTypedIn(event.target) ? {} : { z: event.shiftKey ? redo : undo, y: redo };
  const save = () => {
    if (event.target instanceof HTMLElement) {
      event.target.blur();
      event.target.focus();
    }
    byId("save").click();
  };
  const act = { ...steps, s: save }[key];
  if (act) {
    event.preventDefault();
    act();
  }
});
