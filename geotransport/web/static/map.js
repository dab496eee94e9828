// The report's PlanMap, kept in step with the study.

import { byId, element, fill } from "./dom.js";
import { covers, drawing, frameOf, spanOf } from "./drawing.js";
import { isLocated, siteOf } from "./edits.js";
import { ask, tell } from "./server.js";
import { laneLabel, opened, shown, state, watch } from "./state.js";

const PROMPT_PX = 34;
/** Points at sea, which frame an empty map with the Pacific at its edges. */
const WORLD = [-140, -95, -50, -5, 40, 85, 130, 165].map((lon) => ({ lon, lat: lon === -5 ? 72 : -52 }));
const [ALERT, ACCENT] = ["#d7102f", "#0b6aa8"];

/** Set once there is something to draw. @type {PlanMap} */
export let planMap;
const readyListeners = [];
/** @param {(planMap: PlanMap) => void} listener */
export const onMapReady = (listener) => readyListeners.push(listener);

/** @type {{ key: string | null, span: number, basemap: Basemap | null }} */
let ground = { key: null, span: 0, basemap: null };
let fitted = null;
const renderer = L.svg({ pane: "planner" });
const overlay = L.layerGroup();
const ring = L.circleMarker([0, 0], {
  renderer,
  radius: 19,
  color: ACCENT,
  weight: 2,
  fill: false,
  interactive: false,
});

/** A new study needs a new background. So does one that outgrows it, or shrinks as a stray site is put right. */
/** @param {Position[]} sites */
async function renewGround(key, sites) {
  ground = { key, span: spanOf(sites), basemap: null };
  const asked = ground;
  try {
    asked.basemap = await ask(
      "/page/basemap",
      sites.map(({ lon, lat }) => [lon, lat]),
    );
  } catch (error) {
    asked.key = null;
    return tell(/** @type {Error} */ (error).message);
  }
  await document.fonts.ready; // Labels are measured.
  if (ground === asked) render();
}

/** @param {Basemap} basemap */
function create(basemap) {
  planMap = window.planMap = PlanMap.create(byId("map"), basemap, {
    legend: byId("legend"),
    headroom: PROMPT_PX,
  });
  const { leaflet } = planMap;
  leaflet.doubleClickZoom.disable();
  leaflet.createPane("planner").style.zIndex = "350";
  overlay.addTo(leaflet);
  planMap.on("tilesfailed", ({ message }) => {
    byId("tiles").checked = false;
    tell(message);
  });
  byId("tiles").onchange = () => planMap.setTiles(byId("tiles").checked);
  byId("fit").onclick = () => planMap.plan?.sites.length && planMap.fit();
}

function render() {
  const { work } = state;
  if (!work || byId("workspace").hidden) return;
  const solved = shown();
  const [view, { study }] = [solved?.view, solved?.work ?? work];
  const located = study.sites.filter(isLocated);
  const hasMap = (located.length > 0 || !study.sites.length) && !view?.diagram;
  for (const id of ["map", "key", "depot-bar", "map-foot", "prompt", "add-on-map"]) byId(id).hidden = !hasMap;
  byId("diagram").hidden = hasMap;
  fill(
    byId("diagram"),
    view?.diagram && element("img", { src: view.diagram, alt: "The plan's flows, as under Lanes" }),
  );
  byId("credits").textContent =
    `${view?.map?.left_out ?? ""} ${view?.credits ?? "Borders: Natural Earth · Places: GeoNames (CC BY 4.0)"}`;
  if (!hasMap) return;

  const { basemap } = ground;
  const isOutgrown =
    basemap &&
    located.some((site) => site.id !== work.trial && Math.abs(site.lat) < 85 && !covers(basemap, site));
  const isBlank = !located.length;
  const isLoose = !state.adding && !isBlank && 3 * spanOf(located) < ground.span;
  if (ground.key !== work.key || isOutgrown || isLoose)
    return renewGround(work.key, isBlank ? WORLD : located);
  if (!basemap) return;
  const [drawn, isFirst] = [drawing(study, view?.map), !planMap];
  if (isFirst) create(basemap);
  if (fitted !== basemap) {
    planMap.plan = null; // So that the old plan is not drawn on the new background.
    planMap.setBasemap(basemap).resize();
    planMap.fit([isBlank ? frameOf(WORLD) : drawn]);
    fitted = basemap;
  }
  showBarred(study);
  planMap.show(drawn);
  showSelection();
  if (isFirst) for (const listener of readyListeners) listener(planMap);
}

/** @param {Study} study */
function showBarred(study) {
  overlay.clearLayers();
  for (const [from, to] of study.barred) {
    const ends = [from, to]
      .map((id) => siteOf(study, id))
      .filter((site) => site !== undefined)
      .filter(isLocated);
    if (ends.length < 2 || ends.some((site) => site.closed)) continue;
    const line = L.polyline(
      ends.map((site) => planMap.positionOf(site)),
      { renderer, color: ALERT, weight: 1.5, dashArray: "3 5", interactive: false },
    );
    overlay.addLayer(line);
    const icon = L.divIcon({ className: "barred", html: "×", iconSize: [18, 18] });
    const cross = L.marker(line.getCenter(), {
      icon,
      keyboard: false,
      title: `Barred: ${laneLabel(from, to)}`,
    });
    overlay.addLayer(cross.on("click", ({ latlng }) => planMap.fire("barclick", { from, to, latlng })));
  }
}

function showSelection() {
  if (!planMap) return;
  const site = state.selected && siteOf(opened().study, state.selected);
  if (!site || !isLocated(site)) return ring.remove();
  const [{ leaflet }, position] = [planMap, planMap.positionOf(site)];
  const isNew = !leaflet.hasLayer(ring) || !ring.getLatLng().equals(position);
  ring.setLatLng(position).addTo(leaflet);
  if (isNew && !leaflet.getBounds().contains(position))
    leaflet.panInside(position, { padding: [80, 80], animate: false });
}

watch(({ work, isChoosingInput, adding }) => [shown() ?? work?.study, isChoosingInput, !adding], render);
watch(({ work, selected }) => [selected, work?.study], showSelection);
