// SPDX-License-Identifier: BSD-3-Clause
// Ties the page together: a change brings live contours, then a full run.

import { Controls } from "./controls.js";
import { $, element, words } from "./dom.js";
import { showRun } from "./results.js";
import * as server from "./server.js";
import { resetZoom, show } from "./viewer.js";

const REST = 350; // ms without a change before the full run
const PATIENCE = 500; // ms after which a newer preview interrupts a slow one

const { ddl, samples, presets } = await server.demo();
const controls = new Controls($("controls"), ddl.params);
let image;
let wanted = 0; // counts changes; an answer to an older one is late
let drawn = 0; // the change whose answer is on the screen
let pending = null; // the preview on its way
let timer;
let choice = 0; // counts choices of an image

function report(status, error) {
  $("status").textContent = status;
  $("result").classList.toggle("stale", Boolean(status));
  $("result").setAttribute("aria-busy", Boolean(status) && !error);
  showError(error);
}

function showError(error) {
  const message = error?.message ?? "";
  $("error").hidden = !error;
  $("error").textContent = message.replace(/^./, (c) => c.toUpperCase()) + ".";
}

const fail = (error) =>
  report("The picture is from an earlier run.", error);

function changed() {
  wanted++;
  clearTimeout(timer);
  report("Updating the contours\u2026");
  if (pending) {
    timer = setTimeout(preview, pending.since + PATIENCE - performance.now());
  } else {
    preview();
  }
}

async function preview() {
  clearTimeout(timer);
  const mine = wanted, request = pending = { since: performance.now() };
  let blob, failure;
  try {
    blob = await server.preview(image, controls.values);
  } catch (error) {
    failure = error;
  }
  if (blob && mine > drawn) {
    drawn = mine;
    const url = URL.createObjectURL(blob);
    await show([url], "Live contours");
    URL.revokeObjectURL(url);
  }
  if (pending !== request) return;
  pending = null;
  if (mine !== wanted) preview();
  else if (failure) fail(failure);
  else timer = setTimeout(fullRun, REST);
}

async function fullRun() {
  const mine = wanted, values = controls.values;
  report("Drawing the other panels\u2026");
  try {
    const run = { ...await server.run(image, values), image, values };
    if (mine !== wanted) return;
    remember(run);
    await present(run);
  } catch (error) {
    if (mine === wanted) fail(error);
  }
}

async function present(run) {
  const mine = drawn = wanted;
  for (const button of $("history").querySelectorAll("button")) {
    button.setAttribute("aria-pressed", button.dataset.run === run.id);
  }
  await showRun(run, ddl.results);
  if (mine === wanted) report("");
}

function remember(run) {
  const { lambda, beta, dt, phases } = run.info;
  const button = element("button", { "data-run": run.id },
    element("img", { src: `/runs/${run.id}/contours.png`, alt: "" }),
    element("span", {}, element("b", {}, run.image.name),
      `${run.values.method}, ${phases} phases, \u03bb\u00a0${lambda}, ` +
      `\u03b2\u00a0${beta}, dt\u00a0${dt}`));
  button.onclick = () => {
    wanted++;
    pending = null;
    clearTimeout(timer);
    setImage(run.image);
    controls.set(run.values);
    present(run);
  };
  $("history").prepend(element("li", {}, button));
  for (const old of $("history").querySelectorAll("button")) {
    if (!run.kept.includes(old.dataset.run)) old.parentNode.remove();
  }
}

function setImage(next) {
  if (next.id !== image?.id) resetZoom();
  image = next;
  choice++;
  drawn = wanted; // answers about the old image are late
  $("image-name").textContent = image.name;
  for (const button of $("samples").children) {
    button.setAttribute("aria-pressed", button.dataset.sample === image.id);
  }
}

async function upload(file) {
  if (!file) return;
  const mine = ++choice;
  try {
    const uploaded = await server.upload(file);
    if (mine !== choice) return;
    setImage(uploaded);
    changed();
  } catch (error) {
    if (mine === choice) showError(error);
  }
}

for (const name of samples) {
  const button = element("button", { "data-sample": name },
    element("img", { src: `/samples/${name}.png`, alt: "" }), name);
  button.onclick = () => {
    setImage({ id: name, name: `${name}.png` });
    controls.set({ ...presets[name], preset: "custom",
      any_phases: presets[name].phases });
    changed();
  };
  $("samples").append(button);
}

$("controls").onsubmit = (event) => event.preventDefault();
$("controls").oninput = ({ target }) => {
  // Going back to "custom" then starts from the preset's values.
  controls.set(target.id === "param-preset" && presets[target.value] || {});
  changed();
};
$("file").onchange = ({ target }) => {
  upload(target.files[0]);
  target.value = "";
};
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") upload(event.dataTransfer.files[0]);
  });
}

document.title = $("title").textContent = words(ddl.general.demo_title);
$("description").textContent = words(ddl.general.description);
$("samples").firstChild.click();
