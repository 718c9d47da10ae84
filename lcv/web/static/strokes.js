// SPDX-License-Identifier: BSD-3-Clause
// The strokes of each image and time point, with their undo.
//
// A slice's strokes are { width, height, spans }. A span is [y, start, stop,
// class]: a stretch of one row. Slices are replaced whole, never changed.

import { recalled, remember } from "./storage.js";
import { strip, tiff } from "./tiff.js";

const all = new Map();

class Strokes {
  constructor(key) {
    this.name = `strokes-${key}`;
    this.slices = recalled(this.name) ?? {};
    this.saved = {}; // the slices as they were last downloaded
    this.past = [];
    this.future = [];
  }

  /** Replace some slices, as one step of undo; null empties one. */
  edit(changes) {
    const changed = Object.entries(changes).filter(([z, slice]) =>
      `${slice?.spans ?? ""}` !== `${this.slices[z]?.spans ?? ""}`);
    if (!changed.length) return false;
    this.past.push(this.swap(Object.fromEntries(changed)));
    this.future = [];
    return true;
  }

  /** Undo or redo a step, and return the slices that it changed. */
  travel(back) {
    const [from, to] = back
      ? [this.past, this.future] : [this.future, this.past];
    const step = from.pop();
    if (step) to.push(this.swap(step));
    return Object.keys(step ?? {}).map(Number);
  }

  /** Returns what puts it back. */
  swap(changes) {
    const before = Object.keys(changes).map((z) => [z, this.slices[z]]);
    const now = Object.entries({ ...this.slices, ...changes });
    this.slices = Object.fromEntries(now.filter(([, x]) => x?.spans.length));
    remember(this.name, this.slices);
    return Object.fromEntries(before);
  }

  /** The classes that are marked on the slices `zs`. */
  classes(zs) {
    const spans = zs.flatMap((z) => this.slices[z]?.spans ?? []);
    return new Set(spans.map((span) => span[3]));
  }

  /** The slices `zs` as a label image; null if nothing is marked there. */
  async file(zs) {
    const slices = zs.map((z) => this.slices[z]), some = slices.find(Boolean);
    if (!some) return null;
    const blank = slices.every(Boolean)
      || await strip(toPlane({ ...some, spans: [] }));
    const strips = [];
    for (const x of slices) strips.push(x ? await strip(toPlane(x)) : blank);
    return tiff(strips, some.width, some.height);
  }
}

export function strokesOf(key) {
  if (!all.has(key)) all.set(key, new Strokes(key));
  return all.get(key);
}

/** A byte for each pixel: 0 is unmarked, 1 the ground, and 2 the class 1. */
export function toPlane({ width, height, spans }) {
  const plane = new Uint8Array(width * height);
  for (const [y, start, stop, number] of spans) {
    plane.fill(number + 1, y * width + start, y * width + stop);
  }
  return plane;
}

export function fromPlane(plane, width, height) {
  const spans = [];
  for (let y = 0, row = 0; y < height; y++, row += width) {
    for (let x = 0; x < width;) {
      const start = x, code = plane[row + x];
      while (x < width && plane[row + x] === code) x++;
      if (code) spans.push([y, start, x, code - 1]);
    }
  }
  return { width, height, spans };
}

// Closing the tab would lose strokes that were not downloaded.
addEventListener("beforeunload", (event) => {
  const unsaved = ({ slices, saved }) =>
    Object.keys(slices).some((z) => slices[z] !== saved[z]);
  if ([...all.values()].some(unsaved)) event.preventDefault();
});
