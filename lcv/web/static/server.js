// SPDX-License-Identifier: BSD-3-Clause
// Requests. A refusal becomes an Error with the server's own words.

const page = crypto.randomUUID(); // tells this tab from others

async function request(path, options) {
  const reply = await fetch(path, options).catch(() => {
    throw new Error("the server does not answer; start it again");
  });
  if (reply.ok) return reply;
  const { error, code } = await reply.json();
  throw Object.assign(new Error(error), { code });
}

function post(path, { image, values, part, suggested }) {
  // The sliders hold a preset's values, so the preset itself is not sent.
  const texts = Object.entries({ ...values, preset: "custom" })
    .map(([id, value]) => [id, String(value)]);
  return request(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({
      page, image: image.id, values: Object.fromEntries(texts), part, suggested,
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
export const preview = (run, colors) =>
  blob(post(colors ? "/api/preview?colours" : "/api/preview", run));
export const pixel = (run, x, y, z) =>
  json(request(`/api/runs/${run.id}/pixel/${x}/${y}${slice(z)}`));

export function upload(files, folder = "") {
  const body = new FormData();
  body.append("folder", folder);
  for (const file of files) body.append("image", file, file.name);
  return json(request("/api/images", { method: "POST", body }));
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
