// Prices and the vehicle, which both sides of a comparison share, and rules, which are what-ifs.
// The server checks every value, as it does a flag.

import { NAMES } from "./changes.js";
import { control, fromFile } from "./controls.js";
import { byId, counted, element, fill } from "./dom.js";
import { withValue } from "./edits.js";
import { addToStudy, open } from "./opening.js";
import { correct, state, tryOut } from "./state.js";
import { sure } from "./sure.js";

const DEFAULT_RATE = 2.62;
const VEHICLES = {
  medium: "Medium truck",
  van: "Van",
  rigid: "Rigid, 7.5 to 17 t",
  "heavy-rigid": "Rigid, over 17 t",
  articulated: "Articulated",
};
/** @param {Study} study */
const isPerTruck = (study) => study.settings.rates.truck_rate !== null;
/** @param {Study} study */
const priceOf = (study) => study.settings.rates.truck_rate ?? study.settings.rates.rate;

/** @param {Study} study */
function withPrice(study, price, perTruck) {
  const rates = perTruck ? { rate: DEFAULT_RATE, truck_rate: price } : { rate: price, truck_rate: null };
  return withValue(study, "settings.rates", { ...study.settings.rates, ...rates });
}

/** @param {Study} study */
const ownVehicles = ({ settings }) =>
  [settings.vehicle, ...settings.fleet].filter(({ name }) => !sure(state.start).vehicles.includes(name));

/** The load stays as it was, and a vehicle of the user's own stays on the list. @param {Study} study */
function withVehicle(study, name) {
  const { capacity, unit_kg, return_empty, load_factor, empty_running } = study.settings.vehicle;
  const load = { capacity, unit_kg, return_empty, load_factor, empty_running };
  const fleet = [...new Map(ownVehicles(study).map((own) => [own.name, own])).values()];
  const vehicle = { name, ...fleet.find((own) => own.name === name), ...load };
  return { ...study, settings: { ...study.settings, vehicle, fleet } };
}

const todaysFlows = fromFile("Today's flows", "current-file", {
  about: ({ current_flows: flows }) =>
    flows
      ? [`${counted(flows.units.length, "lane")}, compared under Lanes`, true]
      : ["A table of from, to and units", false],
  use: (input) => open({ ...input, purpose: "today" }),
  alongside: { flowWarnings: [] },
  without: (study) => ({ ...withValue(study, "settings.rules.max_changes", null), current_flows: null }),
});

const rateCard = fromFile("Rate card", "card-file", {
  about({ freight }) {
    if (!freight?.rates) return ["A carrier's prices, in place of the rate", false];
    const rows = counted(freight.rates.count, "row");
    return [freight.fitted ? `${rows}, fitted to the freight paid` : rows, !freight.deliveries];
  },
  use: addToStudy,
  without: (study) => ({ ...withValue(study, "settings.rates.fuel_surcharge", 0), freight: null }),
});

/** @param {Study} study */
const hasCard = (study) => Boolean(study.freight?.rates);
/** @param {string} label @param {keyof RoundOptions} name @param {ControlSpec} spec */
const round = (label, name, spec = {}) =>
  control("number", label, {
    path: /** @type {StudyPath} */ (`rounds.${name}`),
    placeholder: "no limit",
    isShown: (study) => study.rounds,
    apply: correct,
    ...spec,
  });

/** @param {(site: Site) => unknown} test @returns {(study: Study) => boolean} */
const hasSite = (test) => (study) => study.sites.some(test);
/** @param {"number" | "switch"} kind @param {string} label @param {keyof Rules} name @param {ControlSpec} spec */
const rule = (kind, label, name, spec = {}) =>
  control(kind, label, { path: `settings.rules.${name}`, placeholder: "no limit", apply: tryOut, ...spec });
