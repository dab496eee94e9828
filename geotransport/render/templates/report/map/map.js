// PlanMap: a plan on a Leaflet map, for the report and the planner. render/report/payload.py makes its data.
//
// Events: `siteclick` (site, latlng), `laneclick` (lane, latlng), `mapclick` (latlng) and `tilesfailed` (message).
// Longitudes in sites and events lie within ±180. `leaflet` itself runs on past 180, around `basemap.centre`.
// The option `headroom` keeps that many pixels free at the top when a plan is fitted.

const PANES = { ground: 150, marks: 400, highlight: 420, labels: 450 }; // Leaflet's tiles lie at 200.

class PlanMap extends L.Evented {
  static canUseTiles = CAN_USE_TILES;

  /** @param {HTMLElement} container @param {Basemap} basemap @param {MapOptions} options */
  static create(container, basemap, options = {}) {
    return new PlanMap(container, basemap, options);
  }

  /** @type {Drawing | null} */
  plan = null;
  #basemap;
  #ground;
  #legend;
  #tiles;
  #renderers;
  #sizes = sizing({ site: 1, recipient: 1, lane: 1, count: 0 }, 0);
  #headroom;
  /** @type {SiteMark[]} */
  #siteMarks = [];
  /** @type {LaneMark[]} */
  #laneMarks = [];
  #marks = L.featureGroup();
  #highlight = L.layerGroup();
  #tooltip = L.tooltip({ className: "plan-tooltip", direction: "top", offset: [0, -10], opacity: 1 });
  #time = new TimeControl(() => this.plan && this.show(this.plan));
  #scaleBar = L.control.scale({ imperial: false });
  #wholeZoom = NaN;
  /** @type {Drawing[] | null} */
  #fitted = null;

