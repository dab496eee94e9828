// The longer questions: the best depots with how sure that is, and the delivery rounds.

import { applied, changesBetween } from "./changes.js";
import { withoutTrial } from "./depots.js";
import { button, byId, element, fill } from "./dom.js";
import { saveAs } from "./downloads.js";
import { newSite, withSites } from "./edits.js";
import { findingParts } from "./findings.js";
import { Job } from "./server.js";
import { opened, state, tryOut, watch } from "./state.js";
import { sure } from "./sure.js";
import { casesFor, casesOf } from "./work.js";

const form = byId("depot-question");
const FILES = { html: "Report", xlsx: "Workbook" };
const ROUND_FILES = { ...FILES, "sheets.html": "Drivers' sheets", gpkg: "GeoPackage" };

/** One question, whose answer is marked once the study changes. */
class Question {
  /** @type {Study | null} */
  study = null;

  /** @param {string} title @param {HTMLElement} container */
  constructor(title, container) {
    this.job = new Job(title);
    this.container = container;
    watch(
      ({ work }) => [work?.study],
      (study) => study !== this.study && this.outdate(),
    );
    watch(
      ({ work }) => [work?.key],
      () => fill(container),
    );
  }

  outdate() {
    this.job.stop();
    this.study = null;
    const note = element(
      "p.doubt.outdated",
      {},
      "This is for the study as it was. Ask again for the one on screen.",
    );
    const { container } = this;
    container.querySelector(".primary")?.remove();
    if (container.querySelector(".problem")) fill(container);
    if (container.firstChild && !container.querySelector(".outdated")) container.prepend(note);
  }

  /** @param {Study} study @param {DepotOptions | null} depots @param {(found: Findings) => Child} action */
  async ask(study, depots, action = () => null) {
    const work = opened();
    const source = work.read?.hasMore ? work.source : null;
    const request = { ...casesFor(work, study), depots, source, name: work.name };
    this.study = work.study;
    fill(this.container);
    const { answer, error } = await this.job.run("/page/findings", request);
    if (error) fill(this.container, element("p.problem", { role: "alert" }, error.message));
    if (!answer) return;
    const kind = depots ? "depots" : "rounds";
    const files = Object.entries(depots?.rounds === false ? FILES : ROUND_FILES).map(([file, text]) =>
      button(text, () => saveAs(`${work.name} ${kind}.${file}`, "/page/findings", { ...request, file })),
    );
    const basis = answer.basis && element("p.fine", {}, answer.basis);
    fill(this.container, element("div.actions", {}, action(answer), files), findingParts(answer), basis);
    this.container.focus();
  }
}

/** A new question is asked of the study as it was before the last answer was tried. */
const untried = () => applied(withoutTrial(opened()), opened().untry ?? []);

/** The study with the sites that were chosen, as a what-if. @param {Site[]} chosen */
function tryThese(chosen) {
  const study = untried();
  const isChosen = new Set(chosen.map(({ id }) => id));
  const candidates = study.sites.filter((site) => site.candidate);
  const decided = withSites(study, new Map(candidates.map(({ id }) => [id, { closed: !isChosen.has(id) }])));
  const added = chosen
    .filter(({ id }) => candidates.every((site) => site.id !== id))
    .map((site) => newSite(casesOf({ ...opened(), study }), { ...site, candidate: false }));
  const rules = { ...study.settings.rules, choose: candidates.length ? chosen.length - added.length : null };
  const tried = { ...decided, sites: [...decided.sites, ...added], settings: { ...study.settings, rules } };
  byId("depots-found").focus({ preventScroll: true });
  tryOut("try the best depots", () => tried, { trial: null, untry: changesBetween(tried, study) });
}

/** @param {FormData} given */
const mayRoute = (given) => Boolean(state.work?.study.rounds) && given.get("objective") === "cost";

const depots = new Question("Choosing depots", byId("depots-found"));
form.onsubmit = (event) => {
  event.preventDefault();
  const { role, quantity, fixed_cost } = sure(state.depot);
  const given = new FormData(form);
  const number = (name) => (given.get(name) ? Number(given.get(name)) : null);
  const share = (name) => (number(name) ?? 0) / 100 || null;
  const [anywhere, rounds] = [given.get("where") === "anywhere", given.has("rounds") && mayRoute(given)];
  const isSure = given.has("sure") && !rounds && given.get("objective") === "cost";
  const asked = {
    anywhere,
    rounds,
    choose: given.get("objective") === "fewest" ? null : number("choose"),
    objective: String(given.get("objective")),
    ...(anywhere && { supply: quantity, through: role === "depot", fixed_cost }),
    ...(isSure && { draws: number("draws"), demand_spread: share("demand"), rate_spread: share("prices") }),
  };
  depots.ask(
    untried(),
    asked,
    ({ opened: chosen = [] }) =>
      chosen.length > 0 && button("Try these", () => tryThese(chosen), { className: "small primary" }),
  );
};

/** Only the controls that bear on the question are shown. */
function tidyForm() {
  const given = new FormData(form);
  const isByRounds = mayRoute(given);
  const mayDraw = !(isByRounds && given.has("rounds")) && given.get("objective") === "cost";
  const isShown = {
    choose: given.get("objective") !== "fewest",
    rounds: isByRounds,
    sure: mayDraw,
    draws: mayDraw && given.has("sure"),
    demand: mayDraw && given.has("sure"),
    prices: mayDraw && given.has("sure"),
  };
  for (const [name, shows] of Object.entries(isShown)) form.elements[name].closest("label").hidden = !shows;
}
form.onchange = tidyForm;
watch(({ work }) => [work?.study.rounds], tidyForm);
watch(
  ({ work }) => [work?.key, work?.data.sites.some((site) => site.candidate)],
  (_, hasCandidates) => {
    form.reset();
    byId("depot-where").value = hasCandidates ? "candidates" : "anywhere";
    byId("depot-count").value = hasCandidates ? "" : "1";
    byId("depot-where").options[1].disabled = !hasCandidates;
    tidyForm();
  },
);

const rounds = new Question("Planning the rounds", byId("rounds-found"));
byId("find-rounds").onclick = () => rounds.ask(opened().study, null);
