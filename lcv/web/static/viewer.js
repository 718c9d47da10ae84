// SPDX-License-Identifier: BSD-3-Clause
// One or two pictures that zoom and move together.

import { $, element } from "./dom.js";

const LARGEST_PIXEL = 64; // on the screen, at the deepest zoom
const WHEEL_PER_DOUBLING = 300; // pixels of scrolling: about three notches
const WHEEL_LINE = 33; // pixels, for a wheel that counts in lines
const KEY_STEP = 60; // pixels that an arrow key moves the picture

const viewer = $("viewer");
// One view for each picture size, so that zooming an image leaves plots alone.
const views = new Map();
let view; // zoom, as a multiple of the size that fits, and the centre's pixel
let latest = 0; // counts calls of show, so that a slow load is dropped

const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

/** Screen pixels for each pixel of the picture, when all of it shows. */
function fit() {
  const { clientWidth, clientHeight } = viewer.firstChild;
  return Math.min(clientWidth / view.width, clientHeight / view.height);
}

function layout() {
  if (!viewer.firstChild) return;
  const { clientWidth, clientHeight } = viewer.firstChild;
  const scale = fit() * view.zoom;
  // The picture covers its pane as far as it can, and is otherwise centred.
  const center = (at, size, room) => {
    const margin = Math.min(room / scale, size) / 2;
    return clamp(at, margin, size - margin);
  };
  view.x = center(view.x, view.width, clientWidth);
  view.y = center(view.y, view.height, clientHeight);
  for (const image of viewer.querySelectorAll("img")) {
    Object.assign(image.style, {
      width: `${view.width * scale}px`,
      height: `${view.height * scale}px`,
      left: `${clientWidth / 2 - view.x * scale}px`,
      top: `${clientHeight / 2 - view.y * scale}px`,
    });
    image.classList.toggle("crisp", scale >= 1 && !view.smooth);
  }
  viewer.classList.toggle("zoomed", view.zoom > 1);
  $("zoom-fit").textContent =
    view.zoom === 1 ? "Fit" : `${Number(view.zoom.toPrecision(2))}\u00d7`;
}

/** Zoom about a point, given in screen pixels from the pane's centre. */
function zoomBy(factor, [right, down] = [0, 0]) {
  if (!viewer.firstChild) return;
  const before = fit() * view.zoom;
  view.zoom = clamp(view.zoom * factor, 1, Math.max(LARGEST_PIXEL / fit(), 1));
  const shift = 1 / before - 1 / (fit() * view.zoom);
  view.x += right * shift;
  view.y += down * shift;
  layout();
}

function moveBy(right, down) {
  if (!viewer.firstChild) return;
  const scale = fit() * view.zoom;
  view.x -= right / scale;
  view.y -= down / scale;
  layout();
}

const paneAt = (x) => [...viewer.children].find(
  (pane) => x <= pane.getBoundingClientRect().right) ?? viewer.lastChild;

function fromCenter({ x, y }) {
  const box = (paneAt(x) ?? viewer).getBoundingClientRect();
  return [x - box.x - box.width / 2, y - box.y - box.height / 2];
}

/** The pixel at a point of the screen, with its pane's `probe`; or null. */
export function pixelAt(point) {
  const pane = paneAt(point.x);
  if (!pane?.probe) return null;
  const box = pane.firstChild.getBoundingClientRect();
  const x = Math.floor((point.x - box.x) / box.width * view.width);
  const y = Math.floor((point.y - box.y) / box.height * view.height);
  const inside = x >= 0 && x < view.width && y >= 0 && y < view.height;
  return inside ? { x, y, ...pane.probe } : null;
}

/**
 * Swap the panes in once loaded, unless newer ones were asked for. Each has
 * a `source`, and may have a `layer` to lie over it: an address or a Blob.
 * `probe` names the run to read pixels from, and `smooth` marks a plot.
 */
export async function show(panes, caption) {
  const mine = ++latest;
  const nodes = await Promise.all(panes.map((pane) => build(pane, caption)));
  if (mine !== latest) return;
  const { naturalWidth: width, naturalHeight: height } = nodes[0].firstChild;
  const size = `${width} ${height}`;
  if (!views.has(size)) views.set(size, { width, height, zoom: 1, x: 0, y: 0 });
  view = Object.assign(views.get(size), { smooth: panes[0].smooth });
  viewer.replaceChildren(...nodes);
  layout();
  viewer.dispatchEvent(new Event("shown"));
}

async function build({ source, layer, probe }, caption) {
  const images = await Promise.all(
    [load(source, caption), ...layer ? [load(layer, "")] : []]);
  const node = element("div", { class: "pane" }, ...images);
  node.classList.toggle("layered", Boolean(layer));
  return Object.assign(node, { probe });
}

async function load(source, alt) {
  const isBlob = source instanceof Blob;
  const src = isBlob ? URL.createObjectURL(source) : source;
  const image = element("img", { src, alt, draggable: false });
  await image.decode().catch(() => {
    image.alt = "This picture could not be loaded.";
  });
  if (isBlob) URL.revokeObjectURL(src);
  return image;
}

/** Show nothing, and forget every zoom. */
export function clear() {
  latest++;
  views.clear();
  viewer.replaceChildren();
  viewer.dispatchEvent(new Event("shown"));
}

// One pointer drags the picture, and two pinch it.
const pointers = new Map();

function grip() {
  const [a, b = a] = pointers.values();
  const spread = Math.hypot(a.x - b.x, a.y - b.y);
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, spread };
}

viewer.addEventListener("pointerdown", ({ button, pointerId, x, y }) => {
  if (button !== 0) return;
  viewer.setPointerCapture(pointerId);
  pointers.set(pointerId, { x, y });
});
viewer.addEventListener("pointermove", ({ pointerId, x, y }) => {
  if (!pointers.has(pointerId)) return;
  const before = grip();
  pointers.set(pointerId, { x, y });
  const now = grip();
  moveBy(now.x - before.x, now.y - before.y);
  if (before.spread) zoomBy(now.spread / before.spread, fromCenter(now));
});
for (const type of ["pointerup", "pointercancel"]) {
  viewer.addEventListener(type, ({ pointerId }) => pointers.delete(pointerId));
}
viewer.addEventListener("wheel", (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? WHEEL_LINE : 1);
  zoomBy(2 ** (-pixels / WHEEL_PER_DOUBLING), fromCenter(event));
}, { passive: false });

const zoomIn = $("zoom-in").onclick = () => zoomBy(2);
const zoomOut = $("zoom-out").onclick = () => zoomBy(1 / 2);
const zoomToFit = $("zoom-fit").onclick = viewer.ondblclick = () => zoomBy(0);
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
new ResizeObserver(layout).observe(viewer);
