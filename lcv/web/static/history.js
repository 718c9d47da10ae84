// SPDX-License-Identifier: BSD-3-Clause
// The runs made in this tab, each once. A reload keeps them.

import { $, element } from "./dom.js";
import { fileUrl } from "./server.js";

const KEY = "lcv-history";

function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY)) ?? {};
  } catch {
    return {}; // the browser may forbid storage
  }
}

export class History {
  /**
   * `kept` names the runs that the server still has. `describe` gives the
   * words for a run, and `choose` shows one.
   */
  constructor(kept, describe, choose) {
    Object.assign(this, { describe, choose, runs: new Map() });
    const { runs = [], shown } = stored();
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
    const runs = [...this.runs.values()];
    try {
      sessionStorage.setItem(KEY, JSON.stringify({ runs, shown: run.id }));
    } catch {
      // Without storage the list lasts until the next reload.
    }
  }
}
