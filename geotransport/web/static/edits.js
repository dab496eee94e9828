// Changes to a study. Each gives a new one.

const isWithin = (degrees, most) => Number.isFinite(degrees) && Math.abs(degrees) <= most;

/** @param {Site} site @returns {site is Site & Position} */
export const isLocated = (site) => isWithin(site.lat, 90) && isWithin(site.lon, 180);

/** @param {Study} study @param {string} id */
export const siteOf = (study, id) => study.sites.find((site) => site.id === id);

/** @param {Study} study @param {string} id @param {Partial<Site>} changes */
export const withSite = (study, id, changes) => withSites(study, new Map([[id, changes]]));

/** @param {Study} study @param {Map<string, Partial<Site>>} changes */
export const withSites = (study, changes) => ({
  ...study,
  sites: study.sites.map((site) => (changes.has(site.id) ? { ...site, ...changes.get(site.id) } : site)),
});

/** As the server's reader tidies a name. */
const tidy = (text) =>
  text
    .normalize("NFC")
    .replace(/\p{Cf}/gu, "")
    .replace(/[\p{Cc}\s]+/gu, " ")
    .trim();

/** @param {Study[]} cases */
function freeId(cases, name, own = "") {
  // The lanes of a deleted site must not pass to a new one.
  const named = cases.flatMap(({ sites, lanes, current_flows: flows }) => [
    sites.map((site) => site.id),
    ...[lanes, flows].flatMap((pairs) => (pairs ? [pairs.from, pairs.to] : [])),
  ]);
  const taken = new Set(named.flat().filter((id) => id !== own));
  let id = name;
  for (let number = 2; taken.has(id); number++) id = `${name} (${number})`;
  return id;
}

/** With an id that is free in every case. @param {Study[]} cases @param {Omit<Site, "id">} site @returns {Site} */
export const newSite = (cases, site) => ({ ...site, id: freeId(cases, site.name), added: true });

/** @param {Study} study @param {Site} site */
export const withNewSite = (study, site) => ({ ...study, sites: [...study.sites, site] });

/** Given lanes go on naming it, and the server passes over those. */
/** @param {Study} study @param {string} id */
export const withoutSite = (study, id) => ({
  ...study,
  sites: study.sites.filter((site) => site.id !== id),
  barred: study.barred.filter((ends) => !ends.includes(id)),
});

export const UNLOCATED = { lat: null, lon: null, matched: null, doubt: null };

/** The name as it will stand, and the id. That follows a name that it came from, unless other tables hang on it. */
/** @param {Study[]} cases @param {Site} site @param {string} typed */
export function renaming(cases, { id, name: old }, typed) {
  const name = tidy(typed);
  const isFixed = cases.some(
    (each) => each.lanes || each.current_flows || each.freight?.deliveries || each.calendar,
  );
  const follows = name && !isFixed && (id === old || id.startsWith(`${old} (`));
  return { name, id: follows ? freeId(cases, name, id) : id };
}

/** The site stays where it is, with a doubt if its name put it there. */
/** @param {Study} study @param {string} id @param {{ id: string, name: string }} to */
export function renamed(study, id, to) {
  const site = siteOf(study, id);
  const swap = (ids) => ids.map((other) => (other === id ? to.id : other));
  const wasLookedUp = site?.matched && !site.town && !site.address && !site.postcode && !site.added;
  const linked = { ...study, barred: study.barred.map(swap) };
  const doubt = wasLookedUp && { doubt: `It was renamed, and is still placed at ${site.matched}.` };
  return withSite(linked, id, { ...to, ...doubt });
}

/** Whether the text is the name but for a slip or two, and not some other name such as a business's. */
/** @param {string} text @param {string} name */
export function isMisspelling(text, name) {
  const [one, other] = [text, name].map((each) => [...folded(each)]);
  let edits = [...other.keys(), other.length];
  for (const [row, letter] of one.entries()) {
    const next = [row + 1];
    for (const [at, own] of other.entries())
      next.push(Math.min(next[at] + 1, edits[at + 1] + 1, edits[at] + Number(letter !== own)));
    edits = next;
  }
  return edits[other.length] <= Math.min(2, other.length / 3);
}

/** Without case or accents. @param {string} text */
export const folded = (text) =>
  text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replaceAll("ł", "l");

/** @param {Place} place */
export const placeLabel = (place) => [place.name, place.region, place.country].filter(Boolean).join(", ");

/** @param {Place} place */
export const atPlace = (place) => ({
  lat: place.lat,
  lon: place.lon,
  matched: placeLabel(place),
  country: place.country,
  region: place.region || null,
  doubt: null,
});

/** @param {L.LatLng} latLng */
export const atPoint = ({ lat, lng }) => ({
  ...UNLOCATED,
  lat: Number(lat.toFixed(5)),
  lon: Number(lng.toFixed(5)),
});

/** @param {Study} study @param {string} from @param {string} to @param {boolean} isBarred @returns {Study} */
export function withBar(study, from, to, isBarred) {
  const others = study.barred.filter((ends) => ends[0] !== from || ends[1] !== to);
  return { ...study, barred: isBarred ? [...others, [from, to]] : others };
}

/** @param {Study} study @param {StudyPath} path @returns {unknown} */
export const valueAt = (study, path) => path.split(".").reduce((part, key) => part?.[key], study);

function replaced(object, keys, value) {
  const [key, ...rest] = keys;
  return { ...object, [key]: rest.length ? replaced(object[key], rest, value) : value };
}

/** @type {(study: Study, path: StudyPath, value: unknown) => Study} */
export const withValue = (study, path, value) => replaced(study, path.split("."), value);

/** The suppliers' mean quantity, to two digits. Quantities that are still text do not count. */
/** @param {Study} study */
export function typicalSupply(study) {
  const sizes = study.sites.flatMap(({ role, quantity }) =>
    role === "supplier" && typeof quantity === "number" && quantity > 0 ? [quantity] : [],
  );
  return sizes.length
    ? Number((sizes.reduce((sum, size) => sum + size) / sizes.length).toPrecision(2))
    : null;
}
