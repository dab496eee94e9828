import assert from "node:assert/strict";
import { test } from "node:test";
import { applied, changesBetween, described } from "../../geotransport/web/static/changes.js";
import {
  withBar,
  withNewSite,
  withoutSite,
  withSite,
  withValue,
} from "../../geotransport/web/static/edits.js";
import {
  casesFor,
  casesIn,
  standingWarnings,
  whatIfs,
  withData,
} from "../../geotransport/web/static/work.js";
import { site, study } from "./studies.js";

const data = study({ barred: [["Lyon", "C7"]] });
const EDITS = {
  "close Lyon": (each) => withSite(each, "Lyon", { closed: true }),
  "Dijon: quantity 1,200": (each) => withSite(each, "Dijon", { quantity: 1200 }),
  "add Metz": (each) => withNewSite(each, site("Metz", "depot", null)),
  "bar Lyon → Dijon": (each) => withBar(each, "Lyon", "Dijon", true),
  "allow Lyon → C7": (each) => withBar(each, "Lyon", "C7", false),
  "max km: 0.3333333": (each) => withValue(each, "settings.rules.max_km", 1 / 3),
  "choose: none": (each) => withValue(each, "settings.rules.choose", null),
};
const workOf = (own) => ({ data, study: own, baseline: null, scenarios: [] });

test("each edit is one change, in a few words", () => {
  for (const [words, edit] of Object.entries(EDITS))
    assert.deepEqual(
      changesBetween(data, edit(data)).map((change) => described(change, data)),
      [words],
    );
});

test("any set of changes, saved as JSON, gives the same study again", () => {
  const edits = [...Object.values(EDITS), (each) => withoutSite(each, "C7")];
  for (let chosen = 0; chosen < 2 ** edits.length; chosen++) {
    const edited = edits.reduce((each, edit, at) => ((chosen >> at) & 1 ? edit(each) : each), data);
    assert.deepEqual(applied(data, JSON.parse(JSON.stringify(changesBetween(data, edited)))), edited);
  }
});

test("a site that is closed and opened again is no what-if, and nothing is compared", () => {
  const work = workOf(withSite(data, "Lyon", { closed: false }));
  assert.deepEqual([whatIfs(work), casesFor(work).baseline], [[], null]);
});

test("other data keeps the what-ifs", () => {
  const work = withData(workOf(EDITS["close Lyon"](data)), withSite(data, "Lyon", { quantity: 7 }));
  assert.deepEqual(
    [work.study.sites[0].quantity, work.study.sites[0].closed, work.data.sites[0].closed],
    [7, true, undefined],
  );
});

test("the baseline of release 1 becomes the data, with the flows that were added after it", () => {
  const flows = { from: ["Lyon"], to: ["Dijon"], units: [3] };
  const cases = casesIn({ study: { ...EDITS["close Lyon"](data), current_flows: flows }, baseline: data });
  assert.deepEqual([cases.data.current_flows, cases.baseline], [flows, null]);
  assert.deepEqual(whatIfs(cases), [{ kind: "edit", id: "Lyon", values: { closed: true } }]);
});

test("a warning goes once all its sites are corrected", () => {
  const warnings = [{ sites: ["Dijon"] }, { sites: ["Dijon", "C7"] }, { sites: [] }];
  const work = { warnings, read: { study: data }, data: withSite(data, "Dijon", { quantity: 2 }) };
  assert.deepEqual(standingWarnings(work), warnings.slice(1));
});
