// SPDX-License-Identifier: BSD-3-Clause
// Mouse, pen, fingers and keys on the picture: which draw, move or zoom it.

import * as brush from "./brush.js";
import { $ } from "./dom.js";
import { fromCenter, moveBy, zoomBy } from "./viewer.js";

const WHEEL_PER_DOUBLING = 300; // pixels of scrolling: about three notches
const WHEEL_LINE = 33; // pixels, for a wheel that counts in lines
const KEY_STEP = 60; // pixels that an arrow key moves the picture
const PINCH_START = 24; // pixels that a finger may slip before the second lands
const DRAWING_BUTTONS = [0, 5]; // the main one, and a pen's eraser

const viewer = $("viewer");
const pointers = new Map(); // one drags the picture, and two pinch it
let drawing = null; // the pointer that draws, and how far it has come
let hasPen = false; // a hand rests on the screen, so fingers no longer draw

function grip() {
  const [a, b = a] = pointers.values();
  const spread = Math.hypot(a.x - b.x, a.y - b.y);
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, spread };
}

viewer.addEventListener("pointerdown", (event) => {
  const { pointerId: id, pointerType: type, x, y } = event;
  if (drawing && drawing.type !== "touch") return;
  if (drawing) { // a second finger, or the pen after its hand
    brush.finish(type === "touch" && drawing.length > PINCH_START);
    pointers.set(drawing.id, drawing);
    drawing = null;
  }
  if (type === "pen") hasPen = true;
  if (type !== "touch") pointers.clear();
  viewer.setPointerCapture(id);
  const draws = DRAWING_BUTTONS.includes(event.button) && !event.shiftKey
    && !pointers.size && !(hasPen && type === "touch");
  if (draws && brush.begin(event)) drawing = { id, type, x, y, length: 0 };
  else pointers.set(id, { x, y });
});

viewer.addEventListener("pointermove", (event) => {
  const { pointerId: id, x, y } = event;
  if (id === drawing?.id) {
    // A fast hand makes more points than there are frames.
    [...event.getCoalescedEvents?.() ?? [], event].forEach(brush.extend);
    drawing.length += Math.hypot(x - drawing.x, y - drawing.y);
    Object.assign(drawing, { x, y });
  } else if (pointers.has(id)) {
    const before = grip();
    pointers.set(id, { x, y });
    const now = grip();
    moveBy(now.x - before.x, now.y - before.y);
    if (before.spread) zoomBy(now.spread / before.spread, fromCenter(now));
  }
});

for (const end of ["pointerup", "pointercancel"]) {
  viewer.addEventListener(end, ({ pointerId: id, pointerType: type }) => {
    pointers.delete(id);
    if (id !== drawing?.id) return;
    drawing = null;
    // The system cancels a touch that it finds to be a palm.
    brush.finish(end === "pointerup" || type !== "touch");
  });
}

viewer.addEventListener("wheel", (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? WHEEL_LINE : 1);
  zoomBy(2 ** (-pixels / WHEEL_PER_DOUBLING), fromCenter(event));
}, { passive: false });

const zoomIn = $("zoom-in").onclick = () => zoomBy(2);
const zoomOut = $("zoom-out").onclick = () => zoomBy(1 / 2);
const zoomToFit = $("zoom-fit").onclick = () => zoomBy(0);
viewer.ondblclick = () => brush.canDraw() || zoomToFit();
viewer.oncontextmenu = () => !brush.canDraw(); // that button then drags

const KEYS = {
  "+": zoomIn, "=": zoomIn, "-": zoomOut, "0": zoomToFit,
  ArrowLeft: () => moveBy(KEY_STEP, 0), ArrowRight: () => moveBy(-KEY_STEP, 0),
  ArrowUp: () => moveBy(0, KEY_STEP), ArrowDown: () => moveBy(0, -KEY_STEP),
};
viewer.addEventListener("keydown", (event) => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  KEYS[event.key]();
});