  /** @param {HTMLElement} container @param {Basemap} basemap @param {MapOptions} options */
  constructor(container, basemap, { legend, headroom = 0 }) {
    super();
    container.classList.add("plan-map");
    legend?.classList.add("plan-legend");
    const options = { zoomSnap: 0, minZoom: 0, maxZoom: 17, attributionControl: false, trackResize: false };
    const map = L.map(container, options).setView([0, basemap.centre], 1);
    this.leaflet = map;
    for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = `${zIndex}`;
    this.#legend = legend;
    this.#headroom = headroom;
    this.#renderers = {
      ground: L.canvas({ pane: "ground", padding: 0.2 }),
      marks: L.canvas({ pane: "marks", padding: 0.2, tolerance: 3 }),
      highlight: L.svg({ pane: "highlight" }), // Apart, so that pointing redraws none of the plan.
    };
    this.#scaleBar.addTo(map);
    this.#highlight.addTo(map);
    this.#marks
      .addTo(map)
      .on("mouseover", (event) => this.#point(event))
      .on("click", (event) => this.#point(event)) // A finger cannot hover.
      .on("mouseout", () => this.#unpoint())
      .on("click", ({ propagatedFrom, latlng }) => {
        const { site, lane } = propagatedFrom.own;
        this.fire(site ? "siteclick" : "laneclick", { site, lane, latlng: latlng.wrap() });
      });
    map.on({
      movestart: () => {
        this.#fitted = null;
      },
      zoomstart: () => map.getPane("labels")?.replaceChildren(),
      moveend: () => queueMicrotask(() => this.#label()), // After the renderers have had their turn.
      click: ({ latlng }) => this.#unpoint().fire("mapclick", { latlng: latlng.wrap() }),
    });
    new ResizeObserver(() => this.resize()).observe(container);
    this.#basemap = basemap;
  }

  /** Replaces the background. Follow it with `fit`. @param {Basemap} basemap */
  setBasemap(basemap) {
    this.#ground?.remove();
    this.#basemap = basemap;
    this.#ground = null;
    if (this.plan) this.show(this.plan);
    return this;
  }

  /** Replaces the plan and keeps the view. The first plan is fitted, unless `fit` has been called. */
  /** @param {Drawing} whole */
  show(whole) {
    if (Number.isNaN(this.#wholeZoom)) this.fit([whole]);
    this.#unpoint();
    this.#marks.clearLayers();
    this.plan = whole;
    const imperial = Boolean(whole.in_miles);
    if (imperial !== this.#scaleBar.options.imperial) {
      this.#scaleBar.remove();
      this.#scaleBar = L.control.scale({ imperial, metric: !imperial }).addTo(this.leaflet);
    }
    const plan = this.#time.apply(whole, this.leaflet);
    this.#ground ??= new Ground(this.#basemap, this.#renderers.ground).addTo(this.leaflet);
    this.#sizes = sizing(plan.scale, this.leaflet.getSize().x);
    const sites = Object.fromEntries(plan.sites.map((site) => [site.id, site]));
    // Small things lie on large ones, so that both show.
    const lanes = [...plan.lanes].sort((a, b) => b.units - a.units);
    // Among many fine lines, the other modes lie on the roads.
    const isOnTop = (lane) => Number(this.#sizes.isDense && Boolean(patternOf(plan, lane)));
    this.#laneMarks = this.#markLanes(
      plan,
      [...lanes].sort((a, b) => isOnTop(a) - isOnTop(b)),
      sites,
    );
    this.#siteMarks = this.#markSites(plan, lanes, sites);
    for (const mark of [...this.#laneMarks, ...this.#siteMarks]) this.#marks.addLayer(mark);
    this.#legend?.replaceChildren(...legendFor(plan, this.#sizes));
    this.#label();
    return this;
  }

  /** Brings all of these plans into view. @param {Drawing[]} plans */
  fit(plans = this.plan ? [this.plan] : []) {
    const map = this.leaflet;
    const bounds = L.latLngBounds(plans.flatMap((plan) => plan.sites.map((site) => this.positionOf(site))));
    for (const plan of plans) {
      const lanes = plan.lanes.filter((lane) => plan.scale.count <= MOST_ARROWS || patternOf(plan, lane));
      for (const lane of lanes) bounds.extend(L.latLngBounds(this.#line(lane, plan)));
    }
    const padding = map.getSize().multiplyBy(0.09);
    const paddingTopLeft = padding.add([0, this.#headroom]);
    const paddingBottomRight = padding.add([0, plans.some((plan) => plan.periods) ? TIME_CONTROL_HEIGHT : 0]);
    const isOnePlace = bounds.getNorthEast().equals(bounds.getSouthWest());
    const tightest = isOnePlace
      ? 9
      : map.getBoundsZoom(bounds, false, paddingBottomRight.add(paddingTopLeft));
    // The background has no streets, so a city is known by its outline and its districts: step back.
    this.#wholeZoom = tightest > 10 ? 10 + 0.55 * (tightest - 10) : tightest;
    map.fitBounds(bounds, { paddingBottomRight, paddingTopLeft, maxZoom: this.#wholeZoom, animate: false });
    this.#fitted = plans;
    return this;
  }

  /** Follows a change in the container's size at once. Only printing cannot wait for the observer to do so. */
  resize() {
    const [map, fitted] = [this.leaflet, this.#fitted];
    const { clientWidth, clientHeight } = map.getContainer();
    if (!clientWidth || map.getSize().equals([clientWidth, clientHeight])) return this;
    map.invalidateSize({ animate: false });
    if (fitted) this.fit(fitted);
    if (this.plan && sizing(this.plan.scale, clientWidth).shrink !== this.#sizes.shrink) this.show(this.plan);
    map.fire("moveend");
    this.#label();
    return this;
  }

  /** OpenStreetMap's tiles, over the built-in background. Nothing else is ever fetched. */
  setTiles(isOn) {
    this.#tiles ??= [
      new Tiles().on("tileerror", ({ error }) => this.#tilesFailed("status" in error && error.status)),
      L.control.attribution({
        prefix: '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors',
      }),
    ];
    for (const part of this.#tiles) isOn && CAN_USE_TILES ? part.addTo(this.leaflet) : part.remove();
    this.#label();
    return this;
  }

  /** Switches the tiles off, so that a server that has refused is not asked again. */
  #tilesFailed(status) {
    const why = status ? `OpenStreetMap answered with HTTP ${status}.` : "It needs the internet.";
    // Leaflet is not done with the tile yet.
    queueMicrotask(() =>
      this.setTiles(false).fire("tilesfailed", { message: `The street map could not be loaded. ${why}` }),
    );
  }

  /** The site that is drawn at this point of the container, if any. */
  siteAt(containerPoint) {
    const point = this.leaflet.containerPointToLayerPoint(containerPoint);
    return this.#siteMarks.findLast((mark) => mark._containsPoint(point))?.own.site;
  }

  /** Where anything with `lon` and `lat` lies on the Leaflet map. @param {Position} position */
  positionOf({ lon, lat }) {
    return L.latLng(lat, lon + turnTowards(this.#basemap.centre, lon));
  }

  /** @param {DrawnLane} drawnLane @param {Drawing} drawing */
  #line({ line }, { steps_per_deg: stepsPerDeg }) {
    return unpack(line, stepsPerDeg, turnTowards(this.#basemap.centre, line[0] / stepsPerDeg));
  }

  /** @param {DrawnSite} site */
  #radius(site) {
    return this.#sizes.radius(site, Math.max(0, this.leaflet.getZoom() - this.#wholeZoom));
  }

  /** @param {Drawing} plan @param {DrawnLane[]} lanes @param {Record<string, DrawnSite>} sites */
  #markSites(plan, lanes, sites) {
    const { isDense } = this.#sizes;
    const mainSource = new Map([...lanes].reverse().map((lane) => [lane.to, sites[lane.from]]));
    const place = (site) => `${site.lon} ${site.lat}`;
    const sourceAt = new Map(
      plan.sites.filter((site) => site.role !== "recipient").map((site) => [place(site), site]),
    );
    /** @param {DrawnSite} site */
    const layer = (site) =>
      site.closed ? 0 : !isDense ? 1 : site.role !== "recipient" ? 3 : site.share_left ? 2 : 1;
    // A lane may leave a map of the world by one side. Its destination is then drawn on that side too.
    const overTheEdge = new Map();
    for (const mark of this.#laneMarks) {
      const [site, end] = [sites[mark.own.lane.to], /** @type {L.LatLng} */ (mark.getLatLngs().at(-1))];
      if (Math.abs(end.lng - this.positionOf(site).lng) > 180) overTheEdge.set(site, end);
    }
    return [...new Map(plan.sites.map((site) => [site, this.positionOf(site)])), ...overTheEdge]
      .sort(([a], [b]) => layer(a) - layer(b) || b.size - a.size)
      .map(([site, position]) => {
        // Sites in one place would hide each other, so all but one move to its corner.
        const host = sourceAt.get(place(site)) ?? site;
        return new SiteMark(position, {
          site,
          fillColor: site.color ?? (isDense && mainSource.get(site.id)?.color),
          radiusNow: () => this.#radius(site),
          nudgeNow: () => (host === site ? 0 : this.#radius(host)),
          renderer: this.#renderers.marks,
          bubblingMouseEvents: false,
        });
      });
  }

  /** @param {Drawing} plan @param {DrawnLane[]} lanes @param {Record<string, DrawnSite>} sites */
  #markLanes(plan, lanes, sites) {
    const lines = lanes.map((lane) => this.#line(lane, plan));
    const patterns = lanes.map((lane) => patternOf(plan, lane));
    const widths = lanes.map((lane, at) =>
      Math.max(this.#sizes.width(lane.units), patterns[at] ? LEAST_PATTERNED : 0),
    );
    const rooms = widths.map((width, at) => roomFor(width, patterns[at]));
    const offsets = this.#sizes.isDense
      ? besideRoads(lanes, lines, rooms, patterns)
      : sideOffsets(lines, rooms);
    return lanes.map((lane, at) => {
      const style = { color: sites[lane.from].color ?? INK, weight: widths[at], pattern: patterns[at] };
      const options = { ...style, lane, renderer: this.#renderers.marks, bubblingMouseEvents: false };
      if (this.#sizes.isDense && !patterns[at]) {
        const line = L.polyline(lines[at], { ...options, opacity: 0.6, lineCap: "butt", lineJoin: "bevel" });
        return Object.assign(line, { own: options });
      }
      const gapNow = () => this.#radius(sites[lane.to]) + 3;
      return new ArrowMark(lines[at], { ...options, smoothFactor: 0.1, sideOffset: offsets[at], gapNow });
    });
  }

  #label() {
    if (!this.plan) return;
    const hasTiles = this.#tiles && this.leaflet.hasLayer(this.#tiles[0]);
    const labels = labelsFor(this.leaflet, {
      siteMarks: this.#siteMarks,
      laneMarks: this.#laneMarks,
      isDense: this.#sizes.isDense,
      basemap: hasTiles ? null : this.#basemap,
    });
    this.leaflet.getPane("labels")?.replaceChildren(...labels);
  }

  /** Shows the details of a site or a lane, and traces its lanes. */
  #point({ propagatedFrom: mark, latlng }) {
    /** @type {{ site?: DrawnSite, lane: DrawnLane }} */
    const { site, lane } = mark.own;
    const touches = (other) => other === lane || other.from === site?.id || other.to === site?.id;
    const asDrawn = (other) =>
      other.trail?.().map((part) => part.map((point) => this.leaflet.layerPointToLatLng(point))) ?? [
        other.getLatLngs(),
      ];
    const lines = this.#laneMarks.filter((other) => touches(other.own.lane)).flatMap(asDrawn);
    const style = { color: INK, weight: 1.5, interactive: false, renderer: this.#renderers.highlight };
    this.#highlight.clearLayers().addLayer(L.polyline(lines, style));

    const details = (site ?? lane).details.map((line) => element("div", "", line));
    const label = (id) => this.plan?.sites.find((other) => other.id === id)?.label;
    const heading = site ? site.label : `${label(lane.from)} → ${label(lane.to)}`;
    const content = element("div", "", element("b", "", heading), ...details);
    const anchor = site ? mark.getLatLng() : latlng;
    this.#tooltip.setContent(content).setLatLng(anchor).addTo(this.leaflet);
    this.#keepTooltipInside(anchor);
  }

  #keepTooltipInside(anchor) {
    const { x, y } = this.leaflet.latLngToContainerPoint(anchor);
    const { offsetWidth = 0, offsetHeight = 0 } = this.#tooltip.getElement() ?? {};
    const shift = clamp(x, offsetWidth / 2 + 4, this.leaflet.getSize().x - offsetWidth / 2 - 4) - x;
    const isAbove = y > offsetHeight + 24;
    L.setOptions(this.#tooltip, {
      direction: isAbove ? "top" : "bottom",
      offset: [shift, isAbove ? -10 : 10],
    });
    this.#tooltip.update();
  }

  #unpoint() {
    this.#tooltip.remove();
    this.#highlight.clearLayers();
    return this;
  }
}

Object.assign(window, { PlanMap });
