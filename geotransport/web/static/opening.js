// Files and pasted cells become a study, or add to the one that is open.

import { applied, changesBetween } from "./changes.js";
import { withValue } from "./edits.js";
import { Job, tell } from "./server.js";
import { commit, correct, opened, state, update } from "./state.js";
import { sure } from "./sure.js";
import { casesIn, withData } from "./work.js";

const job = new Job("Opening");

/** What the server is sent: all of the input but what only the page needs. @param {Input} input */
const sourceOf = ({ name: _, key: __, purpose: ___, presets: ____, warnings: _____, ...source }) => source;

/** What the work keeps of a reading. @param {Input} input @param {Opened} answer */
function readingOf(input, { study, warnings, notes, tables, history, has_more: hasMore }) {
  const { files, beside: _, settings: __, ...options } = sourceOf(input);
  const all = [...(input.warnings ?? []), ...warnings];
  return {
    warnings: [...new Map(all.map((notice) => [notice.message, notice])).values()],
    notes,
    decimal: input.decimal ?? null,
    // The browser stores a Blob once, however often the work is kept.
    source: files?.length ? new Blob([JSON.stringify(sourceOf(input))]) : null,
    read: { study, tables, history, hasMore, options, fileWarnings: input.warnings ?? [] },
  };
}

/** @param {Input} input @param {Opened} answer */
export function adopt(input, answer) {
  const { name, key = crypto.randomUUID(), presets = {} } = input;
  const study = Object.entries(presets).reduce(
    (each, [path, value]) => withValue(each, /** @type {StudyPath} */ (path), value),
    answer.study,
  );
  const cases = casesIn({ ...answer, study });
  commit(`open ${name}`, {
    key,
    name,
    trial: null,
    untry: [],
    flowWarnings: [],
    ...readingOf(input, answer),
    ...cases,
  });
  update({ isChoosingInput: false, failure: null, selected: null, isTrying: false, prefersToday: false });
  update({ tab: answer.history ? "data" : "sites", adding: study.sites.length ? null : "supplier" });
  for (const { code, message } of answer.warnings) if (code === "roads-not-opened") tell(message);
}

/** @type {Record<NonNullable<Input["purpose"]>, (input: Input, answer: Opened) => void>} */
const USES = {
  today(_, { study, warnings }) {
    const edit = (each) => ({ ...each, current_flows: study.current_flows });
    correct("add today's flows", edit, { flowWarnings: warnings });
  },
  more(input, answer) {
    const reading = readingOf(
      { ...input, warnings: [...opened().warnings, ...(input.warnings ?? [])] },
      answer,
    );
    commit(`add ${input.name}`, { ...withData(opened(), answer.study), ...reading });
    update({ isChoosingInput: false, adding: null });
  },
  // What was corrected since the last reading is corrected again.
  again(input, answer) {
    const work = opened();
    const data = applied(answer.study, changesBetween(sure(work.read).study, work.data));
    commit("read the files again", { ...withData(work, data), ...readingOf(input, answer) });
    update({ isChoosingInput: false, adding: null });
    offerOneCard(cardsOf(work.data), answer);
  },
};

/** The files or sheets that the rates came from. @param {Study} study */
const cardsOf = ({ freight }) =>
  freight?.fitted ? [] : [...new Set([freight?.rates?.columns.source ?? []].flat())];

/** A second card may be another carrier's, or next year's. @param {string[]} earlier @param {Opened} answer */
function offerOneCard(earlier, { study, tables }) {
  const added = cardsOf(study).filter((label) => !earlier.includes(label));
  if (!earlier.length || !added.length) return;
  const others = tables.map(({ label }) => label).filter((label) => !earlier.includes(label));
  const isIn = (labels, name) => labels.some((label) => label.startsWith(name));
  const isReplaced = ({ name }) => isIn(earlier, name) && !isIn(others, name);
  tell(`${added.join(", ")} now stands beside ${earlier.join(", ")}, so prices come from both.`, {
    "Use only the new card": () => readAgain({}, isReplaced),
  });
}

/** @param {Input} input */
export async function open(input) {
  const { purpose, files } = input;
  const request = { ...sourceOf(input), current_for: purpose === "today" ? opened().data : null };
  const { answer, error } = await job.run("/page/studies", request);
  if (error) {
    const sheets = files.map((file, at) => error.sheets?.[at] ?? file.sheets ?? []);
    // Corrected cells go back without the file that they came from, so what was said of that is kept here.
    const warnings = [...(input.warnings ?? []), ...(error.warnings ?? [])];
    update({
      correcting: {
        input: { ...input, warnings },
        sheets,
        problems: error.problems,
        tables: error.tables ?? [],
      },
    });
  } else if (answer) {
    (purpose ? USES[purpose] : adopt)(input, answer);
    update({ correcting: null });
  }
}

/** The files of the open study, with other options and perhaps more files. */
/** @param {Partial<Input>} changes @param {(file: Upload) => boolean} isDropped */
export async function readAgain({ files = [], ...changes }, isDropped = () => false) {
  const { name, source, read, data } = opened();
  const earlier = JSON.parse(await sure(source).text());
  const kept = earlier.files.filter(
    (file) => !isDropped(file) && files.every((other) => other.name !== file.name),
  );
  const input = { ...earlier, ...changes, files: [...kept, ...files], warnings: read?.fileWarnings };
  return open({ ...input, name, settings: data.settings, purpose: "again" });
}

/**
 * They are read together with the study's own files, and replace any of the same name. Where those no longer tell
 * which sites there are, they are read beside the study as it stands.
 * @param {Input} input
 */
export function addToStudy(input) {
  const { data, read, source } = opened();
  const isKnown = input.files.some(({ name }) => read?.tables.some(({ label }) => label.startsWith(name)));
  const hasOwnSites =
    read && changesBetween(read.study, data).some(({ kind }) => kind === "add" || kind === "remove");
  return source && read?.tables.length && (read.hasMore || isKnown || !hasOwnSites)
    ? readAgain({ files: input.files })
    : open({ ...input, purpose: "more", beside: data, settings: data.settings });
}

const encoded = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () =>
      resolve({ name: file.name, base64: String(reader.result).split("base64,")[1] ?? "" });
    reader.onerror = () =>
      reject(new Error(`${file.name} cannot be read. If it is a folder, drop the files in it.`));
    reader.readAsDataURL(file);
  });

/** Hands the files to `use`, as an input. @param {Iterable<File> | null} list @param {(input: Input) => void} use */
export async function withFiles(list, use) {
  const files = [...(list ?? [])];
  if (!files.length) return;
  const mostBytes = 0.75 * sure(state.start).most_bytes; // Base64 takes four bytes for three.
  if (files.reduce((sum, file) => sum + file.size, 0) > mostBytes)
    return tell(
      `The planner takes files of up to ${mostBytes >> 20} MiB. Use “geotransport solve” for larger ones.`,
    );
  const name = files[0].name.replace(/(\.study)?\.\w+$/, "");
  await Promise.all(files.map(encoded)).then(
    (uploads) => use({ name, files: uploads }),
    (error) => tell(error.message),
  );
}

/** Makes a button ask for files. @param {HTMLInputElement} chooser @param {(input: Input) => void} use */
export function onFiles(chooser, use) {
  chooser.onchange = () => {
    withFiles(chooser.files, use);
    chooser.value = "";
  };
  return () => chooser.click();
}
