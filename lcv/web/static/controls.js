// SPDX-License-Identifier: BSD-3-Clause
// The form, built from the DDL's "params".

import { $, element, shown, words } from "./dom.js";

const POSITIONS = 200;
const SEARCHED = ["lambda", "beta", "dt"]; // what the preset "suggest" finds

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
  constructor(form, params, presets) {
    this.presets = presets;
    this.items = params.map((entry) => {
      const label = words(entry.label ?? entry.id);
      if (entry.type === "label") {
        return { entry, row: element("p", {}, label) };
      }
      const item = build(entry), id = `param-${entry.id}`;
      item.field.id = id;
      item.field.setAttribute("aria-describedby", `help-${entry.id}`);
      const row = element("div", { class: "control" },
        element("label", { for: id }, label),
        ...item.companions ?? [], item.field,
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

  /** The values that a search starts from. */
  get unsearched() {
    return Object.fromEntries(
      Object.entries(this.values).filter(([id]) => !SEARCHED.includes(id)));
  }

  /** Whether the weights are to be searched for. */
  get suggesting() {
    const { field, row } = this.item("preset");
    return field.value === "suggest" && !row.hidden;
  }

  item(id) {
    return this.fields.find(({ entry }) => entry.id === id);
  }

  set(values) {
    for (const { entry, field, follow } of this.fields) {
      if (!(entry.id in values)) continue;
      field[field.type === "checkbox" ? "checked" : "value"] = values[entry.id];
      follow?.();
    }
    this.refresh();
  }

  /** Start afresh with the same method, from a preset or the default one. */
  reset(preset = this.defaults.preset) {
    this.set({ ...this.defaults, method: this.values.method });
    this.usePreset(preset);
  }

  usePreset(preset) {
    const values = this.presets[preset];
    this.set({ preset, ...values && { ...values, any_phases: values.phases } });
  }

  /** Bring the other controls in line with the one that the user changed. */
  edited(target) {
    const { entry, field } = this.fields.find((x) => x.row.contains(target));
    const { preset } = this.values;
    if (entry.id === "preset") return this.usePreset(preset);
    const name = entry.id === "any_phases" ? "phases" : entry.id;
    if (name === "phases") {
      const listed = [...this.item("phases").field.options]
        .some((option) => option.value === field.value);
      if (entry.id === "phases") this.set({ any_phases: field.value });
      else if (listed) this.set({ phases: field.value });
    }
    const given = preset === "suggest" ? SEARCHED
      : Object.keys(this.presets[preset] ?? {});
    this.set(given.includes(name) ? { preset: "custom" } : {});
  }

  /** Name a run's estimates in the lists that left them to it. */
  showEstimates(run) {
    for (const { entry, field } of this.fields) {
      const option = field.querySelector("option[value=estimate]");
      if (!option) continue;
      const found = run?.values[entry.id] === "estimate" && run.info[entry.id];
      option.textContent = found ? `estimate: ${found}` : "estimate";
    }
  }

  /** Show the controls whose "visible" holds. A preset hides none. */
  refresh() {
    const params = { ...this.values, preset: "custom" };
    for (const { entry, row } of this.items) {
      row.hidden = !shown(entry, { params });
    }
  }
}

// One line of help, for the control in use, leaves room for all the controls.
for (const type of ["focusin", "pointerover"]) {
  $("inputs").addEventListener(type, ({ target }) => {
    const help = target.closest(".control")?.querySelector("small");
    if (help) $("help").textContent = help.textContent;
  });
}
