// SPDX-License-Identifier: BSD-3-Clause
// One or two pictures that zoom and move together.

import { $, element } from "./dom.js";

const LARGEST_PIXEL = 64; // on the screen, at the deepest zoom
const FRAMED_SHARE = 0.4; // of the pane, that an object gone to takes up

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
  for (const image of $("frame").querySelectorAll("img, canvas")) {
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
export function zoomBy(factor, [right, down] = [0, 0]) {
  if (!viewer.firstChild) return;
  const before = fit() * view.zoom;
  view.zoom = clamp(view.zoom * factor, 1, Math.max(LARGEST_PIXEL / fit(), 1));
  const shift = 1 / before - 1 / (fit() * view.zoom);
  view.x += right * shift;
  view.y += down * shift;
  layout();
}

export function moveBy(right, down) {
  if (!viewer.firstChild) return;
  const scale = fit() * view.zoom;
  view.x -= right / scale;
  view.y -= down / scale;
  layout();
}

/** Zoom to a box of the picture's pixels. */
export function frame(left, top, right, bottom) {
  if (!viewer.firstChild) return;
  const { clientWidth, clientHeight } = viewer.firstChild;
  const scale = FRAMED_SHARE
    * Math.min(clientWidth / (right - left), clientHeight / (bottom - top));
  zoomBy(scale / fit() / view.zoom);
  Object.assign(view, { x: (left + right) / 2, y: (top + bottom) / 2 });
  layout();
}

const paneAt = (x) => [...viewer.children].find(
  (pane) => x <= pane.getBoundingClientRect().right) ?? viewer.lastChild;

export function fromCenter({ x, y }) {
  const box = (paneAt(x) ?? viewer).getBoundingClientRect();
  return [x - box.x - box.width / 2, y - box.y - box.height / 2];
}

/** A point of the screen in the picture's pixels, and the size of those. */
export function inPicture(point) {
  const box = paneAt(point.x).firstChild.getBoundingClientRect();
  return {
    x: (point.x - box.x) / box.width * view.width,
    y: (point.y - box.y) / box.height * view.height,
    scale: box.width / view.width,
  };
}

/** The `place` and size of the picture, if it can be drawn on. */
export function place() {
  const at = viewer.firstChild?.place;
  return at && view.width && { ...at, width: view.width, height: view.height };
}

/** The pixel at a point of the screen, with its pane's `probe`; or null. */
export function pixelAt(point) {
  const pane = paneAt(point.x);
  if (!pane?.probe) return null;
  const [x, y] = Object.values(inPicture(point)).map(Math.floor);
  const inside = x >= 0 && x < view.width && y >= 0 && y < view.height;
  return inside ? { x, y, ...pane.probe } : null;
}

/**
 * Swap the panes in once loaded, unless newer ones were asked for. Each has
 * a `source`, and may have a `layer` to lie over it: an address or a Blob.
 * `probe` names the run to read pixels from, and `smooth` marks a plot.
 * `place` says which slice of which image it shows, pixel for pixel.
 */
export async function show(panes, title) {
  const mine = ++latest;
  const nodes = await Promise.all(panes.map((pane) => build(pane, title)));
  if (mine !== latest) return;
  const { naturalWidth: width, naturalHeight: height } = nodes[0].firstChild;
  const size = `${width} ${height}`;
  if (!views.has(size)) views.set(size, { width, height, zoom: 1, x: 0, y: 0 });
  view = Object.assign(views.get(size), { smooth: panes[0].smooth });
  viewer.replaceChildren(...nodes);
  layout();
  viewer.dispatchEvent(new Event("shown"));
}

async function build({ source, layer, probe, place, caption }, title) {
  const images = await Promise.all(
    [load(source, title), ...layer ? [load(layer, "")] : []]);
  const node =
    element("div", { class: "pane", "data-caption": caption }, ...images);
  node.classList.toggle("layered", Boolean(layer));
  return Object.assign(node, { probe, place });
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

new ResizeObserver(layout).observe(viewer);
