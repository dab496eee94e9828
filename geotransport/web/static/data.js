// The files of the study: what a history came to, and how each column was understood.

import { readingForm } from "./columns.js";
import { button, byId, element, fill } from "./dom.js";
import { findingParts } from "./findings.js";
import { addToStudy, onFiles, readAgain } from "./opening.js";
import { update, watch } from "./state.js";

byId("add-files").onclick = onFiles(byId("more-files"), addToStudy);

watch(
  ({ work }) => [work?.read, work?.source, work?.notes],
  (read, source, notes = []) => {
    const reading = { ...read?.options };
    const next = button("Go on to the best depots", () => update({ tab: "depots" }), {
      className: "primary",
    });
    fill(
      byId("data-read"),
      read?.history && [
        element("h3", {}, "The shipments"),
        element("p", {}, next),
        ...findingParts(read.history),
      ],
      read &&
        source &&
        read.tables.length > 0 && [
          element("h3", {}, "How the columns were understood"),
          ...readingForm(read.tables, reading),
          element("p", {}, element("button", { onclick: () => readAgain(reading) }, "Read again")),
        ],
      notes.length > 0 && element("h3", {}, "Notes on the files"),
      notes.slice(0, 50).map((text) => element("p", {}, text)),
    );
  },
);
