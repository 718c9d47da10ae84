// SPDX-License-Identifier: BSD-3-Clause
// Which part of a file is segmented: its time point, slice and channel.

import { $, element } from "./dom.js";

const COLORS = ["red", "green", "blue"];

let image;
let whole = true; // as on the command line, wherever the method can
let takesVolumes = false;

const number = (name) => Number($(`slider-${name}`).value);

/** Pages and the slices of a volume share one picker. */
export const pages = () => (image.depth > 1 ? image.depth : image.frames);
const hasTime = () => image.depth > 1 && image.frames > 1;

export const isVolume = () => image.depth > 1 && whole && takesVolumes;
export const slice = () => number("page");

/** The slices that are segmented, and where the picked one's strokes go. */
export const segmented = () =>
  (isVolume() ? [...Array(image.depth).keys()] : [slice()]);
export const place = () =>
  ({ key: `${image.id}-${number("frame")}`, z: slice() });

/** How the names of files for this part begin. */
export const stem = () => [
  image.name.replace(/(\.nii)?\.\w+$/, ""),
  ...Object.entries(part()).map((pair) => pair.join("")),
].join("_");

/** Pick a slice, as the user would. */
export function goTo(z) {
  $("slider-page").value = z;
  $("slider-page").dispatchEvent(new Event("input", { bubbles: true }));
}

$("viewer").addEventListener("keydown", ({ key }) => {
  const step = { PageUp: -1, PageDown: 1 }[key];
  if (step && pages() > 1) goTo(slice() + step);
});

/** The flags --frame, --page and --channel. A volume needs no page. */
export function part(volume = isVolume()) {
  const channel = $("pick-channel").value;
  return {
    ...hasTime() && { frame: number("frame") },
    ...pages() > 1 && !volume && { page: slice() },
    ...channel && { channel: Number(channel) },
  };
}

function setNumber(name, value) {
  $(`slider-${name}`).value = value;
  $(`pick-${name}`).value = number(name);
}

/** Offer the parts of an image: `chosen`, or else its middle slice. */
export function offer(next, chosen) {
  const middle = next.depth >> 1;
  const page = next.id === image?.id ? slice() : middle;
  image = next;
  for (const [name, count] of [["page", pages()], ["frame", image.frames]]) {
    $(`slider-${name}`).max = $(`pick-${name}`).max = count - 1;
  }
  setNumber("page", chosen?.page ?? page);
  setNumber("frame", chosen?.frame ?? 0);
  whole = chosen?.page === undefined;
  const channels = Array.from({ length: image.channels }, (_, i) =>
    element("option", { value: i }, image.rgb ? `${i}: ${COLORS[i]}` : i));
  $("pick-channel").replaceChildren(
    element("option", { value: "" }, "all"), ...channels);
  $("pick-channel").value = chosen?.channel ?? "";
  const rows = {
    page: pages() > 1, frame: hasTime(), channel: image.channels > 1,
    volume: image.depth > 1,
  };
  for (const [name, needed] of Object.entries(rows)) {
    $(`pick-${name}`).parentNode.hidden = !needed;
  }
}

/** Say whether the chosen method can segment a volume. */
export function allowVolume(allowed) {
  takesVolumes = allowed;
  $("pick-volume").checked = isVolume();
}

/** Record the user's change, and return the name of that picker. */
export function edited(target) {
  const name = target.id.split("-")[1];
  if (name === "volume") whole = target.checked;
  if (["page", "frame"].includes(name) && target.value !== "") {
    setNumber(name, target.value);
  }
  return name;
}

/** A part in a few words. */
export function describe({ image, part }) {
  const names = { frame: "time", page: "slice", channel: "channel" };
  const volume = image.depth > 1 && part.page === undefined;
  return [
    ...volume ? ["whole volume"] : [],
    ...Object.entries(part).map(([name, n]) => `${names[name]}\u00a0${n}`),
  ];
}
