// The editable table of sites. Rows are updated in place, so that a new plan never interrupts typing.

import { addSite, chooseTown, rename, setClosed } from "./actions.js";
import { editDetails } from "./details.js";
import {
  amount,
  button,
  byId,
  counted,
  element,
  fill,
  finder,
  options,
  sentence,
  setBadge,
  setValue,
} from "./dom.js";
import { atPlace, isLocated, withSite, withSites } from "./edits.js";
import { readCells } from "./numbers.js";
import { pickPlace } from "./picker.js";
import { tell } from "./server.js";
import { change, correct, opened, shown, state, update, watch } from "./state.js";
import { sure } from "./sure.js";

const PAGE = 60;
const ROLES = { supplier: "Supplier", recipient: "Recipient", depot: "Depot" };
const [grid, filter] = [sure(byId("sites").querySelector("table")), byId("site-filter")];
/** By a site's place in the study, which outlasts a change of its id. @type {Map<number, Row>} */
const rows = new Map();
/** Rows that needed attention stay on top until another study is opened, so that none jumps away. */
let [limit, raised] = [PAGE, new Set()];

/** The sites that the search box lets through, in the table's order. @type {Site[]} */
let inOrder = [];

/** Left empty, only a recipient's quantity is missing. @param {Site[]} sites @param {string[]} texts */
function setQuantities(sites, texts) {
  const label = `change the quantity of ${sites.length > 1 ? counted(sites.length, "site") : sites[0].id}`;
  return readCells(texts, { isCount: true }, (cells) => {
    const changes = sites.map(({ id, role }, at) => {
      const quantity = cells[at];
      return /** @type {const} */ ([id, { quantity, unlimited: quantity === null && role !== "recipient" }]);
    });
    change(label, (study) => withSites(study, new Map(changes)));
  });
}

/** A column of numbers goes to this row and those under it. @param {Site} site @param {ClipboardEvent} event */
function fillDown(site, event) {
  const texts = (event.clipboardData?.getData("text/plain") ?? "").replace(/\r?\n$/, "").split(/\r?\n/);
  if (texts.length < 2) return;
  event.preventDefault();
  const sites = inOrder.slice(inOrder.findIndex(({ id }) => id === site.id));
  if (texts.some((text) => text.includes("\t")))
    tell("That is more than one column. Paste the quantities alone.");
  else if (texts.length > sites.length)
    tell(`That is ${texts.length} numbers, and the table has ${counted(sites.length, "row")} from here on.`);
  else setQuantities(sites.slice(0, texts.length), texts);
}

class Row {
  /** @param {Site} site */
  constructor(site) {
    this.site = site;
    this.mark = element("i");
    this.name = element("input.name", { spellcheck: false, onchange: () => this.rename() });
    this.place = element("button.link.place", { onclick: () => chooseTown(this.site.id) });
    this.role = element(
      "select",
      {
        onchange: () => {
          const [{ id }, role] = [this.site, /** @type {Role} */ (this.role.value)];
          change(`change the role of ${id}`, (study) => withSite(study, id, { role }));
        },
      },
      options(ROLES),
    );
    this.quantity = element("input.quantity", {
      inputMode: "decimal",
      onchange: () => setQuantities([this.site], [this.quantity.value]),
      onpaste: (event) => fillDown(this.site, event),
    });
    this.moved = element("td.number");
    this.open = element("input", {
      type: "checkbox",
      role: "switch",
      onchange: () => setClosed(this.site.id, !this.open.checked),
    });
    this.others = element("button.others", { onclick: () => editDetails(this.site.id) }, "…");
    this.remarks = element("td", { colSpan: 6 });
    const cell = (control) => element("td", {}, control);
    const who = element("div.who", {}, this.mark, this.name, this.place);
    const main = element(
      "tr",
      {},
      [who, this.role, this.quantity].map(cell),
      this.moved,
      [this.open, this.others].map(cell),
    );
    this.element = element("tbody", {}, main, element("tr", {}, this.remarks));
    this.element.addEventListener("focusin", () => update({ selected: this.site.id }));
  }

  rename() {
    rename(this.site, this.name.value);
    if (!this.name.value.trim()) setValue(this.name, this.site.name);
  }

  /** @param {Site} site @param {SiteResult | undefined} result @param {string | null | undefined} color @param {Fault[]} problems */
  show(site, result, color, problems) {
    this.site = site;
    const { id } = site;
    const values = { name: site.name, role: site.role, quantity: site.quantity, open: !site.closed };
    for (const [key, value] of Object.entries(values)) {
      setValue(this[key], value);
      this[key].ariaLabel = `${sentence(key)}: ${id}`;
    }
    this.others.ariaLabel = this.others.title = `More about ${id}`;
    this.name.ariaInvalid = String(problems.length > 0);
    this.quantity.title = opened().study.calendar ? "Over all the periods" : "";
    this.quantity.placeholder = site.unlimited ? "no limit" : "";
    this.element.className = [site.closed && "closed", id === state.selected && "selected"]
      .filter(Boolean)
      .join(" ");
    this.mark.className = `mark ${site.role}`;
    this.mark.style.background = color ?? "#fff";
    const where =
      site.matched?.replace(`${site.name}, `, "") ??
      (isLocated(site) ? `${site.lat.toFixed(3)}, ${site.lon.toFixed(3)}` : "No position");
    this.place.textContent = [site.product, site.candidate && "candidate", where].filter(Boolean).join(" · ");
    this.place.title = `${site.matched ?? where}. Choose another town.`;
    fill(
      this.moved,
      result && (result.open ? amount(result.moved) : element("small", {}, "not opened")),
      result && result.unmet > 0 && element("small.short", {}, `${amount(result.unmet)} short`),
      result?.open && result.unused > 0 && element("small", {}, `${amount(result.unused)} left`),
    );
    this.showRemarks(problems);
  }

