// The sizes of marks, and sites on Leaflet's canvas. Suppliers are squares, depots diamonds and recipients circles.

const [INK, FAINT, PAPER, ALERT, FAR] = ["#1f252b", "#a5abb1", "#ffffff", "#d7102f", "#ffd21f"];
const HALF_SIDE = Math.sqrt(Math.PI) / 2; // Of a square with the area of a circle of radius 1.
const TALLEST_STOCK = 36;
const MOST_ARROWS = 80;
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** Sizes in pixels. A dense plan has fine lanes, and dots that grow as the reader zooms in. */
/** @param {Scale} scale */
function sizing(scale, mapWidth) {
  const shrink = clamp(mapWidth / 720, 0.62, 1);
  const isDense = scale.count > MOST_ARROWS;
  const [thinnest, widest] = !isDense ? [1.4, 11] : scale.count < 1000 ? [0.9, 4] : [0.5, 2.5];
  const root = (size, largest) => Math.sqrt(size / (largest || 1));
  return {
    isDense,
    shrink,
    width: (units) => Math.max(thinnest, (widest * shrink * units) / scale.lane),
    /** @param {DrawnSite} site */
    radius(site, zoomedIn) {
      if (site.closed) return 4.5 * shrink;
      if (!isDense) return Math.max(4, 14 * shrink * root(site.size, scale.site));
      if (site.role !== "recipient") return Math.max(4, 10 * shrink * root(site.size, scale.site));
      const largest = clamp((150 / Math.sqrt(scale.count)) * shrink * 1.6 ** zoomedIn, 2, 7 + zoomedIn);
      return largest * Math.max(0.45, root(site.size, scale.recipient));
    },
  };
}

function outline(role, { x, y }, radius) {
  const path = new Path2D();
  const half = radius * HALF_SIDE;
  if (role === "supplier") path.rect(x - half, y - half, 2 * half, 2 * half);
  else if (role === "recipient") path.arc(x, y, radius, 0, 2 * Math.PI);
  else
    for (const [dx, dy] of [
      [1, 0],
      [0, 1],
      [-1, 0],
      [0, -1],
    ]) {
      path.lineTo(x + dx * half * Math.SQRT2, y + dy * half * Math.SQRT2);
    }
  path.closePath();
  return path;
}

/** The corner, width and height of a bar to a site's left, as tall as its stock is large. */
function stockBar({ x, y }, radius, share) {
  const height = Math.max(1.5, TALLEST_STOCK * share);
  return { left: x - 1.3 * radius - 8, top: y + radius - height, width: 6, height };
}

/** @param {CanvasRenderingContext2D} context */
function paintStock(context, { left, top, width, height }) {
  Object.assign(context, { fillStyle: INK, strokeStyle: PAPER, lineWidth: 2 });
  context.strokeRect(left, top, width, height);
  context.fillRect(left, top, width, height);
}

/** A supplier empties from the top as supply goes unused; a recipient's unmet share is a red slice. */
/** @param {CanvasRenderingContext2D} context @param {SiteLook} site */
function paintSite(context, site, point, radius, color) {
  const [path, left] = [outline(site.role, point, radius), site.share_left ?? 0];
  const isShort = site.role === "recipient" && left > 0;
  const isDot = site.role === "recipient" && color && !isShort && !site.far;
  Object.assign(context, { globalAlpha: 1, lineJoin: "miter", strokeStyle: PAPER });
  context.lineWidth = isDot ? Math.min(radius / 2.5, 1.5) : 3;
  context.stroke(path);
  context.fillStyle = site.far ? FAR : color && !site.closed && !left ? color : PAPER;
  context.fill(path);
  if (isDot) return;
  if (site.share_stocked) paintStock(context, stockBar(point, radius, site.share_stocked));
  if (isShort) {
    context.beginPath();
    context.moveTo(point.x, point.y);
    context.arc(point.x, point.y, radius, -Math.PI / 2, (2 * left - 0.5) * Math.PI);
    context.fillStyle = ALERT;
    context.fill();
  } else if (left && !site.closed) {
    const half = radius * HALF_SIDE;
    context.fillStyle = color;
    context.fillRect(point.x - half, point.y + half, 2 * half, -2 * half * (1 - left));
  }
  Object.assign(context, { lineWidth: 1.2, strokeStyle: site.closed ? FAINT : isShort ? ALERT : INK });
  context.stroke(path);
}

/** `radiusNow` and `nudgeNow` give pixels at the present zoom. */
class SiteMark extends L.CircleMarker {
  /** @param {L.LatLng} position @param {SiteOptions} options */
  constructor(position, options) {
    super(position, { ...options, radius: 0 });
    this.own = options;
  }

  _project() {
    this._radius = this.own.radiusNow();
    const nudge = this.own.nudgeNow();
    this._point = this._map.latLngToLayerPoint(this._latlng).add([nudge, nudge]);
    this._updateBounds();
  }

  /** Where the site is drawn, as a layer point. */
  spot() {
    return this._point;
  }

  _clickTolerance() {
    return 0.3 * this._radius + 3; // A diamond's corners lie outside its radius.
  }

  _updatePath() {
    if (!this._renderer._drawing || this._empty()) return;
    paintSite(this._renderer._ctx, this.own.site, this._point, this._radius, this.own.fillColor);
  }
}
