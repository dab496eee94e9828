// The cases of one study. Each function gives new work.
//
// `data` is the network as it is. `study` is what is planned: the data with the what-ifs. `baseline` is a case that
// was pinned, and each scenario one that was named. A correction goes to them all, so they differ only by what-ifs.

import { applied, changesBetween } from "./changes.js";

/** These cannot be what-ifs. @type {(keyof Study)[]} */
const ALWAYS_SHARED = ["lanes", "current_flows", "time_limit_s", "freight", "calendar", "rounds"];

/** @param {Work} work @param {(study: Study) => Study} edit @returns {Work} */
export function inEveryCase(work, edit) {
  const done = new Map();
  const once = (study) => (done.has(study) ? done : done.set(study, edit(study))).get(study);
  return {
    ...work,
    data: once(work.data),
    study: once(work.study),
    baseline: work.baseline && once(work.baseline),
    scenarios: work.scenarios.map((each) => ({ ...each, study: once(each.study) })),
  };
}

/** The same what-ifs, on other data. @param {Work} work @param {Study} data */
export const withData = (work, data) =>
  inEveryCase(work, (study) => applied(data, changesBetween(work.data, study)));

/** What the study is compared with. @param {Work} work */
export const baseOf = (work) => work.baseline ?? work.data;

/** @param {Work} work */
export const whatIfs = (work) => changesBetween(baseOf(work), work.study);

/** Every case, for ids that must be free in them all. @param {Work} work */
export const casesOf = (work) => [
  work.data,
  baseOf(work),
  work.study,
  ...work.scenarios.map(({ study }) => study),
];

/** The cases of a saved study, and of work that an earlier version kept, which has no `data`. */
/** @param {Pick<Opened, "study" | "baseline" | "data" | "scenarios">} saved */
export function casesIn({ study, baseline, data, scenarios = [] }) {
  const shared = Object.fromEntries(ALWAYS_SHARED.map((key) => [key, study[key] ?? null]));
  const [own, first] = [{ ...study, ...shared }, data ?? baseline];
  const base = first ? { ...first, ...shared } : own;
  return {
    study: own,
    data: base,
    baseline: data && baseline ? { ...baseline, ...shared } : null,
    scenarios: scenarios.map(({ name, changes }) => ({ name, study: applied(base, changes) })),
  };
}

/** For the server, which takes the large tables from the study. @param {Study} study */
const brief = (study) => ({ ...study, freight: null, calendar: null });

/** What the server needs to plan `study`, and to say what it saves. @param {Work} work @param {Study} study */
export function casesFor(work, study = work.study) {
  const base = baseOf(work);
  return {
    study,
    baseline: work.baseline || changesBetween(base, study).length ? brief(base) : null,
    data: work.baseline && brief(work.data),
  };
}

/** The warnings of reading, but for those whose sites have all been corrected or deleted since. @param {Work} work */
export function standingWarnings({ warnings, flowWarnings = [], read, data }) {
  const changes = read && warnings.some(({ sites }) => sites?.length) ? changesBetween(read.study, data) : [];
  const mended = new Set(changes.map((each) => "id" in each && each.id));
  return [
    ...warnings.filter(({ sites }) => !sites?.length || sites.some((id) => !mended.has(id))),
    ...flowWarnings,
  ];
}
