// The differences between two cases of one study, as a list that can be shown, saved and applied again.

import { valueAt, withBar, withoutSite, withSite, withValue } from "./edits.js";
import { asShown, said } from "./terms.js";

/** Parts of a study whose own keys are compared one by one. */
const GROUPS = ["settings", "settings.rates", "settings.rules", "settings.vehicle"];
/** These follow from a position, and are no change by themselves. */
const REMARKS = ["doubt", "matched"];

const isSame = (one, other) => one === other || JSON.stringify(one ?? null) === JSON.stringify(other ?? null);
const keysOf = (one, other) => [...new Set([...Object.keys(one), ...Object.keys(other)])];

/** @param {Study} before @param {Study} after @returns {Change[]} */
function siteChanges(before, after) {
  const earlier = new Map(before.sites.map((site) => [site.id, site]));
  const changed = after.sites.flatMap(
    /** @returns {Change[]} */ (site) => {
      const [old, { id }] = [earlier.get(site.id), site];
      earlier.delete(id);
      if (!old) return [{ kind: "add", site }];
      const keys =
        old === site ? [] : keysOf(old, site).filter((key) => !isSame(old[key] || null, site[key] || null));
      if (keys.every((key) => REMARKS.includes(key))) return [];
      return [{ kind: "edit", id, values: Object.fromEntries(keys.map((key) => [key, site[key] ?? null])) }];
    },
  );
  return [...changed, ...[...earlier.keys()].map((id) => /** @type {Change} */ ({ kind: "remove", id }))];
}

/** @param {Study} before @param {Study} after @returns {Change[]} */
function barChanges(before, after) {
  /** @type {(kind: "bar" | "allow", one: Study, other: Study) => Change[]} */
  const only = (kind, one, other) => {
    const known = new Set(other.barred.map((ends) => JSON.stringify(ends)));
    return one.barred
      .filter((ends) => !known.has(JSON.stringify(ends)))
      .map(([from, to]) => ({ kind, from, to }));
  };
  return [...only("bar", after, before), ...only("allow", before, after)];
}

/** @returns {Change[]} */
function valueChanges(before, after, group = "") {
  return keysOf(before, after).flatMap((key) => {
    const path = /** @type {StudyPath} */ (group + key);
    if (GROUPS.includes(path)) return valueChanges(before[key], after[key], `${path}.`);
    const isOwn = path === "sites" || path === "barred";
    return isOwn || isSame(before[key], after[key]) ? [] : [{ kind: "set", path, value: after[key] ?? null }];
  });
}

/** @param {Study} before @param {Study} after @returns {Change[]} */
export const changesBetween = (before, after) =>
  before === after
    ? []
    : [...siteChanges(before, after), ...barChanges(before, after), ...valueChanges(before, after)];

/** A change to a site that is not there does nothing. @param {Study} study @param {Change} change @returns {Study} */
function withChange(study, change) {
  switch (change.kind) {
    case "add":
      return { ...study, sites: [...study.sites.filter(({ id }) => id !== change.site.id), change.site] };
    case "remove":
      return withoutSite(study, change.id);
    case "edit":
      return withSite(study, change.id, change.values);
    case "set":
      return withValue(study, change.path, change.value);
    default:
      return withBar(study, change.from, change.to, change.kind === "bar");
  }
}

/** @param {Study} study @param {Change[]} changes */
export const applied = (study, changes) => changes.reduce(withChange, study);

/** What the page calls each value that a what-if can set. @type {Map<string, { label: string, measure?: Measure }>} */
export const NAMES = new Map();

const plain = (value) =>
  typeof value === "number" ? value.toLocaleString("en", { maximumSignificantDigits: 7 }) : String(value);

/** In a few words. @param {Change} change @param {Study} before */
export function described(change, before) {
  switch (change.kind) {
    case "add":
      return `add ${change.site.name}`;
    case "remove":
      return `delete ${change.id}`;
    case "edit": {
      const { closed, lat, lon, matched: _, doubt: __, ...others } = change.values;
      const figures = Object.entries(others).map(
        ([key, value]) => `${key.replaceAll("_", " ")} ${value === null ? "empty" : plain(value)}`,
      );
      const verb = closed
        ? "close"
        : closed !== undefined
          ? "open"
          : (lat ?? lon) !== undefined
            ? "move"
            : "";
      return `${verb} ${change.id}${figures.length ? `: ${figures.join(", ")}` : ""}`.trim();
    }
    case "set": {
      const { path } = change;
      const { label = path.replace(/.*\./, "").replaceAll("_", " "), measure } = NAMES.get(path) ?? {};
      const [name, value] = [said(before, label), asShown(before, change.value, measure)];
      const isOff = value === null || value === false || isSame(value, []);
      if (value === true || (value && typeof value === "object" && !Array.isArray(value))) return name;
      return isOff
        ? `${name}: ${valueAt(before, path) === true ? "off" : "none"}`
        : `${name}: ${plain(value)}`;
    }
    default:
      return `${change.kind} ${change.from} → ${change.to}`;
  }
}
