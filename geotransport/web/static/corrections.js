// A file that could not be read, as cells to correct, with each fault under its row.

import { readingForm } from "./columns.js";
import { button, byId, counted, element, fill, sentence } from "./dom.js";
import { open } from "./opening.js";
import { state, update, watch } from "./state.js";
import { sure } from "./sure.js";

const [dialog, container] = [byId("corrections"), byId("sheets")];
const [WHOLE_UP_TO_ROWS, TOP_ROWS, MOST_FAULTS, MOST_COLUMNS] = [40, 4, 100, 60];
/** The options that the form has changed. @type {Reading} */
let reading = {};

const rowsOf = (file, sheet) => sure(state.correcting).sheets[file][sheet].rows;

/** A file goes back as its own bytes until one of its cells is changed. */
function setRows(file, sheet, rows) {
  const correcting = sure(state.correcting);
  const { input, sheets } = correcting;
  const changed = sheets[file].with(sheet, { ...sheets[file][sheet], rows });
  const files = input.files.with(file, { name: input.files[file].name, sheets: changed });
  update({ correcting: { ...correcting, input: { ...input, files }, sheets: sheets.with(file, changed) } });
}

/** The lines of the table for one row. @param {Fault[]} faults */
function lines(file, sheet, row, faults) {
  const now = () => rowsOf(file, sheet)[row];
  const setRow = (cells) => setRows(file, sheet, rowsOf(file, sheet).with(row, cells));
  const inputs = now()
    .slice(0, MOST_COLUMNS)
    .map((value, column) => {
      const ariaInvalid = value !== "" && faults.some((fault) => fault.message.includes(` is "${value}"`));
      const input = element("input", {
        value,
        ariaInvalid,
        ariaLabel: `Row ${row + 1}, column ${column + 1}`,
      });
      input.onchange = () => setRow(now().with(column, input.value));
      return input;
    });
  const clear = () => {
    for (const input of inputs) input.value = "";
    setRow(now().map(() => ""));
  };
  const clearing =
    faults.length > 0 &&
    element("button.link", { onclick: clear, ariaLabel: `Clear row ${row + 1}` }, "Clear");
  const cells = [
    element("th", {}, row + 1),
    inputs.map((input) => element("td.cell", {}, input)),
    element("td", {}, clearing),
  ];
  const message = (fault) => element("p.problem", {}, sentence(`${fault.cause} ${fault.remedy}`.trim()));
  return [
    element(faults.length ? "tr.faulty" : "tr", {}, ...cells),
    ...faults.map((fault) =>
      element("tr", {}, element("td"), element("td", { colSpan: inputs.length }, message(fault))),
    ),
  ];
}

/** The first row stays in view. @param {number} file @param {number} sheet @param {Fault[]} faults */
function grid(file, sheet, faults) {
  const rows = rowsOf(file, sheet);
  const byRow = Map.groupBy(faults, (fault) => (fault.row ?? 0) - 1);
  const shown = [...rows.keys()].filter(
    (row) => byRow.has(row) || row < TOP_ROWS || rows.length <= WHOLE_UP_TO_ROWS,
  );
  const body = element(
    "tbody",
    {},
    shown.flatMap((row) => lines(file, sheet, row, byRow.get(row) ?? [])),
  );
  function addRow() {
    setRows(file, sheet, [...rowsOf(file, sheet), rows[0].map(() => "")]);
    body.append(...lines(file, sheet, rowsOf(file, sheet).length - 1, []));
    body.lastElementChild?.querySelector("input")?.focus();
  }
  return [element("table", {}, body), element("p", {}, button("Add a row", addRow))];
}

/** @param {Correcting} correcting */
function render({ input, sheets, problems, tables }) {
  const faults = problems.slice(0, MOST_FAULTS);
  const hasCells = sheets.some((own) => own.length);
  const first = problems.length > faults.length ? ` The first ${MOST_FAULTS} are shown.` : "";
  byId("corrections-title").textContent = `${counted(problems.length, "thing")} to correct`;
  byId("corrections-lead").textContent =
    (hasCells ? "Change any cell or header here, then try again. Your file stays as it is." : "") + first;
  const grids = sheets.flatMap((own, file) =>
    own.flatMap(({ title }, sheet) => [
      element("h3", {}, [input.files[file].name, title].filter(Boolean).join(" · ")),
      ...grid(
        file,
        sheet,
        faults.filter((fault) => fault.file === file && fault.sheet === sheet),
      ),
    ]),
  );
  reading = { ...input };
  const isOfCells =
    hasCells && faults.every((fault) => fault.code === "bad-value" && !/decimal/.test(fault.message));
  fill(
    container,
    faults.filter((fault) => !fault.row).map((fault) => element("p.problem", {}, fault.message)),
    grids,
    element(
      "details",
      { open: !isOfCells },
      element("summary", {}, "Columns and how they are read"),
      readingForm(tables, reading),
    ),
  );
  if (!dialog.open) dialog.showModal();
  const inputs = [...container.querySelectorAll("input")];
  (
    inputs.find((each) => each.ariaInvalid === "true") ?? inputs.find((each) => each.closest(".faulty"))
  )?.select();
}

function readAgain() {
  const { input } = sure(state.correcting);
  open({ ...input, ...reading, files: input.files });
}

byId("read-again").onclick = readAgain;
container.onkeydown = ({ key, target }) => {
  if (key !== "Enter" || !(target instanceof HTMLInputElement)) return;
  target.blur(); // This commits the cell.
  readAgain();
};
byId("drop-corrections").onclick = dialog.oncancel = () => update({ correcting: null });
watch(
  ({ correcting }) => [correcting?.problems],
  (problems) => (problems ? render(sure(state.correcting)) : dialog.close()),
);
