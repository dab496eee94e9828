import assert from "node:assert/strict";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, beforeEach, test } from "node:test";
import { pathToFileURL } from "node:url";
import { IDBFactory } from "fake-indexeddb";
import { textOf, tray } from "./browser.js";

const copies = mkdtempSync(join(tmpdir(), "planner-"));
writeFileSync(join(copies, "package.json"), '{ "type": "module" }');
after(() => rmSync(copies, { recursive: true }));

let clock = 0;
Date.now = () => ++clock;
beforeEach(() => {
  globalThis.indexedDB = new IDBFactory();
});

/** Loads the page in the tab that has this session, starts work of that name, and gives the name that it found. */
async function visit(session, type, name) {
  globalThis.sessionStorage = session;
  Object.defineProperty(performance, "getEntriesByType", { value: () => [{ type }], configurable: true });
  // Node runs a module only once, so each load needs its own copy.
  const folder = mkdtempSync(join(copies, "load-"));
  cpSync(new URL("../../geotransport/web/static", import.meta.url), folder, { recursive: true });
  const load = (name) => import(pathToFileURL(join(folder, name)));
  const storage = await load("storage.js");
  const kept = await storage.restore();
  (await load("state.js")).update({ ...kept, ...(name !== undefined && { work: { name, data: {} } }) });
  await null;
  session.newer = (await storage.recent()).filter(({ isNewer }) => isNewer).map(({ work }) => work.name);
  return kept.work?.name;
}

test("a new tab takes the latest work, and a reload takes its own", async () => {
  const one = {};
  assert.equal(await visit(one, "navigate", "Poland"), undefined);
  assert.equal(await visit({}, "navigate", "Europe"), "Poland");
  assert.equal(await visit(one, "reload"), "Poland");
  assert.deepEqual(one.newer, ["Europe"]);
  assert.equal(await visit({}, "navigate"), "Europe", "a reload does not make old work the newest");
});

test("a duplicated tab starts from the original's work, and leaves it alone", async () => {
  const original = {};
  await visit(original, "navigate", "Poland");
  await visit({}, "navigate", "Europe");
  assert.equal(await visit({ ...original }, "navigate", "USA"), "Poland");
  assert.equal(await visit(original, "reload"), "Poland");
});

test("the work of the oldest tabs is dropped", async () => {
  const tabs = Array.from({ length: 14 }, () => ({}));
  for (const [at, tab] of tabs.entries()) await visit(tab, "navigate", at);
  assert.equal(await visit(tabs[1], "reload", 1), 1);
  assert.notEqual(await visit(tabs[0], "reload"), 0);
});

test("a browser with no storage still opens, and says so", async () => {
  globalThis.indexedDB = undefined;
  assert.equal(await visit({}, "navigate"), undefined);
  assert.match(textOf(tray), /cannot keep your work/);
});
