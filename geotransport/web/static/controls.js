// Controls that show one value of the study, and change it.

import { NAMES } from "./changes.js";
import { element, field, fill, options, setValue } from "./dom.js";
import { valueAt, withValue } from "./edits.js";
import { readBox } from "./numbers.js";
import { onFiles } from "./opening.js";
import { change, correct, opened, watch } from "./state.js";
import { sure } from "./sure.js";
import { asShown, said, storedPerShown } from "./terms.js";

/** @type {((study: Study) => void)[]} */
const refreshers = [];

/** @param {"number" | "text" | "switch" | "choice"} kind @param {string} label @param {ControlSpec} spec */
export function control(kind, label, spec) {
  const { path, hint, placeholder = "", blank = null, choices, isShown = () => true, apply = change } = spec;
  const { measure } = spec;
  if (path) NAMES.set(path, { label, measure });
  const get = spec.get ?? ((study) => valueAt(study, sure(path)));
  const set = spec.set ?? ((study, value) => withValue(study, sure(path), value));
  const properties = {
    number: { inputMode: "decimal", className: "number", placeholder },
    text: { placeholder },
    switch: { type: "checkbox", role: "switch" },
  };
  const input = kind === "choice" ? element("select") : element("input", properties[kind]);
  const use = (value) => apply(`set “${said(opened().study, label)}”`, (study) => set(study, value));
  const useNumber = (value) => use(value === null ? blank : value * storedPerShown(opened().study, measure));
  input.onchange = () => {
    if (input instanceof HTMLSelectElement) use(input.value);
    else if (kind === "number") readBox(input, { isCount: !measure || measure === "distance" }, useNumber);
    else use(kind === "switch" ? input.checked : input.value.trim() || blank);
  };
  const made = field(label, hint, input);
  refreshers.push((study) => {
    const offered = choices?.(study) ?? {};
    const listed = [...input.querySelectorAll("option")].map((option) => option.value);
    if (String(Object.keys(offered)) !== String(listed)) fill(input, options(offered));
    for (const option of input.querySelectorAll("option")) option.text = said(study, offered[option.value]);
    fill(sure(made.firstElementChild), said(study, label), hint && element("small", {}, said(study, hint)));
    input.setCustomValidity("");
    setValue(input, asShown(study, get(study), measure));
    made.hidden = !isShown(study);
  });
  return made;
}

/** A table that comes from a file, and can be removed again. */
/** @param {string} label @param {string} id @param {FileSpec} spec */
export function fromFile(label, id, { about, use, without, alongside }) {
  const file = element("input", { type: "file", id, hidden: true });
  const [hint, action, choose] = [element("small"), element("button"), onFiles(file, use)];
  const forget = () => correct(`remove “${label}”`, without, alongside);
  refreshers.push((study) => {
    const [text, isRemovable] = about(study);
    hint.textContent = text;
    const verb = isRemovable ? "Remove" : "Choose a file…";
    Object.assign(action, {
      textContent: verb,
      ariaLabel: `${label}: ${verb}`,
      onclick: isRemovable ? forget : choose,
    });
  });
  return element("div.field", {}, element("span", {}, label, hint), action, file);
}

watch(
  ({ work }) => [work?.study],
  (study) => {
    if (study) for (const refresh of refreshers) refresh(study);
  },
);
