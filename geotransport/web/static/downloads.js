// The plan on screen, as files.

import { changesBetween, described } from "./changes.js";
import { byId, element, fill } from "./dom.js";
import { Job, tell } from "./server.js";
import { opened, watch } from "./state.js";
import { baseOf, casesFor, standingWarnings, whatIfs } from "./work.js";

const FORMATS = [
  ["png", "Map", "PNG picture"],
  ["pdf", "Map for print", "PDF"],
  ["html", "Report", "one web page"],
  ["xlsx", "Workbook", "XLSX"],
  ["csv", "Flows", "CSV"],
  ["geojson", "GeoJSON", "for web maps"],
  ["gpkg", "GeoPackage", "for QGIS"],
];
const LINK_LIFE_MS = 60_000;

/** @param {string} name @param {"/page/downloads" | "/page/findings"} route @param {object} request */
export async function saveAs(name, route, request) {
  const { answer, error } = await new Job("Preparing the file").run(route, request, "blob");
  if (error) tell(error.message);
  if (!(answer instanceof Blob)) return;
  const href = URL.createObjectURL(answer);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), LINK_LIFE_MS);
}

function download(format) {
  const work = opened();
  const { name, data, scenarios } = work;
  return saveAs(`${name}.${format === "study" ? "study.json" : format}`, "/page/downloads", {
    ...casesFor(work),
    format,
    name,
    source: format === "html" && work.read?.hasMore ? work.source : null,
    what_ifs: whatIfs(work).map((change) => described(change, baseOf(work))),
    warnings: standingWarnings(work),
    scenarios: scenarios.map((each) => ({ name: each.name, changes: changesBetween(data, each.study) })),
  });
}

const choices = FORMATS.map(([format, title, kind]) => {
  const onclick = () => {
    byId("downloads").hidePopover();
    download(format);
  };
  return element("button", { onclick }, title, element("span", {}, kind));
});
fill(byId("downloads"), element("div.choices", {}, choices));
byId("save").onclick = () => download("study");

// A file that is asked for while the plan is on its way waits for it.
watch(
  ({ failure }) => [failure],
  (failure) => {
    byId("download").disabled = byId("save").disabled = Boolean(failure);
  },
);
