// What the user can do to a site or a lane, from a table and from the map alike.

import {
  atPlace,
  atPoint,
  isMisspelling,
  newSite,
  renamed,
  renaming,
  siteOf,
  withBar,
  withNewSite,
  withSite,
} from "./edits.js";
import { pickPlace } from "./picker.js";
import { change, correct, laneLabel, opened, tryOut, update } from "./state.js";
import { sure } from "./sure.js";
import { casesOf } from "./work.js";

/** @param {string} id @param {boolean} closed */
export function setClosed(id, closed) {
  tryOut(`${closed ? "close" : "open"} ${id}`, (study) => withSite(study, id, { closed }));
}

/** @param {string} from @param {string} to @param {boolean} isBarred */
export function setBarred(from, to, isBarred) {
  tryOut(`${isBarred ? "bar" : "allow"} ${laneLabel(from, to)}`, (study) =>
    withBar(study, from, to, isBarred),
  );
}

/** @param {string} id @param {L.LatLng} latlng */
export function moveSite(id, latlng) {
  change(`move ${id}`, (study) => withSite(study, id, atPoint(latlng)));
}

/** A new supplier has no limit, and a new recipient takes one unit, so that there is a plan to look at. */
/** @param {string} name @param {Role} role @param {Partial<Site>} position */
export function addSite(name, role, position) {
  const product = opened().study.sites.find((site) => site.product)?.product ?? null;
  const size = role === "recipient" ? { quantity: 1 } : { quantity: null, unlimited: true };
  const site = newSite(casesOf(opened()), { name, role, product, ...size, ...position });
  change(`add ${name}`, (study) => withNewSite(study, site));
  update({ selected: site.id });
  return site;
}

/** Lanes are compared by their sites' ids, so every case takes the name. */
/** @param {Site} site @param {string} typed @param {Partial<Site>} others */
export function rename(site, typed, others = {}) {
  const [work, to] = [opened(), renaming(casesOf(opened()), site, typed)];
  if (!to.name) return;
  const trial = work.trial === site.id ? null : work.trial;
  correct(`rename ${site.id}`, (study) => withSite(renamed(study, site.id, to), to.id, others), { trial });
  update({ selected: to.id });
}

/** @param {string} id */
export async function chooseTown(id) {
  const site = sure(siteOf(opened().study, id));
  const place = await pickPlace(`Where is ${site.name}?`, site);
  if (!place) return;
  // A misspelt name takes the town's spelling. Any other name stays, with the town beside it.
  if (site.lat === null && !site.town && isMisspelling(site.name, place.name))
    return rename(site, place.name, atPlace(place));
  const town = site.name === place.name ? null : place.name;
  correct(`place ${id}`, (study) => withSite(study, id, { ...atPlace(place), town }));
}
