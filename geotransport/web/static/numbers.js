// Typed and pasted numbers, read by the server's own reader, as in a file.

import { amount } from "./dom.js";
import { ask, tell } from "./server.js";
import { state } from "./state.js";

/** Only 1.150 and its like can be read two ways. */
const isPlain = (text) => /^-?\d{1,15}(\.\d+)?$/.test(text) && !/^-?[1-9]\d{0,2}\.\d{3}$/.test(text);

/**
 * Gives the cells to `use`. Text that is no number stays text. Where 1,200 could be either, the other cells or the
 * decimal mark given for the file settle it; or else a count is taken as whole, and the user is offered the other.
 * @param {string[]} typed @param {{ isCount: boolean }} kind @param {(cells: Cell[]) => void} use
 */
export async function readCells(typed, { isCount }, use) {
  const texts = typed.map((text) => text.trim());
  if (texts.every((text) => !text || isPlain(text)))
    return use(texts.map((text) => (text ? Number(text) : null)));
  const readings = await ask("/page/numbers", { texts }).catch((error) => tell(error.message));
  if (!readings) return;
  const proven = new Set(
    readings.filter((pair) => pair.includes(null)).map((pair) => pair.findIndex(Number.isFinite)),
  );
  proven.delete(-1);
  const given = ".,".indexOf(state.work?.decimal ?? "?");
  const mark = proven.size === 1 ? [...proven][0] : given;
  /** @param {(values: number[]) => number} pick */
  const cellsBy = (pick) =>
    readings.map((pair, at) => {
      const values = pair.filter((value) => value !== null);
      return values.length ? (values.length > 1 ? pick(values) : values[0]) : texts[at] || null;
    });
  if (mark >= 0) return use(cellsBy((values) => values[mark]));

  const ways = [Math.max, Math.min].map((pick) => cellsBy((values) => pick(...values)));
  const [first, second] = isCount ? ways : ways.reverse();
  use(first);
  const at = first.findIndex((cell, place) => cell !== second[place]);
  if (at < 0) return;
  const [read, other] = [first[at], second[at]].map((value) => amount(Number(value)).replaceAll(",", ""));
  tell(`“${texts[at]}” was read as ${read}.`, { [`Read it as ${other}`]: () => use(second) });
}

/** For a box that must hold one number or nothing. */
/** @param {HTMLInputElement} box @param {{ isCount: boolean }} kind @param {(value: number | null) => void} use */
export function readBox(box, kind, use) {
  return readCells([box.value], kind, ([cell]) => {
    const isNumber = typeof cell !== "string" && (cell ?? 0) >= 0;
    box.setCustomValidity(isNumber ? "" : "Give a number of 0 or more, or leave it empty.");
    if (!box.reportValidity() || typeof cell === "string") return;
    box.value = String(cell ?? "");
    use(cell);
  });
}
