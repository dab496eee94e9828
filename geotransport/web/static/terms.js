// Miles, for those who want them. A study holds km, and the server words its own texts.

const KM_IN_A_MILE = 1.609344;

/** @param {Study} study */
export const inMiles = (study) => study.settings.distance_unit === "mi";

/** What is stored, for 1 that is typed or shown. @param {Study} study @param {Measure} [measure] */
export function storedPerShown(study, measure) {
  const km = inMiles(study) ? KM_IN_A_MILE : 1;
  return measure ? { distance: km, rate: 1 / km, share: 0.01 }[measure] : 1;
}

/** @param {Study} study @param {unknown} value @param {Measure} [measure] */
export const asShown = (study, value, measure) =>
  typeof value === "number" ? value / storedPerShown(study, measure) : value;

/** Our own words, with miles for km. @param {Study} study @param {string} text */
export const said = (study, text) =>
  inMiles(study)
    ? text
        .replace(/\b(one|its) km\b/g, (_, word) => `${word} mile${word === "its" ? "s" : ""}`)
        .replace(/(\b|\d)km\b/g, "$1mi")
    : text;
