// The lanes of a small plan: arrows that run side by side where they share a road.

const MOST_OFFSET = 24;

/** For each lane, how many pixels to the side it runs. Lanes come widest first, and the widest keeps its road. */
function sideOffsets(lines, widths) {
  const stretches = lines.map((line) => new Set(line.slice(1).map((to, at) => `${line[at]} ${to}`)));
  const offsets = [];
  stretches.forEach((own, lane) => {
    const taken = offsets
      .map((offset, other) => ({
        offset,
        other,
        clearance: (widths[lane] + widths[other]) / 2 + 1.5,
        shared: [...own].filter((stretch) => stretches[other].has(stretch)).length,
      }))
      .filter(({ shared }) => shared)
      .sort((a, b) => b.shared - a.shared);
    const side = taken.length ? sideOf(lines[lane], lines[taken[0].other]) : 1;
    const free = [
      0,
      ...taken.flatMap(({ offset, clearance }) => [offset + side * clearance, offset - side * clearance]),
    ]
      .filter((spot) => taken.every(({ offset, clearance }) => Math.abs(spot - offset) > clearance - 0.01))
      .sort((a, b) => Math.abs(a) - Math.abs(b));
    offsets.push(clamp(free[0], -MOST_OFFSET, MOST_OFFSET));
  });
  return offsets;
}

/** In a dense plan: lanes by other modes run side by side, and those that follow a road keep to its right. */
function besideRoads(lanes, lines, widths, patterns) {
  const offsets = lanes.map(() => 0);
  const others = [...lanes.keys()].filter((at) => patterns[at]);
  const among = others.slice(0, MOST_ARROWS);
  const apart = sideOffsets(
    among.map((at) => lines[at]),
    among.map((at) => widths[at]),
  );
  others.forEach((at, rank) => {
    const offset = apart[rank] ?? 0;
    const isOffRoad = ["sea", "air"].includes(lanes[at].mode);
    offsets[at] = isOffRoad ? offset : (offset < 0 ? -1 : 1) * (widths[at] / 2 + 3) + offset;
  });
  return offsets;
}

/** 1 if a line lies to the right of another's course, else -1. Keeping to that side avoids a crossing. */
function sideOf(line, other) {
  const [start, end] = [other[0], other.at(-1)];
  const rightness = ({ lat, lng }) =>
    (lng - start.lng) * (end.lat - start.lat) - (lat - start.lat) * (end.lng - start.lng);
  return rightness(line[0]) + rightness(line.at(-1)) < 0 ? -1 : 1;
}

function shiftedRight(points, offset) {
  return points.map((point, at) => {
    const [from, to] = [points[Math.max(at - 1, 0)], points[Math.min(at + 1, points.length - 1)]];
    return point.add(L.point(from.y - to.y, to.x - from.x).multiplyBy(offset / (from.distanceTo(to) || 1)));
  });
}

/** The line up to where it first comes within `reach` of its own end. */
function stoppedShort(points, reach) {
  const end = points.at(-1);
  const inside = points.findIndex((point) => point.distanceTo(end) <= reach);
  if (inside < 1) return [];
  let [far, near] = [points[inside - 1], points[inside]];
  for (let step = 0; step < 16; step++) {
    const middle = far.add(near).divideBy(2);
    if (middle.distanceTo(end) > reach) far = middle;
    else near = middle;
  }
  return [...points.slice(0, inside), far];
}

/** Chaikin's corner cutting, by a few pixels at most, so that a wide lane bends but keeps to its road. */
function rounded(points) {
  const inner = points.slice(1).flatMap((to, at) => {
    const share = Math.min(0.25, 6 / to.distanceTo(points[at]));
    const step = to.subtract(points[at]).multiplyBy(share);
    return [points[at].add(step), to.subtract(step)];
  });
  return [points[0], ...inner, points.at(-1)];
}

/** `gapNow` gives the room to leave at the destination. */
class ArrowMark extends L.Polyline {
  /** @param {L.LatLng[]} line @param {ArrowOptions} options */
  constructor(line, options) {
    super(line, options);
    this.own = options;
  }

  _project() {
    super._project();
    const { weight, sideOffset, gapNow } = this.own;
    const line = rounded(rounded(shiftedRight(L.LineUtil.simplify(this._rings[0], 2), sideOffset)));
    const [end, length] = [line.at(-1), 6 + weight];
    const shaft = stoppedShort(line, gapNow() + length);
    this.head = null;
    if (!shaft.length) return;
    const base = shaft.at(-1);
    const along = end.subtract(base).divideBy(end.distanceTo(base));
    const across = L.point(-along.y, along.x).multiplyBy(3 + 0.7 * weight);
    this.head = [base.add(across), base.add(along.multiplyBy(length)), base.subtract(across)];
    this._rings = [[...shaft, base.add(along)]];
  }

  _clickTolerance() {
    return this.own.weight + 3;
  }

  _updatePath() {
    if (!this._renderer._drawing) return;
    const [context, { color, weight, pattern }] = [this._renderer._ctx, this.own];
    const [shaft, head] = [new Path2D(), new Path2D()];
    for (const part of this._parts)
      for (const [at, { x, y }] of part.entries()) shaft[at ? "lineTo" : "moveTo"](x, y);
    for (const { x, y } of this.head ?? []) head.lineTo(x, y);
    paintLane(context, shaft, color, weight, pattern);
    context.fillStyle = color ?? INK;
    context.fill(head);
  }

  /** Where the lane is drawn, as layer points. */
  trail() {
    return this._parts;
  }
}