  /** @param {Fault[]} problems */
  showRemarks(problems) {
    const { id, doubt } = this.site;
    const texts = problems.length
      ? problems.map(({ cause, remedy }) => `${cause} ${remedy}`.trim())
      : doubt
        ? [doubt]
        : [];
    const key = JSON.stringify([id, texts]);
    if (key === this.remarksKey) return;
    this.remarksKey = key;
    sure(this.remarks.parentElement).hidden = !texts.length;
    /** @param {Partial<Site>} changes */
    const settle = (changes) => {
      this.name.focus();
      correct(`settle ${id}`, (study) => withSite(study, id, { doubt: null, ...changes }));
    };
    const actions = (!problems.length || !isLocated(this.site)) && [
      doubt?.includes("look swapped") &&
        button("Swap them", () => settle({ lat: this.site.lon, lon: this.site.lat })),
      button("Choose the town…", () => {
        this.name.focus();
        chooseTown(id);
      }),
      !byId("map").hidden && button("Place on the map", () => update({ placing: id })),
      !problems.length && button("It is right", () => settle({})),
    ];
    const lines = texts.map((text) => element("p", {}, sentence(text)));
    fill(
      this.remarks,
      texts.length > 0 &&
        element(
          problems.length ? "div.problem" : "div.doubt",
          {},
          lines,
          element("div.actions", {}, actions),
        ),
    );
  }
}

function render() {
  if (!state.work) return;
  const [{ sites }, solved] = [opened().study, shown()];
  const problems = Map.groupBy(state.failure?.problems ?? [], (problem) => problem.site);
  const results = new Map(solved?.plan.sites.map((site) => [site.id, site]));
  const colors = new Map(solved?.view.map?.sites.map((site) => [site.id, site.color]));
  /** @param {Site} site */
  const needsCare = (site) => site.doubt || problems.has(site.id);
  const isSought = finder(filter);
  const found = [...sites.keys()].filter((at) =>
    isSought(sites[at].id, sites[at].name, sites[at].matched, sites[at].role),
  );
  // Moving a row would take the focus from it, so one that is in view already stays where it is.
  for (const at of found) if (needsCare(sites[at]) && !grid.contains(document.activeElement)) raised.add(at);
  const rank = (at) => (sites[at].added ? 0 : raised.has(at) ? 1 : 2);

  const isWanted = (at, place) =>
    place < limit || sites[at].id === state.selected || (problems.has(sites[at].id) && problems.size < PAGE);
  const listed = found.sort((a, b) => rank(a) - rank(b)).filter(isWanted);
  inOrder = found.map((at) => sites[at]);

  for (const [at, row] of rows)
    if (!listed.includes(at)) {
      rows.delete(at);
      row.element.remove();
    }
  listed.forEach((at, place) => {
    const [row, site] = [rows.get(at) ?? new Row(sites[at]), sites[at]];
    rows.set(at, row);
    row.show(site, results.get(site.id), colors.get(site.id), problems.get(site.id) ?? []);
    if (grid.tBodies[place] !== row.element) grid.insertBefore(row.element, grid.tBodies[place] ?? null);
  });
  byId("site-count").textContent =
    `${listed.length < sites.length ? `${amount(listed.length)} of ` : ""}${counted(sites.length, "site")}`;
  byId("more-sites").hidden = listed.length === found.length;
  setBadge("sites", sites.filter(needsCare).length);
}

watch(
  ({ work }) => [work?.key],
  () => {
    [limit, raised, filter.value] = [PAGE, new Set(), ""];
  },
);
watch(({ work, failure, selected }) => [work?.study, shown(), failure, selected], render);
watch(
  ({ selected }) => [selected],
  () => {
    // Where the table lies under the map, scrolling to it would take the map away.
    const isBeside = byId("panel").offsetLeft > 0;
    if (isBeside) grid.querySelector(".selected")?.scrollIntoView({ block: "nearest" });
  },
);

filter.oninput = render;
byId("more-sites").onclick = () => {
  limit += 3 * PAGE;
  render();
};
byId("add-site").onclick = async () => {
  const place = await pickPlace("Where is the new site?");
  if (!place) return;
  const hasSupplier = opened().study.sites.some(({ role }) => role === "supplier");
  filter.value = "";
  addSite(place.name, hasSupplier ? "recipient" : "supplier", atPlace(place));
  queueMicrotask(() => rows.get(opened().study.sites.length - 1)?.quantity.select());
};
byId("add-on-map").onclick = () => update({ adding: state.adding ? null : "recipient" });
watch(
  ({ adding }) => [adding],
  (adding) => {
    byId("add-on-map").ariaPressed = String(Boolean(adding));
  },
);
