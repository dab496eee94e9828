// Clicks and drags on the map.

import { moveSite, setBarred, setClosed } from "./actions.js";
import { tryDepotAt, tryDepotIn } from "./depots.js";
import { editDetails } from "./details.js";
import { button, element } from "./dom.js";
import { siteOf } from "./edits.js";
import { onMapReady } from "./map.js";
import { townNear } from "./opportunities.js";
import { laneLabel, opened, state, update, watch } from "./state.js";
import { sure } from "./sure.js";

const DRAG_PX = 5;
/** Among more sites than this, a drag on a recipient is meant for the map, unless it is selected. */
const MOST_LOOSE_SITES = 150;

/** @param {PlanMap} planMap */
function offerMenus(planMap) {
  const { leaflet } = planMap;
  const popup = L.popup({
    closeOnClick: false,
    offset: [0, -6],
    minWidth: 290,
    maxWidth: 320,
    autoPanPaddingTopLeft: [10, 50],
  });

  function menu(latlng, title, lines, actions) {
    const buttons = Object.entries(actions).map(([text, act]) =>
      button(text, () => {
        popup.remove();
        act();
      }),
    );
    const content = element(
      "div",
      {},
      element("b", {}, title),
      lines.map((line) => element("div", {}, line)),
    );
    content.append(element("div.actions", {}, buttons));
    popup
      .setLatLng(planMap.positionOf({ lon: latlng.lng, lat: latlng.lat }))
      .setContent(content)
      .openOn(leaflet);
  }

  /** While a site is being placed, a click anywhere places it. */
  /** @type {<T extends `${string}click` & keyof PlanMapEvents>(type: T, listener: Listener<T>) => unknown} */
  const on = (type, listener) =>
    planMap.on(type, (event) => {
      if (state.placing) moveSite(state.placing, event.latlng);
      else if (state.adding && type === "laneclick") tryDepotAt(event.latlng);
      else listener(event);
    });

  on("siteclick", ({ site: { id, label, details, lat, lon } }) => {
    const site = siteOf(opened().study, id);
    if (!site) return;
    update({ selected: id });
    menu({ lat, lng: lon }, label, [...details, element("span.fine", {}, "Drag it to move it.")], {
      [site.closed ? "Open this site" : "Close this site"]: () => setClosed(id, !site.closed),
      ...(site.role === "recipient" && {
        "Try a depot here": () => tryDepotIn({ name: site.name, lat, lon }),
      }),
      "More…": () => editDetails(id),
    });
  });
  on("laneclick", ({ lane: { from, to, details }, latlng }) =>
    menu(latlng, laneLabel(from, to), details, {
      "Bar this lane": () => setBarred(from, to, true),
      "Try a depot here": () => tryDepotAt(latlng),
    }),
  );
  on("barclick", ({ from, to, latlng }) =>
    menu(latlng, laneLabel(from, to), ["Barred"], { "Allow this lane": () => setBarred(from, to, false) }),
  );
  on("mapclick", ({ latlng }) => {
    if (!popup.isOpen()) return tryDepotAt(latlng, townNear(latlng));
    popup.remove();
    update({ selected: null });
  });
  watch(
    ({ work }) => [work],
    () => popup.remove(),
  );
  addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    popup.remove();
    update({ placing: null, adding: null });
  });
}

/** @param {PlanMap} planMap */
function allowDragging(planMap) {
  const { leaflet } = planMap;
  const container = leaflet.getContainer();
  const ghost = L.marker([0, 0], {
    icon: L.divIcon({ className: "ghost", iconSize: [20, 20] }),
    interactive: false,
  });
  let hasDragged = false;

  function begin(down) {
    hasDragged = false;
    if (
      down.button ||
      !down.isPrimary ||
      down.target.closest(".leaflet-control, .leaflet-popup, .leaflet-marker-icon")
    )
      return;
    const site = planMap.siteAt(leaflet.mouseEventToContainerPoint(down));
    const isLoose =
      site?.role !== "recipient" ||
      site.id === state.selected ||
      sure(planMap.plan).sites.length <= MOST_LOOSE_SITES;
    if (!site || !isLoose) return;
    leaflet.dragging.disable();
    const gesture = new AbortController();
    const follow = (type, listener) => addEventListener(type, listener, { signal: gesture.signal });
    const end = () => {
      gesture.abort();
      ghost.remove();
      container.classList.remove("dragging");
      leaflet.dragging.enable();
    };
    follow("pointermove", (event) => {
      hasDragged ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > DRAG_PX;
      if (!hasDragged) return;
      container.classList.add("dragging");
      ghost.setLatLng(leaflet.mouseEventToLatLng(event)).addTo(leaflet);
    });
    follow("pointerup", (event) => {
      end();
      if (hasDragged) moveSite(site.id, leaflet.mouseEventToLatLng(event).wrap());
    });
    follow("pointercancel", end);
    follow("keydown", ({ key }) => key === "Escape" && end());
  }

  container.addEventListener("pointerdown", begin, true);
  // The click that ends a drag is no click on the map.
  container.addEventListener(
    "click",
    (event) => {
      if (!hasDragged) return;
      hasDragged = false;
      event.stopPropagation();
    },
    true,
  );
}

onMapReady(offerMenus);
onMapReady(allowDragging);
