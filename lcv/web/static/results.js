// SPDX-License-Identifier: BSD-3-Clause
// What a finished run says: its warnings, values, areas and downloads.

import {
  $, count, element, evaluate, phaseName, shown, swatch, words,
} from "./dom.js";
import { showCount } from "./objects.js";
import { fileUrl } from "./server.js";

// Offered before the DDL's own downloads, wherever the run has them.
const DOWNLOADS = {
  "Mask (PNG, black and white)": "mask.png",
  "Overlay (PNG)": "overlay.png",
  "Labels of the volume (TIFF)": "labels.tif",
  "Labels (NIfTI)": "labels.nii.gz",
  "Labels on the map (GeoTIFF)": "labels_map.tif",
  "Table of the objects (CSV)": "objects.csv",
  "Numbered objects (TIFF)": "objects.tif",
  "Outlines (GeoJSON)": "outlines.geojson",
  "Guide, to apply to other images": "guide.npz",
};

const EQUALS = "\u00a0=\u00a0"; // at which no line breaks

const measure = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });

function notes(entries, scope) {
  return entries
    .filter(({ type }) => ["message", "html_text"].includes(type))
    .map(({ type, contents }) => {
      const html = evaluate([contents].flat().join(""), scope);
      return element("p", { class: type },
        words(html).replaceAll(" = ", EQUALS));
    });
}

function areas(run) {
  const { phases, unit, files } = run;
  const volume = files.includes("labels.tif");
  const total = phases.reduce((sum, { pixels }) => sum + pixels, 0);
  const row = (tag, first, ...others) => element("tr", {},
    element("th", {}, ...first), ...others.map((x) => element(tag, {}, x)));
  const rows = phases.map(({ colour: color, pixels, size }, i) => {
    const name = [swatch(color), phaseName(run, i)];
    return row("td", name, `${(100 * pixels / total).toFixed(1)}%`,
      count.format(pixels), ...unit ? [measure.format(size)] : []);
  });
  const head = row("th", [], "Share", volume ? "Voxels" : "Pixels",
    ...unit ? [unit + (volume ? "\u00b3" : "\u00b2")] : []);
  return [element("thead", {}, head), element("tbody", {}, ...rows)];
}

function links(run, entries) {
  const declared = entries.filter(({ type }) => type === "file_download")
    .map(({ label, contents }) =>
      (typeof contents === "string" ? { [words(label)]: contents } : contents));
  const link = (href, title) => element("a", { href, download: "" }, title);
  return [
    link(`/runs/${run.id}.zip`, "Download all (zip)"),
    ...Object.entries(Object.assign({}, DOWNLOADS, ...declared))
      .filter(([, name]) => run.files.includes(name))
      .map(([title, name]) => link(fileUrl(run, name), title)),
  ];
}

export function showResults(run, results) {
  // IPOL's note on a preset tells of controls that this page does not hide.
  const scope = { params: run.values, info: { ...run.info, preset: null } };
  const entries = results.filter((entry) => shown(entry, scope));
  $("notes").replaceChildren(...notes(entries, scope));
  $("areas").replaceChildren(...areas(run));
  const size = run.pixel_size;
  $("scale").textContent = size ? `Pixel size: ${size.text}.` : "";
  showCount(run);
  $("downloads").replaceChildren(...links(run, entries));
  // A line would otherwise break after the two hyphens of a flag.
  $("command").replaceChildren(...run.command.split(/(--\S+)/).map(
    (piece) => (piece.startsWith("--") ? element("span", {}, piece) : piece)));
  $("take").hidden = false;
  $("warning").hidden = !run.info.warning;
}

export function clearResults() {
  $("take").hidden = $("warning").hidden = $("count").hidden = true;
}

$("warning").onclick = () => $("report").scrollIntoView();
$("copy").onclick = () => {
  getSelection().selectAllChildren($("command"));
  navigator.clipboard?.writeText($("command").textContent).catch(() => {});
};
