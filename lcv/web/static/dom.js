// SPDX-License-Identifier: BSD-3-Clause
// Small helpers. Strings always enter the page as text, never as HTML.

export const $ = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

/** The words of some HTML from the DDL: a string or a list of them. */
export function words(html = "") {
  const source = [html].flat().join("");
  return new DOMParser().parseFromString(source, "text/html").body.textContent;
}

/** An expression of the DDL; as on IPOL, plain text stands for itself. */
export function evaluate(expression, scope) {
  try {
    const names = Object.keys(scope);
    return Function(...names, `return (${expression})`)(
      ...Object.values(scope));
  } catch {
    return expression;
  }
}

export const shown = (entry, scope) =>
  entry.visible === undefined || Boolean(evaluate(entry.visible, scope));

export const count = new Intl.NumberFormat("en");

export function swatch(color) {
  const node = element("i", { class: "swatch" });
  node.style.background = color;
  return node;
}

/** Phases are counted from 1. Classes keep the numbers of their brushes. */
export function phaseName(run, label) {
  if (run.values.method !== "guided") return `phase ${label + 1}`;
  return label ? `class ${label}` : "ground";
}

/** Call `take` with each file that is chosen, the same one again too. */
export function onFile(input, take) {
  input.onchange = () => {
    if (input.files.length) take(input.files[0]);
    input.value = "";
  };
}
