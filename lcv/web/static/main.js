// SPDX-License-Identifier: BSD-3-Clause
// Ties the page together: a change brings live contours, then a full run.

import { Controls } from "./controls.js";
import { $, words } from "./dom.js";
import * as drawing from "./drawing.js";
import "./gestures.js";
import { History } from "./history.js";
import * as options from "./options.js";
import * as pickers from "./pickers.js";
import "./readout.js";
import { clearResults, showResults } from "./results.js";
import * as server from "./server.js";
import { markSample, offerSamples, offerUploads } from "./source.js";
import { refuse, report } from "./status.js";
import { recalled, remember } from "./storage.js";
import * as tabs from "./tabs.js";
import { offerBrushes } from "./toolbar.js";
import * as viewer from "./viewer.js";

const FULL_RUN_DELAY = 350; // ms without a change before the full run
const CANCEL_AFTER = 500; // ms after which a newer preview cancels a slow one

const demo = await server.demo();
const { ddl, samples } = demo;
const controls = new Controls($("controls"), demo);
const history = new History(demo.kept, (run) =>
  [pickers, controls, options].flatMap((x) => x.describe(run)), recall);
let image;
let shown = null; // the run whose tabs and results are on the page
let subject = ""; // the image and part that the picture is of
let wanted = 0; // counts changes, so that an answer to an older one is dropped
let drawn = 0; // the change whose answer is on the screen
let pending = null; // the preview on its way
let timer;
let choice = 0; // counts choices of an image

const isGuided = () => controls.values.method === "guided";
const runRequest = () => ({
  image, values: controls.values, part: pickers.part(), stem: pickers.stem(),
  options: options.values(isGuided()), suggested: controls.suggesting,
});

/** The request, once the server has the strokes that it names. */
async function withStrokes() {
  const asked = runRequest(), strokes = isGuided() && await drawing.send();
  if (strokes) asked.options.strokes = strokes;
  return asked;
}

/** Fit the pickers to the method. Returns whether the subject changed. */
function updateSubject() {
  pickers.allowVolume(demo.volume_methods.includes(controls.values.method));
  const before = subject, part = pickers.part();
  subject = JSON.stringify([image.id, part]);
  $("image-name").textContent = $("image-name").title = image.name;
  $("image-part").textContent = pickers.describe({ image, part }).join(", ");
  drawing.refresh(isGuided());
  options.refresh(null, subject);
  return subject !== before;
}

/** `live`: the contours may have changed, and not just the objects. */
function changed(live = true) {
  wanted++;
  refuse();
  const isNew = updateSubject(), asked = runRequest();
  const lacking = isGuided() && !asked.options.guide && drawing.lacking();
  remember("unfinished", asked);
  if (isNew || lacking) {
    // Clear the last subject's results, or they would pass for this one's.
    shown = null;
    drawn = wanted - 1;
    tabs.clearTabs();
    clearResults();
    showInput();
  }
  history.mark(null);
  controls.showEstimates(null);
  clearTimeout(timer);
  report("Updating the contours\u2026");
  if (lacking) {
    pending = null;
    report(lacking, null, false);
  } else if (!live && !pending && !controls.suggesting) {
    timer = setTimeout(fullRun, FULL_RUN_DELAY);
  } else if (pending) {
    const wait = pending.since + CANCEL_AFTER - performance.now();
    timer = setTimeout(preview, wait);
  } else {
    preview();
  }
}

/** The bare image or slice, for as long as it has no result. */
const showInput = server.oneAtATime(async () => {
  const mine = subject, before = drawn, place = pickers.place();
  const asked = { image, values: {}, part: pickers.part(false) };
  const source = await server.original(asked).catch(() => null);
  if (mine !== subject || drawn !== before || shown) return;
  if (source) await viewer.show([{ source, place }], "Original");
  else viewer.clear(); // the run will give the reason
});

function fail(error) {
  // If two requests arrive out of order, the server cancels the newer one.
  if (error.code === "superseded") return changed();
  report(shown ? "The picture is from an earlier run." : "No result.", error);
}

async function preview() {
  clearTimeout(timer);
  const mine = wanted, request = pending = { since: performance.now() };
  let failure;
  try {
    if (controls.suggesting) await search(mine);
    // A volume takes too long to be segmented twice.
    if (mine === wanted && !pickers.isVolume()) await drawLive(mine);
  } catch (error) {
    failure = error;
  }
  if (pending !== request) return;
  pending = null;
  if (mine !== wanted) preview();
  else if (failure) fail(failure);
  else timer = setTimeout(fullRun, FULL_RUN_DELAY);
}

async function search(mine) {
  report("Searching for values\u2026");
  const values = controls.unsearched;
  const found = await server.suggest({ ...runRequest(), values });
  if (mine !== wanted) return;
  controls.set(Object.fromEntries(
    Object.entries(found).filter(([id]) => !controls.item(id).row.hidden)));
  report("Updating the contours\u2026");
}

