// SPDX-License-Identifier: BSD-3-Clause
// The form, built from the DDL's "params".

import { $, element, shown, words } from "./dom.js";

const POSITIONS = 200;
const GREEK = /[\u0370-\u03ff]/;

const rounded = (x, digits) => Number(Number(x).toPrecision(digits));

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
function range(entry, unset) {
  const { range, toValue, toPosition } = scale(entry.values);
  const field = element("input", { type: "number", step: "any" });
  const slider = element("input", {
    type: "range", id: `slider-${entry.id}`, ...range,
    "aria-label": words(entry.label),
  });
  const describe = () => slider.setAttribute("aria-valuetext", field.value);
  const follow = (value = field.value) => {
    slider.value = toPosition(Number(value));
    describe();
  };
  slider.addEventListener("input", () => {
    field.value = toValue(Number(slider.value));
    describe();
  });
  // The number that stands for "estimate" is shown as an empty field.
  const blank = () => {
    if (field.value === String(unset)) field.value = "";
  };
  slider.addEventListener("input", blank);
  field.addEventListener("change", blank);
  field.addEventListener("input", () => follow());
  return { field, companions: [slider], follow, blank };
}

function build(entry, unset) {
  if (entry.type === "range") return range(entry, unset);
  if (entry.type.startsWith("selection")) {
    // A preset's values, in brackets, would not fit. The sliders show them.
    const options = Object.entries({ ...entry.values, ...entry.unlisted })
      .map(([text, value]) =>
        element("option", { value }, text.replace(/ \(.*\)$/, "")));
    return { field: element("select", {}, ...options) };
  }
  if (entry.type === "textarea") return { field: element("textarea") };
  const type = { checkbox: "checkbox", numeric: "number" }[entry.type];
  return { field: element("input", { type: type ?? "text", step: "any" }) };
}

export class Controls {
  /**
   * `searched` names what the preset "suggest" finds. By a control's id,
   * `parameters` gives what it sets, and `unset` the value at which it leaves
   * that to be estimated.
   */
  constructor(form, { ddl, presets, searched, parameters, unset }) {
    Object.assign(this, { presets, searched, parameters, unset });
    // This page has room for every control, so it leaves out IPOL's switch.
    const entries = ddl.params.filter(({ id }) => id !== "advanced");
    this.items = entries.map((entry) => {
      const label = words(entry.label ?? entry.id);
      if (entry.type === "label") {
        return { entry, row: element("p", {}, label) };
      }
      const item = build(entry, unset[entry.id]), id = `param-${entry.id}`;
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
    return Object.fromEntries(this.fields.map(({ entry: { id }, field }) => [
      id, field.type === "checkbox"
        ? field.checked : field.value || String(this.unset[id] ?? "")]));
  }

  /** The values that a search starts from. */
  get unsearched() {
    return Object.fromEntries(Object.entries(this.values)
      .filter(([id]) => !this.searched.includes(id)));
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
    for (const { entry, field, follow, blank } of this.fields) {
      if (!(entry.id in values)) continue;
      field[field.type === "checkbox" ? "checked" : "value"] = values[entry.id];
      follow?.();
      blank?.();
    }
    this.refresh();
  }

  /** Start afresh with a method, from a preset or the default one. */
  reset(method, preset = this.defaults.preset) {
    this.set({ ...this.defaults, method });
    this.usePreset(preset);
  }

  /** Give a value to each control of a parameter that can hold it. */
  share(name, value, from) {
    for (const { entry: { id }, field } of this.fields) {
      if (this.parameters[id] !== name || id === from || id in this.unset) {
        continue;
      }
      const offered = [...field.options ?? [{ value }]];
      if (offered.some((option) => String(option.value) === String(value))) {
        this.set({ [id]: value });
      }
    }
  }

  usePreset(preset) {
    // Or what a search found would stay, where the preset names no value.
    for (const id of preset in this.presets ? this.searched : []) {
      this.set({ [id]: this.defaults[id] });
    }
    for (const pair of Object.entries(this.presets[preset] ?? {})) {
      this.share(...pair);
    }
    this.set({ preset });
  }

  /** Bring the other controls in line with the one that the user changed. */
  edited(target) {
    const { id } = this.fields.find((x) => x.row.contains(target)).entry;
    const { preset, [id]: value } = this.values, name = this.parameters[id];
    if (id === "preset") return this.usePreset(preset);
    if (!(id in this.unset)) this.share(name, value, id);
    const given = preset === "suggest" ? this.searched
      : Object.keys(this.presets[preset] ?? {});
    this.set(given.includes(name) ? { preset: "custom" } : {});
  }

  /** What a run estimated for a control that was left to it, if anything. */
  estimate(run, id) {
    const left = id in this.unset && run?.values[id] === String(this.unset[id]);
    return left ? run.info[this.parameters[id]] : undefined;
  }

  /** Name a run's estimates in the controls that left them to it. */
  showEstimates(run) {
    for (const { entry: { id }, field, follow } of this.fields) {
      if (!(id in this.unset)) continue;
      const option = field.querySelector(`option[value="${this.unset[id]}"]`);
      const found = this.estimate(run, id);
      if (option) option.text = option.value + (found ? `: ${found}` : "");
      else field.placeholder = found ? `\u2248 ${rounded(found, 3)}` : "auto";
      if (found) follow?.(found);
    }
  }

  /** A run's method, its estimates, and the values that are not defaults. */
  describe(run) {
    const params = { ...run.values, preset: "custom", advanced: true };
    return this.fields.flatMap(({ entry }) => {
      const { id } = entry, value = this.estimate(run, id) ?? params[id];
      const usual = id !== "method" && `${value}` === `${this.defaults[id]}`;
      if (usual || id === "preset" || !shown(entry, { params })) return [];
      if (Number.isNaN(Number(value))) return value; // a word needs no name
      const name = words(entry.label).match(GREEK)?.[0] ?? this.parameters[id];
      const round = typeof value === "boolean" ? value : rounded(value, 5);
      return `${name}\u00a0${round}`;
    });
  }

  /** Show the controls whose "visible" holds. A preset hides none. */
  refresh() {
    const params = { ...this.values, preset: "custom", advanced: true };
    for (const { entry, row } of this.items) {
      row.hidden = !shown(entry, { params });
    }
  }
}

// One line of help, for the control in use, leaves room for all the controls.
for (const type of ["focusin", "pointerover"]) {
  $("panels").addEventListener(type, ({ target }) => {
    const help = target.closest(".control")?.querySelector("small");
    if (help) $("help").textContent = help.textContent;
  });
}