NAMES.set("settings.rates.rate", { label: "Rate", measure: "rate" });
NAMES.set("settings.rates.truck_rate", { label: "Rate for a truck", measure: "rate" });
const GROUPS = {
  Prices: [
    control("number", "Rate", {
      get: priceOf,
      set: (study, price) => withPrice(study, price, isPerTruck(study)),
      blank: DEFAULT_RATE,
      measure: "rate",
    }),
    control("choice", "The rate pays for", {
      choices: () => ({ unit: "one unit, one km", truck: "one truck, one km" }),
      get: (study) => (isPerTruck(study) ? "truck" : "unit"),
      set: (study, basis) => withPrice(study, priceOf(study), basis === "truck"),
    }),
    control("number", "Rate into depots", {
      path: "settings.rates.inbound_rate",
      hint: "For one unit over one km",
      placeholder: "the same",
      measure: "rate",
      isShown: hasSite((site) => site.role === "depot"),
    }),
    rateCard,
    control("number", "Fuel surcharge, %", {
      path: "settings.rates.fuel_surcharge",
      measure: "share",
      blank: 0,
      isShown: hasCard,
    }),
    control("number", "Carbon price", {
      path: "settings.rates.carbon_price",
      hint: "For a tonne of CO₂",
      blank: 0,
    }),
    control("switch", "Unit costs are profits", {
      path: "settings.rules.maximise",
      hint: "The plan then seeks the most",
      isShown: (study) => study.lanes,
      apply: correct,
    }),
    control("text", "Currency", {
      path: "settings.currency",
      hint: "A label: nothing is converted",
      blank: "EUR",
      apply: correct,
    }),
  ],
  Vehicle: [
    control("choice", "Vehicle", {
      path: "settings.vehicle.name",
      choices: (study) =>
        Object.fromEntries([
          ...sure(state.start).vehicles.map((name) => [name, VEHICLES[name] ?? name]),
          ...ownVehicles(study).map(({ name }) => [name, name]),
        ]),
      set: withVehicle,
    }),
    control("number", "Units on one truck", {
      path: "settings.vehicle.capacity",
      hint: "Left empty, one unit is one truckload",
    }),
    control("number", "Weight of a unit, kg", {
      path: "settings.vehicle.unit_kg",
      hint: "With the payload, it gives the units on a truck",
    }),
    control("switch", "Count the empty return", {
      path: "settings.vehicle.return_empty",
      hint: "In CO₂, not in cost",
    }),
    control("number", "Load factor", {
      path: "settings.vehicle.load_factor",
      hint: "0.6 is 60% full when laden. In CO₂, not in cost",
    }),
    control("number", "Empty running", {
      path: "settings.vehicle.empty_running",
      hint: "0.2 is a fifth of all km. In CO₂, not in cost",
    }),
    control("choice", "Count CO₂", {
      path: "settings.accounting",
      choices: () => ({ trips: "for every trip", "per-lane": "once a lane" }),
      apply: correct,
    }),
  ],
  Rules: [
    rule("number", "Longest lane, km", "max_km", { measure: "distance" }),
    rule("number", "Longest drive, hours", "max_hours"),
    control("text", "Service targets", {
      path: "settings.rules.service",
      get: (study) => study.settings.rules.service?.join(", "),
      set: (study, text) =>
        withValue(
          study,
          "settings.rules.service",
          String(text)
            .split(/[;,]\s+|;/)
            .filter(Boolean),
        ),
      hint: "As 95%@250km or 80%@4h. 0% only reports",
      placeholder: "none",
      blank: "",
      apply: tryOut,
    }),
    rule("number", "CO₂ cap, kg", "co2_cap_kg"),
    rule("switch", "One source for each recipient", "single_source"),
    rule("switch", "Pay for whole trucks", "whole_trucks", { hint: "However little a trip carries" }),
    rule("switch", "All demand must be met", "meet_demand"),
    rule("number", "Candidates to open", "choose", {
      placeholder: "as costs decide",
      isShown: (study) => hasSite((site) => site.candidate)(study) || study.settings.rules.choose !== null,
    }),
    control("number", "Time to search, seconds", {
      path: "time_limit_s",
      hint: "Then the best plan so far is shown",
      placeholder: "no limit",
      apply: correct,
    }),
  ],
  Today: [
    todaysFlows,
    rule("number", "New lanes at most", "max_changes", {
      hint: "That today's flows do not use",
      isShown: (study) => study.current_flows,
    }),
  ],
  Rounds: [
    control("switch", "Deliver in rounds", {
      path: "rounds",
      set: (study, isOn) => ({ ...study, rounds: isOn ? {} : null }),
      hint: "Several drops on one trip, under Rounds",
      apply: correct,
    }),
    round("Cost of a round", "round_cost", { hint: "Besides its km", placeholder: "0", blank: 0 }),
    round("Stops at most", "max_stops"),
    round("Shift, hours", "shift_hours"),
    round("Minutes at a stop", "stop_minutes", { placeholder: "0", blank: 0 }),
    round("Delivery days", "delivery_days", { hint: "In the period planned", placeholder: "work it out" }),
    round("Days to route", "days", { hint: "A sample stands for the rest", placeholder: "work it out" }),
  ],
  Words: [
    control("choice", "Distances in", {
      path: "settings.distance_unit",
      get: (study) => study.settings.distance_unit ?? "km",
      choices: () => ({ km: "kilometres", mi: "miles" }),
      apply: correct,
    }),
    control("text", "Units are called", {
      path: "settings.unit_name",
      hint: "Such as pallets",
      placeholder: "units",
      apply: correct,
    }),
  ],
  Distances: [
    control("choice", "Estimate by", {
      path: "settings.roads",
      choices: () => ({ builtin: "built-in roads", straight: "straight lines" }),
      isShown: () => !sure(state.start).streets,
      apply: correct,
    }),
    control("choice", "Hours are for", {
      path: "settings.pace",
      get: (study) => study.settings.pace ?? "truck",
      choices: () => ({ truck: "a truck", car: "a car" }),
      hint: "Estimates, with no rests",
      isShown: () => !sure(state.start).streets,
      apply: correct,
    }),
    control("number", "Within one town, km", {
      path: "settings.local_km",
      measure: "distance",
      blank: 0,
      apply: correct,
    }),
    control("text", "Country", {
      path: "settings.country",
      hint: "For towns that are still to be found",
      placeholder: "any",
      apply: correct,
    }),
    control("switch", "Allow unlisted lanes too", {
      path: "settings.other_lanes",
      isShown: (study) => study.lanes,
      apply: tryOut,
    }),
  ],
};

fill(
  byId("settings"),
  Object.entries(GROUPS).map(([title, fields]) =>
    element("fieldset", {}, element("legend", {}, title), fields),
  ),
);