async function drawLive(mine) {
  const { name, under } = tabs.liveView(), place = pickers.place();
  const picture = await server.preview(await withStrokes(), name);
  if (mine <= drawn) return;
  drawn = mine;
  const pane = under ? { source: under, layer: picture } : { source: picture };
  await viewer.show([{ ...pane, place }], `Live ${name}`);
}

async function fullRun() {
  const mine = wanted;
  report(pickers.isVolume()
    ? "Segmenting the volume\u2026" : "Drawing the other panels\u2026");
  try {
    const asked = await withStrokes();
    if (mine !== wanted) return;
    const run = { ...await server.run(asked), ...asked };
    if (mine !== wanted) return;
    history.add(run);
    await present(run);
  } catch (error) {
    if (mine === wanted) fail(error);
  }
}

async function present(run) {
  const mine = drawn = wanted;
  shown = run;
  history.mark(run);
  controls.showEstimates(run);
  remember("unfinished", null);
  options.refresh(run, subject);
  if (isGuided()) offerBrushes(run.phases.length);
  showResults(run, ddl.results);
  await tabs.showTabs(run, ddl.results);
  if (mine === wanted) report("");
}

function restore({ image, part, values, options: given }) {
  setImage(image, part);
  controls.set(values);
  options.set(given);
}

/** Show a past run. Its strokes come back as a step that can be undone. */
async function recall(run) {
  const mine = ++wanted;
  refuse();
  pending = null;
  clearTimeout(timer);
  restore(run);
  shown = null;
  tabs.clearTabs();
  updateSubject();
  report("Loading\u2026");
  if (isGuided()) {
    const still = () => mine === wanted;
    await drawing.replace(run.options.strokes?.id, run, still).catch(refuse);
    if (!still()) return;
    drawing.refresh(true);
  }
  present(run);
}

function setImage(next, part) {
  if (next.id !== image?.id) viewer.clear();
  image = next;
  choice++;
  $("origin").textContent = "";
  pickers.offer(image, part);
  markSample(image.id);
}

/** Open an image once the server describes it, and `prepare` the form. */
async function open(described, prepare) {
  const mine = ++choice;
  $("origin").textContent = "Reading\u2026";
  try {
    const next = await described;
    if (mine !== choice) return;
    const last = image;
    if (next.id !== last?.id) options.newImage();
    setImage(next);
    prepare(last);
    changed();
  } catch (error) {
    if (mine !== choice) return;
    $("origin").textContent = "";
    refuse(error);
  }
}

/** Reset a sample's values, which suit it alone; keep the user's own. */
function valuesForUpload(last) {
  if (isGuided()) return;
  if (!last || samples.includes(last.id)) {
    controls.reset("auto");
    $("origin").textContent = "Your image starts on the method auto.";
  } else if (!controls.suggesting) {
    $("origin").textContent = `The values are still those of ${last.name}.`;
  }
}

const openSample = (name) => open(server.describe(name),
  () => controls.reset(controls.values.method, name));
offerSamples(samples, openSample);
offerUploads((files, folder) =>
  open(server.upload(files, folder), valuesForUpload));

function edited(live) {
  if (!image) return;
  $("origin").textContent = "";
  changed(live);
}

/** Only some methods take a volume or a mask. */
function useGeneralMethod() {
  const able = demo.volume_methods;
  if (!able.includes(controls.values.method)) controls.set({ method: able[0] });
}

for (const form of document.forms) form.onsubmit = (e) => e.preventDefault();
$("controls").oninput = ({ target }) => {
  controls.edited(target);
  if (target.id === "param-method" && isGuided()) tabs.choose("Contours");
  edited();
};
$("rules").oninput = ({ target }) => edited(target.name === "pixel_size");
$("show-objects").onclick = () => tabs.choose("Objects");
$("draw").onclick = () => {
  controls.set({ method: "guided" });
  tabs.choose("Contours");
  edited();
};
$("pickers").oninput = ({ target }) => {
  const name = pickers.edited(target);
  if (name === "page" && pickers.isVolume()) {
    return shown ? tabs.showSlice() : showInput();
  }
  if (target.checked) useGeneralMethod();
  changed();
};
drawing.connect({
  colors: demo.colours, request: runRequest, changed: () => edited(), refuse,
});
options.connect({
  refuse,
  changed(name) {
    const { method } = controls.values;
    if (name === "mask") {
      useGeneralMethod();
      tabs.choose("Overlay"); // which stripes what the mask leaves out
    }
    edited();
    if (method === controls.values.method) return;
    $("origin").textContent =
      `The method is now ${controls.values.method}: ${method} takes no mask.`;
  },
});

$("volume-methods").textContent = demo.volume_methods.join(", ");
document.title = $("title").textContent = words(ddl.general.demo_title);
$("description").textContent = words(ddl.general.description);
const unfinished = recalled("unfinished");
if (unfinished && await server.describe(unfinished.image.id).catch(() => {})) {
  restore(unfinished);
  changed();
} else if (history.last) {
  recall(history.last);
} else {
  openSample(samples[0]);
}
