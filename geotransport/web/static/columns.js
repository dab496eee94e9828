// How the files are read: the role of each column, and the options of the reader.

import { element, field, options } from "./dom.js";

const [IGNORED, WORK_IT_OUT] = ["ignore", { "": "work it out" }];
const DEFAULTS = { headroom: 0, max_left_out: 0.25 };
const ROLES = { kg: "weight", freight: "freight paid", shipment: "shipment number", km: "distance" };

/** A header has one role, and it takes that from any other of its table. @param {ReadTable} table */
function withRole(columns, table, header, role) {
  const own = table.columns.map((column) => column.header);
  const kept = Object.entries(columns).map(([other, headers]) => [
    other,
    headers.filter((each) => each !== header && (other !== role || role === IGNORED || !own.includes(each))),
  ]);
  const others = Object.fromEntries(kept.filter(([, headers]) => headers.length));
  return { ...others, [role]: [...(others[role] ?? []), header] };
}

/** @param {ReadTable} table @param {Reading} reading */
function columnTable(table, reading) {
  const names = table.roles.map((role) => [role, ROLES[role] ?? role.replaceAll("_", " ")]);
  const rows = table.columns.map(({ header, role, sample }) => {
    const chosen = Object.keys(reading.columns ?? {}).find((each) =>
      reading.columns?.[each].includes(header),
    );
    const choices = options({ [IGNORED]: "not used", ...Object.fromEntries(names) });
    const list = element(
      "select",
      { ariaLabel: `Role of ${header}`, value: chosen ?? (role || IGNORED) },
      choices,
    );
    list.onchange = () => {
      reading.columns = withRole(reading.columns ?? {}, table, header, list.value);
    };
    return field(header, sample, list);
  });
  return element("fieldset", {}, element("legend", {}, `${table.label}: ${table.kind}`), rows);
}

/** A form that writes what is chosen into `reading`. @param {ReadTable[]} tables @param {Reading} reading */
export function readingForm(tables, reading) {
  /** @param {keyof Reading} key @param {Record<string, string>} choices @param {(text: string) => unknown} read */
  function choice(label, hint, key, choices, read = (text) => text || null) {
    const value = String(reading[key] ?? DEFAULTS[key] ?? "");
    const offered = options({ ...choices, [value]: choices[value] ?? value });
    if (key in DEFAULTS) offered.sort((one, other) => Number(one.value) - Number(other.value));
    const list = element("select", { value }, offered);
    list.onchange = () => Object.assign(reading, { [key]: read(list.value) });
    return field(label, hint, list);
  }
  const shares = (...percents) =>
    Object.fromEntries(percents.map((each) => [(each / 100).toString(), `${each} %`]));
  const isDated = tables.some(({ kind }) => kind === "shipments" || kind === "not recognised");
  const periods = element("input", { type: "checkbox", role: "switch", checked: Boolean(reading.periods) });
  periods.onchange = () => Object.assign(reading, { periods: periods.checked, period_length: null });
  const encoding = element("input", { value: reading.encoding ?? "", placeholder: "work it out" });
  encoding.onchange = () => Object.assign(reading, { encoding: encoding.value.trim() || null });
  const orders = { ...WORK_IT_OUT, dmy: "day first", mdy: "month first", ymd: "year first" };
  const others = [
    field("Plan period by period", "Otherwise months or weeks are pooled", periods),
    ...(isDated
      ? [
          choice("A period is a", "", "period_length", { "": "month", week: "week", quarter: "quarter" }),
          choice("Order of dates", "Where 03/04 could be either", "date_order", orders),
          choice(
            "Headroom",
            "What origins can ship beyond what they did",
            "headroom",
            shares(0, 10, 20, 50, 100),
            Number,
          ),
          choice("Lines that may be left out", "", "max_left_out", shares(25, 50, 75, 100), Number),
        ]
      : []),
    choice("Decimal mark", "", "decimal", { ...WORK_IT_OUT, ".": "point: 1.5", ",": "comma: 1,5" }),
    field("Encoding", "", encoding),
  ];
  return [
    ...tables.map((table) => columnTable(table, reading)),
    element("fieldset", {}, element("legend", {}, "Reading"), others),
  ];
}
