// Sentences, tables and pictures from the server, as parts of the page.

import { byId, element, fill, sentence, table } from "./dom.js";

/** Only the first is unfolded. @param {Findings["tables"][0]} found @param {number} place */
function titled({ title, columns, rows, text_columns: textColumns }, place) {
  const headings = columns.map((text, at) => (at < textColumns ? text : ` ${text}`));
  const scroller = element(
    "div.wide",
    { tabIndex: 0, role: "group", ariaLabel: title },
    table(headings, rows),
  );
  return element("details", { open: place === 0 }, element("summary", {}, title), scroller);
}

function picture([name, src]) {
  const alt = sentence(name);
  const onclick = () => {
    const close = element("form.actions", { method: "dialog" }, element("button", {}, "Close"));
    fill(byId("picture"), element("img", { src, alt }), close);
    byId("picture").showModal();
  };
  return element("button.picture", { onclick, title: "Enlarge" }, element("img", { src, alt }));
}

/** @param {Findings} findings */
export const findingParts = ({ remarks, tables, pictures, warnings = [] }) => [
  ...remarks.map((text) => element("p", {}, text)),
  ...warnings.map((text) => element("p.doubt", {}, text)),
  ...Object.entries(pictures).map(picture),
  ...tables.map(titled),
];
