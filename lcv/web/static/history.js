// SPDX-License-Identifier: BSD-3-Clause
// The runs made in this tab, each once. A reload keeps them.

import { $, element } from "./dom.js";
import { fileUrl } from "./server.js";
import { recalled, remember } from "./storage.js";

export class History {
  /**
   * `kept` names the runs that the server still has. `describe` gives the
   * words for a run, and `choose` shows one.
   */
  constructor(kept, describe, choose) {
    Object.assign(this, { describe, choose, runs: new Map() });
    const { runs = [], shown } = recalled("history") ?? {};
    for (const run of runs) if (kept.includes(run.id)) this.insert(run);
    this.last = this.runs.get(shown);
  }

  /** A run that is listed already keeps its place. */
  add({ kept, ...run }) {
    if (this.runs.has(run.id)) this.runs.set(run.id, run);
    else this.insert(run);
    for (const button of $("history").querySelectorAll("button")) {
      if (kept.includes(button.dataset.run)) continue;
      this.runs.delete(button.dataset.run);
      button.parentNode.remove();
    }
  }

  insert(run) {
    this.runs.set(run.id, run);
    const src = fileUrl(run, "overlay.png");
    const button = element("button", { "data-run": run.id },
      element("img", { src, alt: "", loading: "lazy" }),
      element("span", {}, element("b", {}, run.image.name),
        this.describe(run).join(", ")));
    button.onclick = () => this.choose(this.runs.get(run.id));
    $("history").prepend(element("li", {}, button));
  }

  /** Mark the run that shows, if any. A reload comes back to it. */
  mark(run) {
    for (const button of $("history").querySelectorAll("button")) {
      button.setAttribute("aria-pressed", button.dataset.run === run?.id);
    }
    if (!run) return;
    remember("history", { runs: [...this.runs.values()], shown: run.id });
  }
}
