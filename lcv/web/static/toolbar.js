// SPDX-License-Identifier: BSD-3-Clause
// The brushes, the eraser and the size, by button or by key.

import { ERASER, brush, redraw } from "./brush.js";
import { $, element, swatch } from "./dom.js";

const SIZE_FACTOR = 1.4; // for one press of [ or ]

let count = 2; // of the brushes

export const className = (number) => (number ? `Class ${number}` : "Ground");

function choose(number) {
  brush.number = number;
  const press = (button, n) =>
    button.setAttribute("aria-pressed", n === number);
  [...$("classes").children].forEach(press);
  press($("eraser"), ERASER);
  press($("move"), null);
  redraw();
}

/** Offer brushes for at least this many classes. */
export function offerBrushes(least) {
  count = Math.min(Math.max(count, least), brush.colors.length);
  for (let n = $("classes").children.length; n < count; n++) {
    const name = className(n);
    const button = element("button", { title: name, "aria-label": name },
      swatch(brush.colors[n]), n || name);
    button.onclick = () => choose(n);
    $("classes").append(button);
  }
  $("add-class").hidden = count === brush.colors.length;
  choose(brush.number);
}

$("eraser").onclick = () => choose(ERASER);
$("move").onclick = () => choose(null);
$("add-class").onclick = () => {
  offerBrushes(count + 1);
  choose(count - 1);
};

addEventListener("keydown", (event) => {
  const typing = event.target.matches("select, [type=text], [type=number]");
  if (!brush.on || typing) return;
  const key = event.key.toLowerCase(), size = Number($("size").value);
  if ((event.ctrlKey || event.metaKey) && !event.altKey) {
    if (!["y", "z"].includes(key)) return;
    event.preventDefault();
    $(key === "z" && !event.shiftKey ? "undo" : "redo").click();
  } else if (key === "[") {
    $("size").value = Math.floor(size / SIZE_FACTOR);
  } else if (key === "]") {
    $("size").value = Math.ceil(size * SIZE_FACTOR);
  } else {
    const classes = $("classes").children;
    const named = { g: classes[0], e: $("eraser"), m: $("move") };
    (named[key] ?? classes[Number(key) || -1])?.click();
  }
});
