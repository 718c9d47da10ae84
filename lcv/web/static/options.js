// SPDX-License-Identifier: BSD-3-Clause
// What IPOL's form lacks: a mask, a guide, and the rules for objects.

import { $, onFile } from "./dom.js";
import * as server from "./server.js";

const fields = [...$("rules").elements];
const files = { mask: null, guide: null }; // each has an `id` and a `name`
let learned = null; // the last run that learned from strokes

/** The options of a request, as `run.options` keeps them. */
export function values(guided) {
  const typed = fields.map(({ name, type, checked, value }) =>
    [name, type === "checkbox" ? checked : value.trim()]);
  const counts = $("rules").elements.measure.checked;
  return Object.fromEntries([
    ...typed.filter(([name]) => counts || name === "pixel_size"),
    ...Object.entries({ ...files, ...!guided && { guide: null } }),
  ].filter(([, value]) => value));
}

export function set(options) {
  for (const field of fields) {
    if (field.type === "checkbox") field.checked = field.name in options;
    else field.value = options[field.name] ?? "";
  }
  for (const name in files) files[name] = options[name] ?? null;
}

/** A mask and a pixel size belong to one image. */
export function newImage() {
  files.mask = null;
  $("rules").elements.pixel_size.value = "";
}

/** `run` is the one that shows, if any, and `subject` names its picture. */
export function refresh(run, subject) {
  for (const [name, file] of Object.entries(files)) {
    $(`${name}-name`).textContent = $(`${name}-name`).title = file?.name ?? "";
    $(`remove-${name}`).hidden = !file;
  }
  for (const field of fields) {
    field.disabled = !$("rules").elements.measure.checked
      && !["measure", "pixel_size"].includes(field.name);
  }
  if (run?.options.strokes) learned = { run, subject };
  $("apply").hidden = !learned || learned.subject === subject
    || learned.run.id === files.guide?.from;
  $("apply").textContent = `Apply the guide of ${learned?.run.stem}`;
  $("save-guide").disabled = !run?.files.includes("guide.npz");
  $("save-guide").onclick = () => $("downloads")
    .querySelector("[href$='/guide.npz']").click();
}

/** `changed` gets the name of a file that came or went. */
export function connect({ changed, refuse }) {
  const take = async (name, file, from) => {
    files[name] = { ...await server.keep(await file), from };
    changed(name);
  };
  for (const name in files) {
    onFile($(`load-${name}`), (file) => take(name, file).catch(refuse));
    $(`remove-${name}`).onclick = () => {
      files[name] = null;
      changed();
    };
  }
  $("apply").onclick = () =>
    take("guide", server.guide(learned.run), learned.run.id).catch(refuse);
}

/** Options in a few words. */
export const describe = ({ options }) => Object.entries(options)
  .filter(([name]) => name !== "measure")
  .map(([name, value]) => [
    name.replace("_", " "), ...typeof value === "string" ? [value] : [],
  ].join("\u00a0"));
