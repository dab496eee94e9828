import assert from "node:assert/strict";
import { test } from "node:test";
import * as edits from "../../geotransport/web/static/edits.js";
import { site, study } from "./studies.js";

const ids = ({ sites }) => sites.map(({ id }) => id);

const adding = (before, name) => edits.withNewSite(before, edits.newSite([before], { name }));
function renamed(before, id, typed) {
  const to = edits.renaming([before], edits.siteOf(before, id), typed);
  return { ...to, study: edits.renamed(before, id, to) };
}

test("a site is located only by numbers that lie on the globe", () => {
  const isLocated = ([lat, lon]) => edits.isLocated({ lat, lon });
  assert.ok(
    [
      [0, 0],
      [-90, 180],
    ].every(isLocated),
  );
  assert.ok(
    ![
      [90.1, 0],
      [0, -181],
      [null, 5],
      ["52", 5],
      [NaN, 5],
    ].some(isLocated),
  );
});

test("changing a site leaves the others as they are", () => {
  const before = study();
  const after = edits.withSite(before, "Dijon", { quantity: 9 });
  assert.deepEqual(
    after.sites.map(({ quantity }) => quantity),
    [40, 9, 25],
  );
  assert.equal(after.sites[0], before.sites[0]);
});

test("a new site comes last, with the first free id", () => {
  const twice = adding(adding(study(), "Lyon"), "Lyon");
  assert.deepEqual(ids(twice), ["Lyon", "Dijon", "C7", "Lyon (2)", "Lyon (3)"]);
  assert.equal(twice.sites[4].added, true);
});

test("a new site does not inherit the lanes or flows of a deleted one", () => {
  for (const key of ["lanes", "current_flows"]) {
    const left = edits.withoutSite(study({ [key]: { from: ["Lyon"], to: ["Dijon"] } }), "Dijon");
    assert.deepEqual(ids(adding(left, "Dijon")), ["Lyon", "C7", "Dijon (2)"]);
  }
});

test("deleting a site lifts its bars", () => {
  const before = study({
    barred: [
      ["Lyon", "Dijon"],
      ["Lyon", "C7"],
    ],
  });
  assert.deepEqual(edits.withoutSite(before, "Dijon").barred, [["Lyon", "C7"]]);
});

test("a lane is barred once, and in one direction", () => {
  const both = study({
    barred: [
      ["Lyon", "Dijon"],
      ["Dijon", "Lyon"],
    ],
  });
  assert.equal(edits.withBar(both, "Lyon", "Dijon", true).barred.length, 2);
  assert.deepEqual(edits.withBar(both, "Lyon", "Dijon", false).barred, [["Dijon", "Lyon"]]);
});

test("an id follows its name into bars", () => {
  const { id, study: after } = renamed(study({ barred: [["Lyon", "Dijon"]] }), "Dijon", "Beaune");
  assert.deepEqual([id, after.barred], ["Beaune", [["Lyon", "Beaune"]]]);
});

test("an id that is a code outlasts a change of name", () => {
  const { id, study: after } = renamed(study(), "C7", "Vienne");
  assert.deepEqual([id, after.sites[2].name], ["C7", "Vienne"]);
});

test("a name that is taken gets a number, unless it is the site's own", () => {
  assert.equal(renamed(study(), "Dijon", "Lyon").id, "Lyon (2)");
  assert.equal(renamed(study(), "Dijon", "Dijon ").id, "Dijon");
});

test("a name is tidied, and a blank one changes nothing", () => {
  const before = study();
  assert.equal(renamed(before, "Dijon", " Ma\u0302con\u200b \t Sud ").id, "M\u00e2con Sud");
  assert.equal(renamed(before, "Dijon", " \u200b").name, "");
});

test("renaming casts doubt only on a position that came from the name", () => {
  const doubt = (id) => edits.siteOf(renamed(study(), id, "Nice").study, "Nice").doubt;
  assert.equal(doubt("Lyon"), "It was renamed, and is still placed at Lyon, FR.");
  assert.equal(doubt("Dijon"), undefined);
});

test("a click keeps five decimals and forgets the town", () => {
  assert.deepEqual(edits.atPoint({ lat: 1.234567, lng: -7.000004 }), {
    lat: 1.23457,
    lon: -7,
    matched: null,
    doubt: null,
  });
});

test("a place is labelled by the parts that it has", () => {
  assert.equal(edits.atPlace({ name: "Nice", region: "", country: "FR" }).matched, "Nice, FR");
});

test("a value deep in the study is replaced, and its neighbours stay", () => {
  const after = edits.withValue(study(), "settings.rules.max_km", 300);
  assert.deepEqual(edits.valueAt(after, "settings.rules"), { max_km: 300, choose: 2 });
  assert.equal(after.settings.currency, "EUR");
});

const typicalSupply = (...quantities) =>
  edits.typicalSupply({
    sites: [site("r", "recipient", 999), ...quantities.map((each) => site("s", "supplier", each))],
  });

test("the typical supply is the suppliers' mean, to two digits", () => {
  assert.equal(typicalSupply(100, 150, 121, 0, null), 120);
  assert.equal(typicalSupply(null), null);
});

test("a supply that is still text does not spoil the typical one", () => {
  assert.equal(typicalSupply(40, "1e3", 20), 30);
});

test("an id stays where another table hangs on it, so that the table can be read again", () => {
  const ends = { from: ["Lyon"], to: ["Dijon"] };
  for (const tables of [
    { lanes: ends },
    { current_flows: ends },
    { freight: { deliveries: {} } },
    { calendar: {} },
  ])
    assert.equal(renamed(study(tables), "Dijon", "Beaune").id, "Dijon");
});

test("a slip is told from another name", () => {
  assert.ok(
    [
      ["Bialystokk", "Białystok"],
      ["munchen", "München"],
      ["Lyo", "Lyon"],
    ].every((pair) => edits.isMisspelling(...pair)),
  );
  assert.ok(
    ![
      ["Acme Foods", "Lyon"],
      ["Lyon Nord", "Lyon"],
      ["ABB", "Ulm"],
    ].some((pair) => edits.isMisspelling(...pair)),
  );
});
