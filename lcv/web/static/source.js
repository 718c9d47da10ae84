// SPDX-License-Identifier: BSD-3-Clause
// The ways to choose an image: a sample, files, a folder, or a drop.

import { $, element } from "./dom.js";

export function offerSamples(names, choose) {
  for (const name of names) {
    const button = element("button", { "data-sample": name },
      element("img", { src: `/samples/${name}.png`, alt: "" }), name);
    button.onclick = () => choose(name);
    $("samples").append(button);
  }
}

export function markSample(id) {
  for (const button of $("samples").children) {
    button.setAttribute("aria-pressed", button.dataset.sample === id);
  }
}

/** The files directly inside a dropped folder, which come in batches. */
async function filesIn(folder) {
  const reader = folder.createReader(), files = [];
  for (;;) {
    const entries = await new Promise((...ends) => reader.readEntries(...ends));
    if (!entries.length) return Promise.all(files);
    files.push(...entries.filter((entry) => entry.isFile).map(
      (entry) => new Promise((...ends) => entry.file(...ends))));
  }
}

/** `take` gets the files, and the name of their folder if one was chosen. */
export function offerUploads(take) {
  $("file").onchange = ({ target }) => {
    if (target.files.length) take([...target.files]);
    target.value = "";
  };
  $("folder").onchange = ({ target }) => {
    const steps = (file) => file.webkitRelativePath.split("/");
    const files = [...target.files];
    const direct = files.filter((file) => steps(file).length === 2);
    if (files.length) take(direct, steps(files[0])[0]);
    target.value = "";
  };
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
    });
  }
  addEventListener("drop", async ({ dataTransfer: { files, items } }) => {
    const entry = items.length === 1 && items[0].webkitGetAsEntry();
    if (entry?.isDirectory) take(await filesIn(entry), entry.name);
    else if (files.length) take([...files]);
  });
}
