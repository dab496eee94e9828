// The dialog with a site's other columns.

import { byId, element, field, fill } from "./dom.js";
import { siteOf, UNLOCATED, withoutSite, withSite } from "./edits.js";
import { readCells } from "./numbers.js";
import { tell } from "./server.js";
import { change, opened, state } from "./state.js";
import { sure } from "./sure.js";

const dialog = byId("details");
const LOOKED_UP = ["town", "address", "postcode", "region", "country"];
const PLACING = ["town", "postcode"];
const LABELS = { address: "Street address", lat: "Latitude", lon: "Longitude" };
const READ = {
  text: (input) => input.value.trim() || null,
  number: (input) => input.value.trim() || null,
  switch: (input) => input.checked,
};

/** @param {string} id */
export function editDetails(id) {
  const site = sure(siteOf(opened().study, id));
  const controls = sure(state.start)
    .columns.filter(({ key, roles }) => roles.includes(site.role) || site[key])
    .map(({ key, kind, hint }) => {
      const label = LABELS[key] ?? key[0].toUpperCase() + key.slice(1).replaceAll("_", " ");
      const properties =
        kind === "switch"
          ? { type: "checkbox", role: "switch", checked: Boolean(site[key]) }
          : { value: site[key] ?? "" };
      const input = element("input", properties);
      const read = () => READ[kind](input);
      return {
        key,
        kind,
        read,
        before: read(),
        field: field(label, hint === label ? undefined : hint, input),
      };
    });

  async function save() {
    const changed = controls.filter(({ read, before }) => read() !== before);
    const changes = Object.fromEntries(changed.map(({ key, read }) => [key, read()]));
    if (!changed.length) return;
    const isMoved = "lat" in changes || "lon" in changes;
    // Only a geocoder can find a street, so without one an address leaves the site where it is.
    const keys = LOOKED_UP.filter((key) => key !== "address" || sure(state.start).has_geocoder);
    const isRedirected = keys.some((key) => key in changes && (site.matched || PLACING.includes(key)));
    if (changes.address && !isRedirected && !isMoved)
      tell(
        `The address is kept, and ${id} stays where it is. “geotransport serve --geocoder” finds streets.`,
      );
    const position = isMoved ? { matched: null, doubt: null } : isRedirected ? UNLOCATED : {};
    const numbers = changed.filter(({ kind }) => kind === "number").map(({ key }) => key);
    const texts = numbers.map((key) => changes[key] ?? "");
    await readCells(texts, { isCount: !isMoved }, (cells) => {
      const read = Object.fromEntries(numbers.map((key, at) => [key, cells[at]]));
      change(`change ${id}`, (study) => withSite(study, id, { ...position, ...changes, ...read }));
    });
  }

  const remove = () => {
    dialog.close();
    change(`delete ${id}`, (study) => withoutSite(study, id));
  };
  const actions = [
    element("button.danger", { type: "button", onclick: remove }, "Delete the site"),
    element("button.apart", { type: "button", onclick: () => dialog.close() }, "Cancel"),
    element("button.primary", {}, "Apply"),
  ];
  const fields = element(
    "div.fields",
    {},
    controls.map((control) => control.field),
  );
  const form = element(
    "form",
    { method: "dialog", onsubmit: save },
    fields,
    element("div.actions", {}, actions),
  );
  fill(dialog, element("h2", { id: "details-title" }, id), form);
  dialog.showModal();
}
