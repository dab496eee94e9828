// Each mode's pattern of line. model/strokes.py declares them, in points.

const PX_PER_PT = 4 / 3;
const LEAST_PATTERNED = 2;

/** @param {Drawing} plan @param {DrawnLane} lane The pattern of its mode; none for a solid line. */
const patternOf = (plan, lane) => plan.modes?.find(({ mode, dashes }) => mode === lane.mode && dashes.length);

/** The width that a line takes up. @param {Pattern} [pattern] */
const roomFor = (width, pattern) => width + (pattern?.tie ?? 0) * PX_PER_PT;

/** A white casing keeps lanes apart where they cross. */
/** @param {CanvasRenderingContext2D} context @param {Path2D} path @param {Pattern} [pattern] */
function paintLane(context, path, color, width, pattern) {
  const stroke = (strokeStyle, lineWidth, dashes = [], lineCap = "butt") => {
    Object.assign(context, { globalAlpha: 1, lineJoin: "round", strokeStyle, lineWidth, lineCap });
    context.setLineDash(dashes);
    context.stroke(path);
    context.setLineDash([]);
  };
  stroke(PAPER, width + 2);
  if (!pattern?.dashes.length || pattern.tie) stroke(color, width);
  if (!pattern?.dashes.length) return;
  const dashes = pattern.dashes.map(
    (beats) => beats * (pattern.beat[0] * PX_PER_PT + pattern.beat[1] * width),
  );
  if (pattern.dotted) stroke(color, width, [0.01, dashes[1] + width], "round");
  else stroke(color, roomFor(width, pattern), dashes);
}
