import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";
import { withValue } from "../../geotransport/web/static/edits.js";
import {
  change,
  commit,
  correct,
  current,
  laneLabel,
  opened,
  redo,
  shown,
  state,
  tryOut,
  undo,
  update,
  watch,
} from "../../geotransport/web/static/state.js";
import { study } from "./studies.js";

const blank = { ...state };
const [first, second, third] = [study(), study(), study()];
const solve = (labels = {}) => update({ solved: { work: state.work, view: { labels } } });
const labels = (steps) => steps.map(({ label }) => label);

beforeEach(() => {
  update(blank);
  commit("open", { key: "one", study: first, data: first, baseline: null, scenarios: [] });
});

test("the first opening cannot be undone, and nothing can be redone", () => {
  undo();
  redo();
  assert.equal(opened().study, first);
});

test("undo and redo walk the same steps, under the same labels", () => {
  correct("a", () => second);
  correct("b", () => third);
  undo();
  assert.equal(opened().study, second);
  undo();
  assert.equal(opened().study, first);
  redo();
  assert.equal(opened().study, second);
  assert.deepEqual([labels(state.past), labels(state.future)], [["a"], ["b"]]);
});

test("an edit after undo drops what could be redone", () => {
  correct("a", () => second);
  undo();
  correct("b", () => third);
  assert.deepEqual([labels(state.past), state.future], [["b"], []]);
});

test("only the last hundred steps are kept", () => {
  for (let step = 1; step <= 103; step++) correct(`${step}`, () => second);
  assert.deepEqual([state.past.length, state.past[0].label], [100, "4"]);
});

test("an edit or an undo ends the placing of a site", () => {
  for (const act of [() => correct("a", () => second), undo]) {
    update({ placing: "Lyon" });
    act();
    assert.equal(state.placing, null);
  }
});

test("a what-if leaves the data alone, and a correction reaches both", () => {
  tryOut("a", (each) => withValue(each, "settings.rules.max_km", 50));
  correct("b", (each) => withValue(each, "settings.currency", "PLN"));
  const both = [opened().data, opened().study].map(({ settings }) => [
    settings.currency,
    settings.rules.max_km,
  ]);
  assert.deepEqual(both, [
    ["PLN", null],
    ["PLN", 50],
  ]);
});

test("an edit is a correction, unless the user says that edits are what-ifs", () => {
  change("a", () => second);
  update({ isTrying: true });
  change("b", () => third);
  assert.ok(opened().data === second && opened().study === third);
});

test("after an edit, the last plan is shown but is not current", () => {
  solve();
  assert.equal(current(), state.solved);
  correct("a", () => second);
  assert.deepEqual([current(), shown()], [null, state.solved]);
});

test("no plan is shown after a failure, or for another opening", () => {
  solve();
  update({ failure: { problems: [] } });
  assert.equal(shown(), null);
  update({ failure: null });
  commit("open", { key: "two" });
  assert.equal(shown(), null);
});

test("a lane is labelled by its sites, whatever they are called", () => {
  solve({ C7: "C7 Grenoble" });
  assert.equal(laneLabel("constructor", "C7"), "constructor → C7 Grenoble");
});

test("a watcher runs once for an event, and only if its values changed", async () => {
  const seen = [];
  watch(
    ({ tab }) => [tab],
    (tab) => seen.push(tab),
  );
  update({ tab: "lanes" });
  update({ tab: "notes" });
  await null;
  update({ selected: "Lyon" });
  await null;
  assert.deepEqual(seen, ["notes"]);
});
