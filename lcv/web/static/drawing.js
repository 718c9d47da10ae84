// SPDX-License-Identifier: BSD-3-Clause
// The strokes of what is being segmented: undo, clear, download and load.

import { brush } from "./brush.js";
import { $, element, onFile } from "./dom.js";
import * as pickers from "./pickers.js";
import * as server from "./server.js";
import { strokesOf } from "./strokes.js";
import { offerBrushes } from "./toolbar.js";

const current = () => strokesOf(pickers.place().key);
const fileName = () => `${pickers.stem()}_strokes.tif`;

/** What must be drawn before anything can be learned, if anything. */
export function lacking() {
  const classes = current().classes(pickers.segmented());
  if (classes.size > 1) return "";
  if (!classes.size) return "Choose brush 1, and draw on an object.";
  return classes.has(0) ? "Now choose brush 1, and draw on an object."
    : "Now choose Ground, and draw on the background.";
}

/** Bring the tools in line with the strokes, or put them away. */
export function refresh(on) {
  const strokes = current(), classes = strokes.classes(pickers.segmented());
  brush.on = on;
  document.body.classList.toggle("guided", on);
  $("undo").disabled = !strokes.past.length;
  $("redo").disabled = !strokes.future.length;
  $("clear").disabled = $("save-strokes").disabled = !classes.size;
  const marked = pickers.pages() > 1 ? Object.keys(strokes.slices) : [];
  $("marked").replaceChildren(...marked.map((z) => Object.assign(
    element("button", {}, z), { onclick: () => pickers.goTo(z) })));
  offerBrushes(Math.max(...classes) + 1);
}

/** Give the server the strokes as a file, and return its `id` if any. */
export async function send() {
  const name = fileName(), file = await current().file(pickers.segmented());
  return file && server.keep(new File([file], name));
}

/**
 * Replace the strokes by those of a file on the server, or by none, unless by
 * then they are no longer `wanted`. Returns how the file was understood.
 */
export async function replace(id, asked, wanted = () => true) {
  const strokes = current(), zs = pickers.segmented();
  const { spans = [], size: [height, width] = [], notes } =
    id ? await server.strokes(id, { ...asked, options: {} }) : {};
  const slices = zs.map(() => ({ width, height, spans: [] }));
  for (const [i, ...span] of spans) slices[i].spans.push(span);
  const changes = Object.fromEntries(zs.map((z, i) => [z, slices[i]]));
  if (wanted()) strokes.edit(changes);
  return notes;
}

/** `changed` is called after each edit, and `refuse` with a file's fault. */
export function connect({ colors, request, changed, refuse }) {
  // The ground is white, as in the legend: the overlay gives it no colour.
  Object.assign(brush, { colors: colors.with(0, "#fff"), ondrawn: changed });
  for (const name of ["undo", "redo"]) {
    $(name).onclick = () => {
      const zs = current().travel(name === "undo");
      // So that nothing is undone out of sight.
      if (!zs.includes(pickers.slice())) pickers.goTo(zs[0]);
      changed();
    };
  }
  $("clear").onclick = () => replace().then(changed);
  onFile($("load-strokes"), async (file) => {
    try {
      const { id } = await server.keep(file);
      const notes = await replace(id, request());
      changed();
      $("origin").textContent = `${file.name}: ${notes.join("; ")}.`;
    } catch (error) {
      refuse(error);
    }
  });
}

$("save-strokes").onclick = async () => {
  const strokes = current(), zs = pickers.segmented(), download = fileName();
  for (const z of zs) strokes.saved[z] = strokes.slices[z];
  const href = URL.createObjectURL(await strokes.file(zs));
  element("a", { href, download }).click();
};
