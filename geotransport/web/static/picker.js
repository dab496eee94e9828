// The dialog for choosing a town from the gazetteer.

import { amount, byId, element, fill } from "./dom.js";
import { isLocated, placeLabel } from "./edits.js";
import { ask } from "./server.js";
import { opened } from "./state.js";

const [dialog, box, matches] = [byId("picker"), byId("picker-name"), byId("matches")];
const TYPING_PAUSE_MS = 200;

/** Gives the place, or null. With a `site`, the search starts from its town. */
/** @param {string} title @param {Site | null} site @returns {Promise<Place | null>} */
export function pickPlace(title, site = null) {
  const located = opened()
    .study.sites.filter(isLocated)
    .sort((a, b) => a.lon - b.lon);
  const middle = located[located.length >> 1];
  const ownName = site ? (site.town ?? site.name) : "";
  let chosen = null;
  let [latest, timer] = ["", 0];

  /** @param {Place} place */
  function choice(place) {
    const people = place.population ? `${amount(place.population)} people · ` : "";
    const isCurrent = place.lat === site?.lat && place.lon === site?.lon;
    const properties = {
      ariaCurrent: isCurrent,
      onclick: () => {
        chosen = place;
        dialog.close();
      },
    };
    const facts = `${people}${place.near ?? `${place.lat.toFixed(2)}, ${place.lon.toFixed(2)}`}`;
    return element("button", properties, placeLabel(place), element("span", {}, facts));
  }

  async function search() {
    clearTimeout(timer);
    const name = box.value.trim();
    latest = name;
    const query = new URLSearchParams({
      name,
      ...(middle && { lat: `${middle.lat}`, lon: `${middle.lon}` }),
    });
    const none = "No town has that name or one like it. Try the nearest larger town.";
    const found = await ask(`/page/places?${query}`).then(
      (places) => (places.length ? places.map(choice) : name && element("p.doubt", {}, none)),
      (error) => element("p.problem", {}, error.message),
    );
    if (name === latest) fill(matches, found);
  }

  byId("picker-title").textContent = title;
  box.value = ownName;
  box.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(search, TYPING_PAUSE_MS);
  };
  byId("picker-search").onsubmit = async (event) => {
    event.preventDefault();
    await search();
    matches.querySelector("button")?.focus();
  };
  fill(matches);
  dialog.showModal();
  if (ownName) search();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(chosen);
  });
}

matches.onkeydown = (event) => {
  const next = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key];
  if (next) {
    event.preventDefault();
    event.target?.[next]?.focus();
  }
};
