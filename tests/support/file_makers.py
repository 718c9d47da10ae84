# SPDX-License-Identifier: BSD-3-Clause
"""Small encoders, for the files that Pillow and tifffile cannot write."""

import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from lcv.errors import InputError
from lcv.reader import load_image


def noise(shape, dtype="u1", seed=0, bits=None):
    """Random samples that fill the range of their type."""
    rng, dtype = np.random.default_rng(seed), np.dtype(dtype)
    if dtype.kind == "f":
        return rng.normal(0, 100, shape).astype(dtype)
    top = 2**bits - 1 if bits else np.iinfo(dtype).max
    native = dtype.newbyteorder("=")
    low = np.iinfo(dtype).min
    return rng.integers(low, top, shape, native, endpoint=True).astype(dtype)


def assert_same(actual, expected):
    expected = np.asarray(expected)
    assert actual.shape == expected.shape
    assert actual.dtype == expected.dtype.newbyteorder("=")
    assert actual.flags.c_contiguous and actual.flags.writeable
    np.testing.assert_array_equal(actual, expected)


def refusal(path, **options):
    """The one line with which a file is refused."""
    with pytest.raises(InputError) as caught:
        load_image(path, **options)
    assert len(str(caught.value).splitlines()) == 1
    assert caught.value.code != "other"
    # Without the path, which holds the test's own name.
    return str(caught.value).replace(str(path), "FILE")


def save(path, pixels, *more, **options):
    """Write with Pillow; further arrays are further frames."""
    if more:
        frames = [Image.fromarray(frame) for frame in more]
        options.update(save_all=True, append_images=frames)
    Image.fromarray(pixels).save(path, **options)
    return path


def pack_rows(samples, bits):
    """The bytes of each row, most significant bit first."""
    rows = samples.reshape(len(samples), -1, 1).astype(np.int64)
    digits = (rows >> np.arange(bits)[::-1]) & 1
    return np.packbits(digits.reshape(len(samples), -1), axis=1)


def png_chunk(name, content):
    checksum = struct.pack(">I", zlib.crc32(name + content))
    return struct.pack(">I", len(content)) + name + content + checksum


def png_bytes(samples, bits, kind, interlaced=False, size=None, **chunks):
    """A PNG whose rows all use the Sub filter."""
    samples = np.atleast_3d(samples)
    passes = [samples]
    if interlaced:
        s = samples
        passes = [s[::8, ::8], s[::8, 4::8], s[4::8, ::4], s[::4, 2::4]]
        passes += [s[2::4, ::2], s[::2, 1::2], s[1::2]]
    step, data = max(1, samples.shape[2] * bits // 8), b""
    for part in passes:
        if part.size:
            rows = pack_rows(part, bits)
            rows[:, step:] -= rows[:, :-step].copy()
            data += np.insert(rows, 0, 1, axis=1).tobytes()
    size = size or samples.shape[1::-1]
    header = struct.pack(">IIBBxx?", *size, bits, kind, interlaced)
    chunks = {
        "IHDR": header,
        **chunks,
        "IDAT": zlib.compress(data),
        "IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        png_chunk(name.encode(), content) for name, content in chunks.items()
    )


def lzw(data):
    """A valid LZW stream of literals, cleared before its codes would grow."""
    codes = []
    for start in range(0, len(data), 200):
        codes += [256, *data[start : start + 200]]
    return pack_rows(np.array([[*codes, 257]]), 9).tobytes()


def tiff_bytes(strip, shape, bits, order="<", tags=()):
    """A TIFF of one strip; `tags` maps codes to single short values."""
    height, width, samples = shape
    fields = {256: width, 257: height, 258: bits, 259: 1, 273: 8, 278: height}
    fields |= {262: 2 if samples == 3 else 1, 277: samples, 279: len(strip)}
    fields |= dict(tags)
    strip += bytes(len(strip) % 2)
    data = b"II" if order == "<" else b"MM"
    data += struct.pack(f"{order}HI", 42, 8 + len(strip)) + strip
    data += struct.pack(f"{order}H", len(fields))
    for code, value in sorted(fields.items()):
        data += struct.pack(f"{order}HHIHxx", code, 3, 1, value)
    return data + bytes(4)


def fill(outlines, shape, ground):
    """The labels that GeoJSON outlines enclose, by matplotlib's inside test."""
    from matplotlib.path import Path

    centres = np.indices(shape)[::-1].reshape(2, -1).T + 0.5
    labels = np.full(len(centres), ground)
    for feature in outlines["features"]:
        polygons = feature["geometry"]["coordinates"]
        if feature["geometry"]["type"] == "Polygon":
            polygons = [polygons]
        for outer, *holes in polygons:
            inside = Path(outer).contains_points(centres)
            for hole in holes:
                inside &= ~Path(hole).contains_points(centres)
            assert (labels[inside] == ground).all(), "two outlines overlap"
            labels[inside] = feature["properties"]["phase"]
    return labels.reshape(shape)


def blocks(shape, dtype="u1"):
    """A bright box on a dark ground, off centre along every axis."""
    image = np.full(shape, 20, dtype)
    image[tuple(slice(n // 4, n // 4 + n // 2) for n in shape)] = 120
    return image + noise(shape, bits=3).astype(dtype)


def run(path, *flags):
    """Run the command for its labels, and return the folder of results."""
    from lcv.cli import main

    out = path.parent / "results"
    arguments = [path, "--out", out, "--labels-only", *flags]
    assert main(list(map(str, arguments))) == 0
    return out
