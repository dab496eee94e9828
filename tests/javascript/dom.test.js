import "./browser.js";
import assert from "node:assert/strict";
import { test } from "node:test";
import { amount, brief, counted, element, finder, money, tenths } from "../../geotransport/web/static/dom.js";

test("numbers are grouped and rounded, and an unknown one is a dash", () => {
  assert.deepEqual(
    [amount, tenths, money, brief].map((format) => format(12345.6789)),
    ["12,345.679", "12,345.7", "12,346", "12.3K"],
  );
  assert.deepEqual([money(null), money(0)], ["–", "0.00"]);
});

test("only one of a thing is singular", () => {
  assert.deepEqual(
    [0, 1, 1200].map((count) => counted(count, "lane")),
    ["0 lanes", "1 lane", "1,200 lanes"],
  );
});

test("a search ignores case and accents, and an empty one finds all", () => {
  assert.ok(finder({ value: " lodz " })("C7", null, "Łódź"));
  assert.ok(!finder({ value: "null" })("C7", null));
  assert.ok(finder({ value: "" })("C7"));
});

test("an element leaves out children that are absent, but not a zero", () => {
  assert.deepEqual(element("p", {}, false, ["a", null], 0, "").children, ["a", 0]);
});
