// SPDX-License-Identifier: BSD-3-Clause
// A finished run, laid out by the DDL's "results".

import { $, element, evaluate, shown, words } from "./dom.js";
import { show } from "./viewer.js";

let chosen = null; // the tab to come back to in the next run

const text = (source, scope) =>
  source.includes("'") ? evaluate(source, scope) : source;

function* pages(gallery, scope) {
  for (const [title, entry] of Object.entries(gallery.contents)) {
    if (!shown(entry, scope)) continue;
    const count = entry.repeat ? Number(evaluate(entry.repeat, scope)) : 1;
    for (let idx = 0; idx < count; idx++) {
      const inner = { ...scope, idx };
      yield [text(title, inner), [entry.img].flat().map((x) => text(x, inner))];
    }
  }
}

const allTabs = () => [...$("tabs").querySelectorAll("[role=tab]")];

function tab(key, title, sources) {
  const button = element("button", { role: "tab", "data-key": key }, title);
  button.choose = () => {
    for (const other of allTabs()) {
      other.setAttribute("aria-selected", other === button);
      other.tabIndex = other === button ? 0 : -1;
    }
    return show(sources, title);
  };
  button.onclick = () => {
    chosen = key;
    button.choose();
  };
  return button;
}

$("tabs").addEventListener("keydown", (event) => {
  const tabs = allTabs(), at = tabs.indexOf(event.target);
  const next = { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: -1 };
  if (!(event.key in next)) return;
  event.preventDefault();
  const target = tabs.at(next[event.key] % tabs.length);
  target.focus();
  target.click();
});

export function showRun(run, results) {
  const scope = { params: run.values, info: run.info };
  const url = (name) => `/runs/${run.id}/${encodeURIComponent(name)}`;
  const link = (href, title) => element("a", { href, download: "" }, title);
  const notes = [], tabs = [];
  const links = [link(`/runs/${run.id}.zip`, "Download all (zip)")];
  results.forEach((entry, i) => {
    if (!shown(entry, scope)) return;
    const label = words(entry.label);
    if (entry.type === "gallery") {
      const buttons = [...pages(entry, scope)].map(
        ([title, files]) => tab(`${i} ${title}`, title, files.map(url)));
      tabs.push(element("h3", {}, label),
        element("div", { role: "tablist", "aria-label": label }, ...buttons));
    } else if (["message", "html_text"].includes(entry.type)) {
      const html = evaluate([entry.contents].flat().join(""), scope);
      notes.push(element("p", { class: entry.type }, words(html)));
    } else {
      const single = typeof entry.contents === "string";
      const files = single ? { [label]: entry.contents } : entry.contents;
      for (const [title, name] of Object.entries(files)) {
        if (run.files.includes(name)) links.push(link(url(name), title));
      }
    }
  });
  const hadFocus = $("tabs").contains(document.activeElement);
  $("notes").replaceChildren(...notes);
  $("tabs").replaceChildren(...tabs);
  $("downloads").replaceChildren(...links);
  $("command").textContent = run.command;
  $("take").hidden = false;
  const first = allTabs().find((t) => t.dataset.key === chosen) ?? allTabs()[0];
  if (hadFocus) first.focus();
  return first.choose();
}

$("copy").onclick = () => {
  getSelection().selectAllChildren($("command"));
  navigator.clipboard?.writeText($("command").textContent).catch(() => {});
};
