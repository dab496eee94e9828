// The trial depot: each click moves it, until it is kept or removed.

import { addSite } from "./actions.js";
import { button, byId, element, fill, setValue } from "./dom.js";
import { atPoint, newSite, siteOf, typicalSupply, withNewSite, withoutSite, withSite } from "./edits.js";
import { readBox } from "./numbers.js";
import { pickPlace } from "./picker.js";
import { ask, tell } from "./server.js";
import { commit, current, opened, state, tryOut, update, watch } from "./state.js";
import { deltaChip } from "./summary.js";
import { sure } from "./sure.js";
import { casesOf } from "./work.js";

const [role, quantity, fixedCost] = [byId("depot-role"), byId("depot-quantity"), byId("depot-fixed")];
const NEAR_DEGREES = 0.5;
/** @type {Role[]} */
const ROLES = ["supplier", "depot", "recipient"];

/** @param {Work | null} work */
const trialOf = (work) => (work?.trial && siteOf(work.study, work.trial)) || null;
/** @param {Work} work */
export const withoutTrial = (work) =>
  work.trial && trialOf(work) ? withoutSite(work.study, work.trial) : work.study;

/** The kind of depot that the bar describes, as the columns of a site. @returns {DepotKind} */
function kind() {
  const size = quantity.value ? Number(quantity.value) : null;
  return {
    role: role.value === "depot" ? "depot" : "supplier",
    quantity: size,
    unlimited: size === null,
    fixed_cost: Number(fixedCost.value),
  };
}

/** @param {Partial<Site>} position */
function tryDepot(name, position) {
  const work = { ...opened(), study: withoutTrial(opened()) };
  const site = newSite(casesOf(work), { name, ...sure(state.depot), ...position });
  tryOut(`try ${site.id}`, () => withNewSite(work.study, site), { trial: site.id });
  update({ selected: site.id });
}

/** @param {Town} town */
export const tryDepotIn = (town) => tryDepot(`${town.name} depot`, { lat: town.lat, lon: town.lon });

let latestClick = null;

/** Tries a depot, or adds a site. With a `town`, the depot goes to its centre. @param {L.LatLng} latlng @param {Town | null} town */
export async function tryDepotAt(latlng, town = null) {
  const { adding } = state;
  if (town && !adding) return tryDepotIn(town);
  const position = atPoint(latlng);
  latestClick = position;
  const { lat, lon } = position;
  const [near] = await ask(`/api/v1/places?lat=${lat}&lon=${lon}`).catch((error) => {
    tell(error.message);
    return [];
  });
  if (!near || (position !== latestClick && !adding)) return;
  const isNear = Math.hypot(near.lat - lat, near.lon - lon) < NEAR_DEGREES;
  if (adding === "supplier" && opened().study.sites.length === 0) update({ adding: "recipient" });
  if (adding) addSite(isNear ? near.name : "New site", adding, position);
  else tryDepot(isNear ? `Depot near ${near.name}` : "New depot", position);
}

byId("depot-town").onclick = async () => {
  const place = await pickPlace("Try a depot in which town?");
  if (place) tryDepotIn(place);
};

function setKind() {
  if (!quantity.validity.valid || !fixedCost.validity.valid) return;
  const [depot, trial] = [kind(), trialOf(state.work)];
  update({ depot });
  if (trial) tryOut("change the new depot", (study) => withSite(study, trial.id, depot));
}
role.onchange = setKind;
for (const box of [quantity, fixedCost]) box.onchange = () => readBox(box, { isCount: true }, setKind);

// A new study's depot is about the size of its suppliers. With several products or a history, it passes goods on.
watch(
  ({ work }) => [work?.key],
  (key) => {
    if (!key) return;
    const { study } = opened();
    const hasProducts = new Set(study.sites.map((site) => site.product).filter(Boolean)).size > 1;
    const hasHistory = Boolean(study.freight?.deliveries);
    role.value = hasProducts || hasHistory ? "depot" : "supplier";
    quantity.value = String((!hasHistory && typicalSupply(study)) || "");
    fixedCost.value = "";
    update({ depot: kind() });
  },
);

watch(
  ({ work }) => [trialOf(work), work?.key],
  (trial) => {
    if (!trial || trial.role === "recipient") return;
    setValue(role, trial.role);
    setValue(quantity, trial.quantity);
    setValue(fixedCost, trial.fixed_cost || null);
    if (JSON.stringify(kind()) !== JSON.stringify(state.depot)) update({ depot: kind() });
  },
);

/** @param {Site} trial @param {Solved | null} solved */
function verdict(trial, solved) {
  const comparison = solved?.view.trial;
  if (!solved || !comparison) return [];
  const isUnused = !solved.plan.sites.find((site) => site.id === trial.id)?.moved;
  const chips = Object.entries({ Cost: "", "CO₂": " CO₂", Delivered: " delivered" }).map(([label, suffix]) =>
    deltaChip(comparison, label, suffix),
  );
  const against = element("span.fine", {}, "against the same plan without it");
  return [isUnused && element("span", {}, "is not used"), ...chips, against];
}

watch(
  ({ work, placing, failure, adding }) => [trialOf(work), placing, current(), failure, adding],
  (trial, placing, solved, failure, adding) => {
    const prompt = byId("prompt");
    if (placing) {
      byId("canvas").scrollIntoView({ block: "nearest" });
      return fill(
        prompt,
        element("b", {}, `Click where ${placing} is`),
        button("Cancel", () => update({ placing: null })),
      );
    }
    if (adding) {
      const choices = ROLES.map((each) =>
        button(each, () => update({ adding: each }), { ariaPressed: each === adding }),
      );
      const done = button("Done", () => update({ adding: null }), { className: "small primary" });
      return fill(prompt, element("b", {}, "Click the map to add a"), choices, done);
    }
    if (!trial) return fill(prompt, !failure && "Click the map to try a depot there");
    /** @param {string} label @param {Partial<Work>} [changes] */
    const leave = (label, changes) => () => {
      byId("depot-town").focus();
      commit(`${label} ${trial.id}`, { trial: null, ...changes });
    };
    const keep = button("Keep", leave("keep"), { className: "small primary" });
    fill(
      prompt,
      element("b", {}, trial.name),
      verdict(trial, solved),
      keep,
      button("Remove", leave("remove", { study: withoutTrial(opened()) })),
    );
  },
);
