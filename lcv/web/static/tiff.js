// SPDX-License-Identifier: BSD-3-Clause
// Writes 8-bit planes as a TIFF, so that strokes can be saved with no server.

const ASCII = 2, SHORT = 3, LONG = 4; // TIFF's types of field
const DEFLATE = 8, MIN_IS_BLACK = 1;

/** The compressed bytes of a plane, padded to TIFF's even offsets. */
export async function strip(plane) {
  const stream = new Blob([plane]).stream();
  const packed = stream.pipeThrough(new CompressionStream("deflate"));
  const blob = await new Response(packed).blob();
  return new Blob([blob, new Uint8Array(blob.size % 2)]);
}

/** A page for each of `strips`. ImageJ's note says that they are slices. */
export function tiff(strips, width, height) {
  const count = strips.length;
  let note = `ImageJ=1.11a\nimages=${count}\nslices=${count}\n\0`;
  note += "\0".repeat(note.length % 2);
  let at = 8 + note.length;
  const parts = ["II*\0", words([at]), note];
  strips.forEach((data, z) => {
    const fields = [
      [256, LONG, 1, width], [257, LONG, 1, height], [258, SHORT, 1, 8],
      [259, SHORT, 1, DEFLATE], [262, SHORT, 1, MIN_IS_BLACK],
      [270, ASCII, note.length, 8], [273, LONG, 1, null],
      [278, LONG, 1, height], [279, LONG, 1, data.size],
    ];
    const start = at + 2 + 12 * fields.length + 4;
    at = start + data.size;
    parts.push(Uint8Array.of(fields.length, 0), words([
      ...fields.flatMap(([tag, type, n, value]) =>
        [tag + (type << 16), n, value ?? start]),
      z + 1 < count ? at : 0,
    ]), data);
  });
  return new Blob(parts, { type: "image/tiff" });
}

function words(numbers) {
  const view = new DataView(new ArrayBuffer(4 * numbers.length));
  numbers.forEach((n, i) => view.setUint32(4 * i, n, true));
  return view;
}
