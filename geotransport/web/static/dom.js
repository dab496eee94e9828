// Small helpers for building the page. Strings only ever become text nodes, so users' text stays text.

import { folded } from "./edits.js";
import { sure } from "./sure.js";

/** @template {string} Id @param {Id} id */
export const byId = (id) => /** @type {ElementWithId<Id>} */ (sure(document.getElementById(id)));

const present = (children) => children.flat().filter((child) => child || child === 0);

/** `tag` may name classes, as in `button.small`. Properties are assigned, and falsy children left out. */
/** @template {string} T @param {T} tag @param {Properties<ElementOf<T>>} properties @param {Children} children */
export function element(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const made = document.createElement(name);
  made.classList.add(...classes);
  made.append(...present(children));
  Object.assign(made, properties);
  return /** @type {ElementOf<T>} */ (made);
}

/** @param {string} text @param {() => void} onclick @param {Properties<HTMLButtonElement>} properties */
export const button = (text, onclick, properties = {}) =>
  element("button.small", { type: "button", onclick, ...properties }, text);

/** Replaces the children. The focus stays on the button of the same name, or else in the container. */
/** @param {Element} container @param {Children} children */
export function fill(container, ...children) {
  const nameOf = (control) => control.ariaLabel ?? control.textContent;
  const buttons = () => [...container.querySelectorAll("button")];
  const focused = container.contains(document.activeElement) && document.activeElement;
  const place = buttons().findIndex((other) => other.isSameNode(focused || null));
  container.replaceChildren(...present(children));
  if (!focused || focused === container) return;
  const now = buttons();
  (now.find((other) => nameOf(other) === nameOf(focused)) ?? now[place] ?? now.at(-1))?.focus({
    preventScroll: true,
  });
}

/** @type {EventTarget | null} */
let typedIn = null;
for (const type of ["input", "change", "focusout"]) {
  const note = ({ target }) => {
    if (type === "input" && target instanceof HTMLInputElement) typedIn = target;
    else if (target === typedIn) typedIn = null;
  };
  addEventListener(type, note, true);
}

/** @param {EventTarget | null} control */
export const isTypedIn = (control) => control === typedIn;

/** Sets what a control shows, unless the user is in the middle of changing it. */
/** @param {HTMLInputElement | HTMLSelectElement} control @param {unknown} value */
export function setValue(control, value) {
  const text = String(
    typeof value === "number" ? Number(value.toPrecision(Math.abs(value) < 1000 ? 6 : 9)) : (value ?? ""),
  );
  if ("checked" in control && control.type === "checkbox") control.checked = Boolean(value);
  else if (!isTypedIn(control) && control.value !== text) control.value = text;
}

/** Shows a count on a tab, unless it is 0. @param {Tab} tab @param {number} count */
export function setBadge(tab, count) {
  sure(byId(`tab-${tab}`).lastChild).textContent = String(count || "");
}

/** The choices of a list, by their values. @param {Record<string, string>} choices */
export const options = (choices) =>
  Object.entries(choices).map(([value, text]) => element("option", { value }, text));

/** A labelled control of a form. */
/** @param {string} label @param {string | undefined} hint @param {HTMLElement} control */
export const field = (label, hint, control) =>
  element("label.field", {}, element("span", {}, label, hint && element("small", {}, hint)), control);

/** `columns` are headings; those that start with a space hold numbers. A row is its cells. */
/** @param {string[]} columns @param {Child[][]} rows */
export function table(columns, rows) {
  const tag = (name, at) => (columns[at].startsWith(" ") ? `${name}.number` : name);
  const head = element(
    "tr",
    {},
    columns.map((text, at) => element(tag(text ? "th" : "td", at), {}, text.trim())),
  );
  const body = rows.map((cells) =>
    element(
      "tr",
      {},
      cells.map((cell, at) => element(tag("td", at), {}, cell)),
    ),
  );
  return element("table.list", {}, element("thead", {}, head), element("tbody", {}, body));
}

/** @param {Intl.NumberFormatOptions} options @returns {(value: number | null) => string} */
const formatter = (options) => {
  const format = new Intl.NumberFormat("en", options);
  return (value) => (value === null ? "–" : format.format(value));
};
export const amount = formatter({ maximumFractionDigits: 3 });
export const tenths = formatter({ minimumFractionDigits: 1, maximumFractionDigits: 1 });
const [cents, whole] = [2, 0].map((digits) =>
  formatter({ minimumFractionDigits: digits, maximumFractionDigits: digits }),
);
/** @param {number | null} value */
export const money = (value) => (Math.abs(value ?? 0) < 1000 ? cents : whole)(value);
export const brief = formatter({ notation: "compact", maximumSignificantDigits: 3 });
/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A test for texts that hold what the search box does, whatever their case and accents. */
/** @param {HTMLInputElement} box */
export function finder(box) {
  const sought = folded(box.value.trim());
  return (...texts) => !sought || folded(texts.join(" ")).includes(sought);
}
