// SPDX-License-Identifier: BSD-3-Clause
// Requests. A refusal becomes an Error with the server's own words.

const page = crypto.randomUUID(); // tells this tab from others
const TABLE_HEAD = "bytes=0-199999"; // a table may have a million rows

async function request(path, options) {
  const reply = await fetch(path, options).catch(() => {
    throw new Error("the server does not answer; start it again");
  });
  if (reply.ok) return reply;
  const { error, code } = await reply.json();
  throw Object.assign(new Error(error), { code });
}

function post(path, { image, values, part, suggested, options = {} }) {
  // The sliders hold a preset's values, so the preset itself is not sent,
  // except where "suggest" also finds the start.
  const starts = suggested && values.method === "paper" && values.phases > 4;
  const preset = starts ? "suggest" : "custom";
  const texts = Object.entries({ ...values, preset })
    .map(([id, value]) => [id, String(value)]);
  const keys = Object.entries(options).map(([name, x]) => [name, x.id ?? x]);
  return request(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({
      page, image: image.id, values: Object.fromEntries(texts), part, suggested,
      options: Object.fromEntries(keys),
    }),
  });
}

const json = async (reply) => (await reply).json();
const blob = async (reply) => (await reply).blob();
const slice = (z) => (z === undefined ? "" : `?z=${z}`);

export const demo = () => json(request("/api/demo"));
export const progress = () => json(request(`/api/progress/${page}`));
export const describe = (id) => json(request(`/api/images/${id}`));
export const original = (run) => blob(post("/api/original", run));
export const suggest = (run) => json(post("/api/suggest", run));
export const run = (run) => json(post("/api/runs", run));
export const preview = (run, name) => blob(
  post(name === "contours" ? "/api/preview" : `/api/preview?${name}`, run));
export const strokes = (id, run) => json(post(`/api/strokes/${id}`, run));
export const guide = async (run) => new File(
  [await blob(request(fileUrl(run, "guide.npz")))], `${run.stem}_guide.npz`);
export const tableHead = async (run) => (await blob(request(
  fileUrl(run, "objects.csv"), { headers: { Range: TABLE_HEAD } }))).text();
export const pixel = (run, x, y, z) =>
  json(request(`/api/runs/${run.id}/pixel/${x}/${y}${slice(z)}`));

export function upload(files, folder = "") {
  const body = new FormData();
  body.append("folder", folder);
  for (const file of files) body.append("image", file, file.name);
  return json(request("/api/images", { method: "POST", body }));
}

/** Upload a mask, a guide or strokes. Returns the file's `id` and `name`. */
export async function keep(file) {
  const body = new FormData();
  body.append("file", file, file.name);
  const { id } = await json(request("/api/files", { method: "POST", body }));
  return { id, name: file.name };
}

/** The address of a run's file, and of a picture that is drawn on demand. */
export const fileUrl = (run, name) =>
  `/runs/${run.id}/${encodeURIComponent(name)}`;
export const drawnUrl = (run, name, z) =>
  `/api/runs/${run.id}/${name}.png${slice(z)}`;

/** `task`, run once at a time; of the calls that wait, only the last runs. */
export function oneAtATime(task) {
  let busy = false, next = null;
  return async (...args) => {
    next = args;
    if (busy) return;
    busy = true;
    try {
      while (next) {
        const now = next;
        next = null;
        await task(...now);
      }
    } finally {
      busy = false;
    }
  };
}
