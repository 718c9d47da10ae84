// SPDX-License-Identifier: BSD-3-Clause
// Paints strokes on a canvas that has a pixel for each of the image's.
//
// A stroke goes to the `place` of the picture on the screen, which for a moment
// may not be the slice or the image that was last asked for.

import { $ } from "./dom.js";
import { fromPlane, strokesOf, toPlane } from "./strokes.js";
import * as viewer from "./viewer.js";

export const ERASER = -1;
const PEN_ERASER = 32; // the bit of a pen's other end, in an event's buttons

const canvas = $("strokes"), context = canvas.getContext("2d");
/** `number` is a class, ERASER, or null to move the picture. */
export const brush = { on: false, number: 1, colors: [], ondrawn: null };
let stroke = null; // the one being drawn

const place = () => brush.on && viewer.place();
export const canDraw = () => Boolean(place()) && brush.number !== null;

function paint(y, start, stop, number) {
  context.fillStyle = brush.colors[number];
  context[number === ERASER ? "clearRect" : "fillRect"](
    start, y, stop - start, 1);
}

/** Show the strokes of the picture on the screen. */
export function redraw() {
  const at = place();
  $("viewer").classList.toggle("drawing", canDraw());
  if (stroke && (at?.key !== stroke.key || at.z !== stroke.z)) return finish();
  if (stroke) return;
  canvas.hidden = !at;
  if (!at) return;
  Object.assign(canvas, { width: at.width, height: at.height }); // clears it
  for (const span of strokesOf(at.key).slices[at.z]?.spans ?? []) {
    paint(...span);
  }
}

/** Mark each pixel whose centre is in a disc, and the one at its centre. */
function dab(x, y, radius) {
  const { plane, width, height, number } = stroke;
  const mark = (row, start, stop) => {
    [start, stop] = [Math.max(start, 0), Math.min(stop, width)];
    if (row < 0 || row >= height || start >= stop) return;
    plane.fill(number + 1, row * width + start, row * width + stop);
    paint(row, start, stop, number);
  };
  mark(Math.floor(y), Math.floor(x), Math.floor(x) + 1);
  for (let row = Math.round(y - radius); row + 0.5 <= y + radius; row++) {
    const reach = Math.sqrt(Math.max(radius ** 2 - (row + 0.5 - y) ** 2, 0));
    mark(row, Math.round(x - reach), Math.round(x + reach));
  }
}

/** Start a stroke, if there is a brush and a picture for it. */
export function begin(event) {
  if (!canDraw()) return false;
  const at = place();
  const { spans = [] } = strokesOf(at.key).slices[at.z] ?? {};
  const number = event.buttons & PEN_ERASER ? ERASER : brush.number;
  stroke = { ...at, number, plane: toPlane({ ...at, spans }) };
  extend(event);
  return true;
}

/** The size is in pixels of the screen, so zooming in makes it finer. */
export function extend(point) {
  if (!stroke) return;
  const { x, y, scale } = viewer.inPicture(point);
  const radius = $("size").value / 2 / scale, from = stroke.last ?? { x, y };
  const length = Math.hypot(x - from.x, y - from.y);
  const steps = Math.ceil(length / Math.max(radius / 4, 0.5));
  for (let i = 0; i <= steps; i++) {
    const back = i / (steps || 1);
    dab(x + back * (from.x - x), y + back * (from.y - y), radius);
  }
  stroke.last = { x, y };
}

/** End the stroke. One that is not to be kept leaves no trace. */
export function finish(keep = true) {
  if (!stroke) return;
  const { key, z, plane, width, height } = stroke;
  stroke = null;
  const changed =
    keep && strokesOf(key).edit({ [z]: fromPlane(plane, width, height) });
  redraw();
  if (changed) brush.ondrawn();
}

$("viewer").addEventListener("shown", redraw);
$("viewer").addEventListener("pointermove", ({ x, y, pointerType }) => {
  const box = $("frame").getBoundingClientRect();
  const size = pointerType === "touch" ? 0 : $("size").value;
  Object.assign($("tip").style, {
    left: `${x - box.x}px`, top: `${y - box.y}px`, width: `${size}px`,
  });
});
