// Requests, and the tray that shows their progress and their failures.

import { button, byId, element } from "./dom.js";

const QUIET_MS = 400;
const UNREACHABLE =
  "The planner cannot be reached. Start it again with “geotransport serve”: your work is kept.";

class Refusal extends Error {
  /** @param {Refused} refused */
  constructor({ problems, sheets, tables, warnings }) {
    super(problems.map((problem) => problem.message).join(" "));
    this.problems = problems;
    Object.assign(this, { sheets, tables, warnings });
  }
}

/** A `source` is kept as JSON already, since it may hold a year of shipments. */
function encoded({ source, ...others }) {
  const text = JSON.stringify(others);
  return source ? new Blob([text.slice(0, -1), ',"source":', source, "}"]) : text;
}

/** Posts `body`, if there is one. It throws a Refusal, or an AbortError. */
/** @type {<P extends string>(path: P, body?: object, how?: AskOptions) => Promise<Answer<P>>} */
export async function ask(path, body, { signal, as = "json" } = {}) {
  const posting = body && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: Array.isArray(body) ? JSON.stringify(body) : encoded(body),
  };
  try {
    const response = await fetch(path, { ...posting, signal });
    if (response.ok) return await response[as]();
    throw new Refusal(await response.json());
  } catch (error) {
    throw error instanceof Refusal || signal?.aborted
      ? error
      : new Refusal({ problems: [{ message: UNREACHABLE }] });
  }
}

/** One kind of work, of which only the latest matters. */
export class Job {
  #controller = new AbortController();

  constructor(title) {
    this.title = title;
  }

  /** Leaving the request is what cancels the job on the server. */
  stop() {
    this.#controller.abort();
  }

  /** Gives `{answer}`, `{error}`, `{isCancelled}` if the user said so, or `{}` if it was stopped or replaced. */
  /** @template {keyof Jobs} R @param {R} route @param {object} body @returns {Promise<Outcome<Jobs[R]>>} */
  async run(route, body, as = "json") {
    this.stop();
    this.#controller = new AbortController();
    const [controller, name] = [this.#controller, crypto.randomUUID()];
    let isCancelled = false;
    const hide = showProgress(this.title, name, () => {
      isCancelled = true;
      controller.abort();
    });
    try {
      const answer = await ask(`${route}?job=${name}`, body, { signal: controller.signal, as });
      return { answer: /** @type {Jobs[R]} */ (answer) };
    } catch (error) {
      return controller.signal.aborted ? { isCancelled } : { error: /** @type {Refusal} */ (error) };
    } finally {
      hide();
    }
  }
}

function showProgress(title, name, cancel) {
  const [text, bar] = [element("span"), element("progress", { ariaLabel: title })];
  const chip = element(
    "div.job",
    {},
    element("b", { role: "status" }, title),
    text,
    bar,
    button("Cancel", cancel),
  );
  const start = Date.now();
  const timer = setInterval(async () => {
    if (!chip.isConnected) byId("tray").append(chip);
    // The job may have ended this instant, and then its own answer says how.
    const progress = await ask(`/page/jobs/${name}`).catch(() => null);
    if (!progress) return;
    text.textContent = `${progress.text} · ${Math.round((Date.now() - start) / 1000)} s`;
    if (progress.share === null) bar.removeAttribute("value");
    else bar.value = progress.share;
  }, QUIET_MS);
  return () => {
    clearInterval(timer);
    chip.remove();
  };
}

/** A message that stays until it is dismissed, or another takes its place. */
/** @param {string} message @param {Record<string, () => void>} actions */
export function tell(message, actions = {}) {
  byId("tray").querySelector(".notice")?.remove();
  const notice = element(
    "div.notice",
    { role: "alert" },
    element("p", {}, message),
    Object.entries({ ...actions, OK() {} }).map(([text, act]) =>
      button(text, () => {
        notice.remove();
        act();
      }),
    ),
  );
  byId("tray").append(notice);
}
