// SPDX-License-Identifier: BSD-3-Clause
// A tab for each picture of a run, from the galleries of the DDL's "results".

import { $, element, evaluate, shown, words } from "./dom.js";
import { slice } from "./pickers.js";
import { drawnUrl, fileUrl, oneAtATime } from "./server.js";
import { show } from "./viewer.js";

const OVERLAY = "overlay.png";
const MIDDLE = "Middle slices"; // what the panels of a volume show
const PLOT = "energy.png";

let chosen = null; // the tab to come back to in the next run

const allTabs = () => [...$("tabs").querySelectorAll("[role=tab]")];
const current = () => $("tabs").querySelector("[aria-selected=true]");

const text = (source, scope) =>
  source.includes("'") ? evaluate(source, scope) : source;

function* galleryTabs(gallery, scope) {
  for (const [title, entry] of Object.entries(gallery.contents)) {
    if (!shown(entry, scope)) continue;
    const count = entry.repeat ? Number(evaluate(entry.repeat, scope)) : 1;
    for (let idx = 0; idx < count; idx++) {
      const inner = { ...scope, idx };
      yield [text(title, inner), [entry.img].flat().map((x) => text(x, inner))];
    }
  }
}

function filePane(run, name) {
  const source = fileUrl(run, name);
  if (name === PLOT) return { source, smooth: true };
  // The animation may be shrunk, and the comparison's phases are not kept.
  if (name.endsWith(".gif")) return { source };
  const probe = { run, withPhase: !name.startsWith("cv_") };
  if (name !== OVERLAY) return { source, probe };
  const layer = drawnUrl(run, "colours");
  return { source: fileUrl(run, "original.png"), layer, probe };
}

function slicePane(run, name, layer) {
  const z = slice();
  return {
    source: drawnUrl(run, name, z),
    layer: layer && drawnUrl(run, layer, z),
    probe: { run, z, withPhase: true },
  };
}

/** `panes` gives what the tab shows at the time. */
function tab(title, panes) {
  const button = element("button", { role: "tab", "data-key": title }, title);
  button.onclick = () => {
    chosen = button.dataset.key;
    select(button);
  };
  return Object.assign(button, { panes });
}

function select(button) {
  for (const other of allTabs()) {
    other.setAttribute("aria-selected", other === button);
    other.tabIndex = other === button ? 0 : -1;
  }
  return show(button.panes(), button.textContent);
}

function group(label, buttons, name = label) {
  for (const b of buttons) b.dataset.key = `${name}: ${b.textContent}`;
  return element("div", { role: "tablist", "aria-label": label },
    element("span", { "aria-hidden": true }, label), ...buttons);
}

export function showTabs(run, results) {
  const scope = { params: run.values, info: run.info };
  const galleries = results.filter(
    (entry) => entry.type === "gallery" && shown(entry, scope));
  const volume = run.files.includes("labels.tif");
  const groups = [];
  for (const gallery of galleries) {
    const buttons = [...galleryTabs(gallery, scope)]
      .filter(([, files]) => files.every((name) => run.files.includes(name)))
      .map(([title, files]) =>
        tab(title, () => files.map((name) => filePane(run, name))));
    const middle = volume && !groups.length;
    // A picture alone, as the energy's plot is, needs no row of its own.
    if (groups.length && buttons.length === 1) groups[0].append(...buttons);
    else groups.push(group(middle ? MIDDLE : words(gallery.label), buttons));
  }
  if (volume) {
    // Named as the first gallery, so that the chosen view carries over.
    groups.unshift(group("Picked slice", [
      tab("Contours", () => [slicePane(run, "contours")]),
      tab("Overlay", () => [slicePane(run, "original", "colours")]),
      tab("Original", () => [slicePane(run, "original")]),
    ], words(galleries[0].label)));
  }
  const hadFocus = $("tabs").contains(document.activeElement);
  $("tabs").replaceChildren(...groups);
  const first = allTabs().find((t) => t.dataset.key === chosen) ?? allTabs()[0];
  if (hadFocus) first.focus();
  return select(first);
}

export const clearTabs = () => $("tabs").replaceChildren();

/** The picture under the overlay, if the overlay is what shows. */
export function underOverlay() {
  const pane = current()?.panes()[0];
  return pane?.layer && pane.source;
}

/** Show the picked slice of the current volume. */
export const showSlice = oneAtATime(async () => {
  const tabs = allTabs(), followsPicker = (t) => t?.panes()[0].probe?.z >= 0;
  if (followsPicker(current())) await select(current());
  else if (followsPicker(tabs[0])) await select(tabs[0]);
});

$("opacity").oninput = ({ target }) => {
  $("viewer").style.setProperty("--opacity", target.value);
  if (!underOverlay()) allTabs().find((t) => t.panes()[0].layer)?.click();
};
$("viewer").style.setProperty("--opacity", $("opacity").value);

$("tabs").addEventListener("keydown", (event) => {
  const tabs = allTabs(), at = tabs.indexOf(event.target);
  const next = { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: -1 };
  if (!(event.key in next)) return;
  event.preventDefault();
  const target = tabs.at(next[event.key] % tabs.length);
  target.focus();
  target.click();
});
