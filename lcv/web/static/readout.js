// SPDX-License-Identifier: BSD-3-Clause
// The place, the value and the phase under the pointer.

import { $, phaseName } from "./dom.js";
import * as server from "./server.js";
import { pixelAt } from "./viewer.js";

let point = null; // where the pointer is on the screen

function phrase({ place, values, label, object }, { run, withPhase }) {
  if (!place) return "";
  const where = place.reverse().map((n, axis) => `${"xyz"[axis]} ${n}`);
  const phase = label < 0 ? "left out" : phaseName(run, label);
  const parts = [where.join(", "), `value ${values.join(", ")}`];
  if (withPhase) parts.push(phase, ...object ? [`object ${object}`] : []);
  return parts.join(" \u00b7 ");
}

const update = server.oneAtATime(async () => {
  const at = point && pixelAt(point);
  const pixel = at &&
    await server.pixel(at.run, at.x, at.y, at.z).catch(() => null);
  $("readout").textContent = pixel ? phrase(pixel, at) : "";
});

for (const type of ["pointerdown", "pointermove", "wheel"]) {
  $("viewer").addEventListener(type, ({ x, y }) => {
    point = { x, y };
    update();
  }, { passive: true });
}
$("viewer").addEventListener("pointerleave", ({ pointerType }) => {
  if (pointerType === "touch") return; // a tap is read after the finger lifts
  point = null;
  update();
});
$("viewer").addEventListener("shown", () => update());
