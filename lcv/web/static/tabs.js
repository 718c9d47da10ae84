// SPDX-License-Identifier: BSD-3-Clause
// A run's pictures: a tab for each main one, and a menu of the DDL's others.

import { $, element, evaluate, shown, words } from "./dom.js";
import { showTable } from "./objects.js";
import { place } from "./pickers.js";
import { drawnUrl, fileUrl, oneAtATime } from "./server.js";
import { show } from "./viewer.js";

const PLOT = "energy.png";
const COMPARED = ["cv_contours.png", "contours.png"];

let views = []; // each has a `key`, a `title` and a function for its `panes`
let current = null;
let chosen = null; // the key to come back to in the next run

const allTabs = () => [...$("tabs").querySelectorAll("[role=tab]")];
const isVolume = (run) => run.files.includes("labels.tif");

const text = (source, scope) =>
  source.includes("'") ? evaluate(source, scope) : source;

function* galleryViews(gallery, scope) {
  for (const [title, entry] of Object.entries(gallery.contents)) {
    if (!shown(entry, scope)) continue;
    const count = entry.repeat ? Number(evaluate(entry.repeat, scope)) : 1;
    for (let idx = 0; idx < count; idx++) {
      const inner = { ...scope, idx };
      yield [text(title, inner), [entry.img].flat().map((x) => text(x, inner))];
    }
  }
}

function filePanes(run, names) {
  return names.map((name) => {
    const source = fileUrl(run, name), other = name.startsWith("cv_");
    if (name === PLOT) return { source, smooth: true };
    // The animation may be shrunk, and the comparison's phases are not kept.
    if (name.endsWith(".gif")) return { source };
    const pane = { source, probe: { run, withPhase: !other } };
    if (names.length > 1) {
      return { ...pane, caption: other ? "Plain Chan-Vese" : "This result" };
    }
    return { ...pane, place: !isVolume(run) && place() };
  });
}

/** The image, or a volume's picked slice. */
function planePanes(run, name, layer) {
  const z = isVolume(run) ? place().z : undefined;
  return [{
    source: isVolume(run)
      ? drawnUrl(run, name, z) : fileUrl(run, `${name}.png`),
    layer: layer && drawnUrl(run, layer, z),
    probe: { run, z, withPhase: true },
    place: place(),
  }];
}

function mainViews(run) {
  const has = (name) => run.files.includes(name);
  const plane = (...names) => () => planePanes(run, ...names);
  return Object.entries({
    Contours: plane("contours"),
    Overlay: plane("original", "colours"),
    Original: plane("original"),
    Uncertainty: has("uncertainty.png") && plane("uncertainty"),
    Objects: has("objects.tif") && plane("original", "objects"),
    "Beside Chan-Vese": !isVolume(run) && has(COMPARED[0])
      && (() => filePanes(run, COMPARED)),
  }).filter(([, panes]) => panes)
    .map(([title, panes]) => ({ key: title, title, panes, run }));
}

function select(view) {
  current = view;
  const inMenu = !allTabs().some((tab) => tab.textContent === view.key);
  allTabs().forEach((tab, i) => {
    const selected = tab.textContent === view.key;
    tab.setAttribute("aria-selected", selected);
    tab.tabIndex = selected || (inMenu && !i) ? 0 : -1;
  });
  $("more").value = inMenu ? view.key : "";
  showTable(view.key === "Objects" && view.run);
  return show(view.panes(), view.title);
}

/** Show the view of this `key`, now if there is one, and in later runs. */
export function choose(key) {
  chosen = key;
  const view = views.find((x) => x.key === key);
  if (view) select(view);
}

export function showTabs(run, results) {
  const scope = { params: run.values, info: run.info };
  views = mainViews(run);
  const tabs = views.map(({ key }) => Object.assign(
    element("button", { role: "tab" }, key), { onclick: () => choose(key) }));
  const groups = results
    .filter((entry) => entry.type === "gallery" && shown(entry, scope))
    .map((gallery, i) => {
      const label =
        isVolume(run) && !i ? "Middle slices" : words(gallery.label);
      const more = [...galleryViews(gallery, scope)]
        .filter(([, files]) => files.every((name) => run.files.includes(name)))
        .filter(([title]) =>
          isVolume(run) || i || !views.some(({ key }) => key === title))
        .map(([title, files]) => (
          { key: `${i} ${title}`, title, panes: () => filePanes(run, files) }));
      views.push(...more);
      return element("optgroup", { label }, ...more.map(
        ({ key, title }) => element("option", { value: key }, title)));
    });
  const hadFocus = $("main-tabs").contains(document.activeElement);
  $("main-tabs").replaceChildren(...tabs);
  $("more").replaceChildren($("more").firstElementChild, ...groups);
  $("more").hidden = false;
  const loading = select(views.find(({ key }) => key === chosen) ?? views[0]);
  if (hadFocus) allTabs().find((tab) => !tab.tabIndex).focus();
  return loading;
}

export function clearTabs() {
  [views, current] = [[], null];
  $("main-tabs").replaceChildren();
  $("more").hidden = true;
  showTable(null);
}

/** What a preview is to draw for the view that shows, and on what picture. */
export function liveView() {
  if (current?.key === "Uncertainty") return { name: "uncertainty" };
  if (!current?.panes()[0].layer) return { name: "contours" };
  return { name: "colours", under: current.panes()[0].source };
}

/** Show the picked slice of the current volume. */
export const showSlice = oneAtATime(async () => {
  if (current) await select(current.panes()[0].place ? current : views[0]);
});

$("more").onchange = ({ target }) => choose(target.value);
$("opacity").oninput = ({ target }) => {
  $("viewer").style.setProperty("--opacity", target.value);
  if (!liveView().under) choose("Overlay");
};
$("viewer").style.setProperty("--opacity", $("opacity").value);

$("main-tabs").addEventListener("keydown", (event) => {
  const tabs = allTabs(), at = tabs.indexOf(event.target);
  const next = { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: -1 };
  if (!(event.key in next)) return;
  event.preventDefault();
  const target = tabs.at(next[event.key] % tabs.length);
  target.focus();
  target.click();
});
