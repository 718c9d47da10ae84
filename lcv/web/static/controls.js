// SPDX-License-Identifier: BSD-3-Clause
// The form, built from the DDL's "params".

import { element, shown, words } from "./dom.js";

const POSITIONS = 200;

/** A slider that spans three decades or more is logarithmic. */
function scale({ min, max, step = min }) {
  const reach = Math.log1p((max - min) / step);
  if (max - min < 1000 * step) {
    return { range: { min, max, step }, toValue: Number, toPosition: Number };
  }
  return {
    range: { min: 0, max: POSITIONS, step: 1 },
    toValue(position) {
      const steps = Math.round(Math.expm1(reach * position / POSITIONS));
      const value = Number((min + step * steps).toPrecision(2));
      return Math.min(Math.max(value, min), max);
    },
    toPosition: (value) =>
      POSITIONS * Math.log1p(Math.max(value - min, 0) / step) / reach,
  };
}

/** Each builder gives the field that holds the value, and any companions. */
function range(entry) {
  const { range, toValue, toPosition } = scale(entry.values);
  const field = element("input", { type: "number", step: "any" });
  const slider = element("input", {
    type: "range", id: `slider-${entry.id}`, ...range,
    "aria-label": words(entry.label),
  });
  const describe = () => slider.setAttribute("aria-valuetext", field.value);
  const follow = () => {
    slider.value = toPosition(Number(field.value));
    describe();
  };
  slider.addEventListener("input", () => {
    field.value = toValue(Number(slider.value));
    describe();
  });
  field.addEventListener("input", follow);
  return { field, companions: [slider], follow };
}

function build(entry) {
  if (entry.type === "range") return range(entry);
  if (entry.type.startsWith("selection")) {
    const options = Object.entries(entry.values).map(
      ([text, value]) => element("option", { value }, text));
    return { field: element("select", {}, ...options) };
  }
  if (entry.type === "textarea") return { field: element("textarea") };
  const type = { checkbox: "checkbox", numeric: "number" }[entry.type];
  return { field: element("input", { type: type ?? "text", step: "any" }) };
}

export class Controls {
  constructor(form, params) {
    this.items = params.map((entry) => {
      const label = words(entry.label ?? entry.id);
      if (entry.type === "label") {
        return { entry, row: element("p", {}, label) };
      }
      const item = build(entry), id = `param-${entry.id}`;
      item.field.id = id;
      item.field.setAttribute("aria-describedby", `help-${entry.id}`);
      const row = element("div", { class: "control" },
        element("label", { for: id }, label), item.field,
        ...item.companions ?? [],
        element("small", { id: `help-${entry.id}` }, words(entry.comments)));
      return { entry, row, ...item };
    });
    form.append(...this.items.map((item) => item.row));
    this.fields = this.items.filter((item) => item.field);
    this.defaults = Object.fromEntries(this.fields.map(({ entry }) => [
      entry.id, entry.default_value ?? entry.values?.default ?? ""]));
    this.set(this.defaults);
  }

  get values() {
    return Object.fromEntries(this.fields.map(({ entry, field }) => [
      entry.id, field.type === "checkbox" ? field.checked : field.value]));
  }

  set(values) {
    for (const { entry, field, follow } of this.fields) {
      if (!(entry.id in values)) continue;
      field[field.type === "checkbox" ? "checked" : "value"] = values[entry.id];
      follow?.();
    }
    this.refresh();
  }

  /** Show the controls whose "visible" holds. */
  refresh() {
    const params = this.values;
    for (const { entry, row } of this.items) {
      row.hidden = !shown(entry, { params });
    }
  }
}
