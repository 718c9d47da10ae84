// SPDX-License-Identifier: BSD-3-Clause
// One or two pictures that zoom and scroll together.

import { $, element } from "./dom.js";

let zoom = 1; // as a multiple of the size that fits
let turn = 0;

function layout() {
  for (const pane of $("viewer").children) {
    const image = pane.firstChild;
    const fit = Math.min((pane.offsetWidth - 1) / image.naturalWidth,
      (pane.offsetHeight - 1) / image.naturalHeight);
    image.style.width = `${image.naturalWidth * fit * zoom}px`;
    image.classList.toggle("crisp", fit * zoom >= 1);
  }
  $("zoom-fit").textContent = zoom === 1 ? "Fit" : `${zoom}\u00d7`;
}

function scrollAll(left, top) {
  for (const pane of $("viewer").children) pane.scrollTo(left, top);
}

function setZoom(value) {
  const pane = $("viewer").firstChild;
  if (!pane) return;
  const x = (pane.scrollLeft + pane.clientWidth / 2) / pane.scrollWidth;
  const y = (pane.scrollTop + pane.clientHeight / 2) / pane.scrollHeight;
  zoom = Math.min(Math.max(value, 1), 32);
  layout();
  scrollAll(x * pane.scrollWidth - pane.clientWidth / 2,
    y * pane.scrollHeight - pane.clientHeight / 2);
}

/** Swap the pictures in once loaded, unless newer ones were asked for. */
export async function show(sources, caption) {
  const mine = ++turn;
  const images = sources.map((src) => element("img", { src, alt: caption }));
  await Promise.allSettled(images.map((image) => image.decode()));
  if (mine !== turn) return;
  const { scrollLeft = 0, scrollTop = 0 } = $("viewer").firstChild ?? {};
  $("viewer").replaceChildren(...images.map((image) => {
    const pane = element("div", { class: "pane", tabindex: 0 }, image);
    pane.onscroll = () => scrollAll(pane.scrollLeft, pane.scrollTop);
    return pane;
  }));
  layout();
  scrollAll(scrollLeft, scrollTop);
}

export const resetZoom = () => setZoom(1);

$("zoom-in").onclick = () => setZoom(zoom * 2);
$("zoom-out").onclick = () => setZoom(zoom / 2);
$("zoom-fit").onclick = resetZoom;
new ResizeObserver(layout).observe($("viewer"));
