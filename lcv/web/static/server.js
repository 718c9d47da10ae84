// SPDX-License-Identifier: BSD-3-Clause
// Requests. A refusal becomes an Error with the server's own words.

const page = crypto.randomUUID();

async function request(path, options) {
  const reply = await fetch(path, options).catch(() => {
    throw new Error("the server does not answer; start it again");
  });
  if (!reply.ok) throw new Error((await reply.json()).error);
  return reply;
}

function ask(path, image, values) {
  const texts = Object.entries(values).map(([id, x]) => [id, String(x)]);
  return request(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(
      { page, image: image.id, values: Object.fromEntries(texts) }),
  });
}

export const demo = async () => (await request("/api/demo")).json();

export const preview = async (image, values) =>
  (await ask("/api/preview", image, values)).blob();

export const run = async (image, values) =>
  (await ask("/api/runs", image, values)).json();

export async function upload(file) {
  const body = new FormData();
  body.append("page", page);
  body.append("image", file);
  return (await request("/api/images", { method: "POST", body })).json();
}
