// All that the page knows. `work` never changes in place, so undo is a list of earlier ones.

import { sure } from "./sure.js";
import { inEveryCase } from "./work.js";

const MOST_UNDOS = 100;

/** @type {State} */
export const state = {
  work: null,
  past: [],
  future: [],
  /** Files that could not be read, with the user's corrections so far. */
  correcting: null,
  /** The last plan. */
  solved: null,
  /** Why `work` has no plan. */
  failure: null,
  isSolving: false,
  /** The ids of the site in focus, and of the one that the next click on the map will place. */
  selected: null,
  placing: null,
  /** The kind of the next depot to try. */
  depot: null,
  isChoosingInput: false,
  /** Edits of sites and prices are what-ifs, and not corrections. */
  isTrying: false,
  /** Where there are both, the totals are compared with today's flows and not with the baseline. */
  prefersToday: false,
  /** What a click on the map adds, if not a trial depot. */
  adding: null,
  tab: "sites",
  /** What the server said of itself. */
  start: null,
  openingKey: null,
};

/** The work, for what can only happen once a study is open. */
export const opened = () => sure(state.work);

const watchers = [];

/** Calls `render` with the picked values, whenever one of them is no longer the same. */
/** @template {unknown[] | []} T @param {(state: State) => T} pick @param {NoInfer<(...values: T) => void>} render */
export function watch(pick, render) {
  watchers.push({ pick, render, seen: null });
}

let isDue = false;

/** Watchers run once for all the changes of one event. @param {Partial<State>} changes */
export function update(changes) {
  Object.assign(state, changes);
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    for (const watcher of watchers) {
      const values = watcher.pick(state);
      if (watcher.seen?.every((value, at) => value === values[at])) continue;
      watcher.seen = values;
      watcher.render(...values);
    }
  });
}

/** The plan of the study as it is now, if that has been found. */
export function current() {
  const { work, solved } = state;
  const isFor = (part) => solved?.work[part] === work?.[part];
  return ["study", "baseline", "data", "trial"].every(isFor) ? solved : null;
}

/** The plan to show: while the next is on its way, the last one of this study. */
export const shown = () =>
  !state.failure && state.solved?.work.key === state.work?.key ? state.solved : null;

/** A site's id, and then its name where the id is only a code. @param {string} id */
export function labelOf(id) {
  const labels = shown()?.view.labels ?? {};
  return Object.hasOwn(labels, id) ? labels[id] : id;
}

/** @param {string} from @param {string} to */
export const laneLabel = (from, to) => `${labelOf(from)} → ${labelOf(to)}`;

/** `label` finishes the sentence "Undo: ...". @param {string} label @param {Partial<Work>} changes */
export function commit(label, changes) {
  const past = state.work ? [...state.past, { label, work: state.work }].slice(-MOST_UNDOS) : [];
  update({ work: /** @type {Work} */ ({ ...state.work, ...changes }), past, future: [], placing: null });
}

/** A change of the data, or of a setting that both sides of every comparison share. @type {Apply} */
export const correct = (label, edit, changes = {}) =>
  commit(label, { ...inEveryCase(opened(), edit), ...changes });

/** A what-if. @type {Apply} */
export const tryOut = (label, edit, changes = {}) =>
  commit(label, { study: edit(opened().study), ...changes });

/** A correction, unless the user has said that edits are what-ifs. @type {Apply} */
export const change = (label, edit, changes) => (state.isTrying ? tryOut : correct)(label, edit, changes);

/** @param {"past" | "future"} from @param {"past" | "future"} to */
function travel(from, to) {
  const step = state[from].at(-1);
  if (!step) return;
  const left = { label: step.label, work: state.work };
  update({ work: step.work, [from]: state[from].slice(0, -1), [to]: [...state[to], left], placing: null });
}

export const undo = () => travel("past", "future");
export const redo = () => travel("future", "past");
