// The work is kept in the browser after every change. Each tab has its own, and a new tab takes the latest.

import { tell } from "./server.js";
import { commit, watch } from "./state.js";
import { sure } from "./sure.js";
import { casesIn } from "./work.js";

/** @type {(keyof State)[]} */
const KEPT = ["work", "past", "future", "correcting", "openingKey"];
const [DATABASE, STORE, MOST_TABS] = ["geotransport-1", "tabs", 12];

const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

export const isReload = performance
  .getEntriesByType("navigation")
  .some((entry) => "type" in entry && entry.type === "reload");

const warn = () => tell("This browser cannot keep your work over a reload. Use Save study.");

/** Release 1 kept a study and a baseline, and no data apart from them. @returns {Work} */
const upgraded = (work) => (work.data ? work : { source: null, read: null, ...work, ...casesIn(work) });

/** @returns {Partial<State>} */
function upgradedState(kept) {
  const steps = (list = []) => list.map((step) => ({ ...step, work: upgraded(step.work) }));
  const { sheets, problems, isCurrent, ...input } = kept.correcting ?? {};
  const purpose = isCurrent ? "today" : undefined;
  const correcting = input.files
    ? { input: { ...input, purpose }, sheets, problems, tables: [] }
    : kept.correcting;
  return {
    ...kept,
    correcting: correcting ?? null,
    work: kept.work ? upgraded(kept.work) : null,
    past: steps(kept.past),
    future: steps(kept.future),
  };
}

/** Gives the work that other tabs have kept, the latest first. @type {() => Promise<Recent[]>} */
export let recent = async () => [];

/** This tab's own work stays under Undo. @param {Recent} other */
export const takeUp = ({ work }) =>
  commit(`take up ${work.name}`, { untry: [], flowWarnings: [], decimal: null, ...work });

/** Gives what was kept, and keeps whatever follows. @returns {Promise<Partial<State>>} */
export async function restore() {
  try {
    const opening = indexedDB.open(DATABASE);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE).createIndex("time", "time");
    const database = await result(opening);
    const store = (mode) => database.transaction(STORE, mode).objectStore(STORE);
    const tabs = await result(store().index("time").getAllKeys());
    const former = tabs.includes(sessionStorage.tab) ? sessionStorage.tab : tabs.at(-1);
    const record = (former && (await result(store().get(former)))) ?? { time: 0, kept: {} };
    // A duplicated tab inherits the name, so only a reload may keep it.
    const tab = (isReload && sessionStorage.tab) || crypto.randomUUID();
    sessionStorage.tab = tab;
    for (const old of tabs.slice(0, -MOST_TABS)) if (old !== former) store("readwrite").delete(old);

    const kept = upgradedState(record.kept);
    // The time is that of the last change, so that opening a tab does not make old work the newest.
    let { time } = record;
    let last = [kept.work, kept.correcting ?? null];
    watch(
      (state) => KEPT.map((name) => state[name]),
      (...values) => {
        const now = Object.fromEntries(KEPT.map((name, at) => [name, values[at]]));
        if (now.work !== last[0] || now.correcting !== last[1]) time = Date.now();
        last = [/** @type {Work} */ (now.work), /** @type {Correcting} */ (now.correcting)];
        const { transaction } = store("readwrite").put({ time, kept: now }, tab);
        sure(transaction).onabort = warn;
        sure(transaction).commit();
      },
    );
    recent = async () => {
      const records = (await result(store().index("time").getAll())).reverse();
      const others = records.filter((each) => each.kept.work && each.time !== time);
      return [...new Map(others.map((each) => [each.time, each])).values()].map((each) => ({
        time: each.time,
        isNewer: each.time > time,
        work: upgraded(each.kept.work),
      }));
    };
    return kept;
  } catch {
    warn();
    return {};
  }
}

/** Where another tab has done more since this one, the user chooses. */
export async function offerNewer() {
  const [latest] = await recent();
  if (latest?.isNewer)
    tell(`Another tab has newer work, on “${latest.work.name}”.`, {
      "Go on with that": () => takeUp(latest),
    });
}
