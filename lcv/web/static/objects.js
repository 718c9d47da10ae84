// SPDX-License-Identifier: BSD-3-Clause
// The count of a run's objects, and the head of their table.

import { $, count, element, phaseName } from "./dom.js";
import { goTo } from "./pickers.js";
import { tableHead } from "./server.js";
import { frame } from "./viewer.js";

const MOST_ROWS = 300; // a browser is slow to lay out many more
const REMOVED = {
  min_size: "too small", max_size: "too large", drop_border: "on the border",
};

const rounded = new Intl.NumberFormat("en", { maximumSignificantDigits: 5 });
let latest; // the run whose table is wanted

const total = ({ objects }) => objects.counts.reduce((a, b) => a + b);

export function showCount(run) {
  $("count").hidden = !run.objects;
  if (!run.objects) return;
  const n = total(run);
  const removed = Object.entries(run.objects.removed)
    .map(([rule, lost]) => `${count.format(lost)} ${REMOVED[rule]}`);
  $("total").textContent = `${count.format(n)} object${n === 1 ? "" : "s"}`;
  $("removed").textContent =
    removed.length ? `Removed: ${removed.join(", ")}.` : "";
}

function row(run, names, cells) {
  const x = Object.fromEntries(names.map((name, i) => [name, cells[i]]));
  const text = (cell, i) => {
    if (names[i] === "phase") return phaseName(run, Number(cell));
    return /^-?\d+\.\d/.test(cell) ? rounded.format(cell) : cell;
  };
  const [number, ...others] = cells.map(text);
  const node = element("tr", {},
    element("th", {}, element("button", { title: "Go to it" }, number)),
    ...others.map((cell) => element("td", {}, cell)));
  node.onclick = () => {
    if (x.centroid_z) goTo(Math.round(x.centroid_z));
    frame(...[x.start_x, x.start_y, x.stop_x, x.stop_y].map(Number));
  };
  return node;
}

/** Show a run's table under the picture; with no run, put it away. */
export async function showTable(run) {
  $("objects").hidden = !run;
  if (!run || run === latest) return;
  latest = run;
  const text = await tableHead(run).catch(() => "");
  if (run !== latest) return;
  // The last line is empty, or was cut.
  const [names = [], ...rows] = text.split("\n").slice(0, -1)
    .slice(0, MOST_ROWS + 1).map((line) => line.split(","));
  const more = rows.length < total(run)
    ? `The first ${rows.length} rows. The download has all.` : "";
  $("table").replaceChildren(
    element("caption", {}, more),
    element("thead", {}, element("tr", {},
      ...names.map((name) => element("th", {}, name)))),
    element("tbody", {}, ...rows.map((cells) => row(run, names, cells))));
}
