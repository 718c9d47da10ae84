# SPDX-License-Identifier: BSD-3-Clause
"""PNG, PNM, .npy and the formats that Pillow decodes give exact values."""

import hashlib
import struct

import numpy as np
import pytest
import tifffile
from file_makers import assert_same, noise, pack_rows, png_bytes, refusal, save
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps

from lcv.errors import SegmentationWarning
from lcv.reader import load_image, read_image

sides = st.integers(1, 19)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("formats") / "image"


def load(path, data, **options):
    path.write_bytes(data)
    return load_image(path, **options)


@pytest.mark.parametrize("bits", [8, 16])
@given(sides, sides, st.sampled_from([0, 2, 4, 6]), st.booleans())
def test_png_keeps_every_bit(path, bits, height, width, kind, interlaced):
    channels = 3 if kind & 2 else 1
    samples = colors = noise((height, width, channels), f"u{bits // 8}")
    if kind & 4:
        samples = np.insert(colors, channels, 2**bits - 1, axis=2)
    image = load(path, png_bytes(samples, bits, kind, interlaced))
    assert_same(image.pixels, colors if kind & 2 else colors[..., 0])
    assert (image.rgb, image.notes) == (channels == 3, ())


@given(sides, sides, st.sampled_from([1, 2, 4, 8]), st.booleans())
def test_png_grey_and_palette_levels(path, height, width, bits, interlaced):
    levels, palette = noise((height, width), bits=bits), noise((2**bits, 3))
    grey = load(path, png_bytes(levels, bits, 0, interlaced))
    assert_same(grey.pixels, levels * np.uint8(255 // (2**bits - 1)))
    data = png_bytes(levels, bits, 3, interlaced, PLTE=palette.tobytes())
    assert_same(load(path, data).pixels, palette[levels])


@pytest.mark.parametrize(
    ("samples", "bits", "kind", "chunks", "expected"),
    [
        ([[1, 2]], 4, 0, {"tRNS": b"\0\2"}, [[17, 255]]),
        ([[256, 257]], 16, 0, {"tRNS": b"\1\1"}, [[256, 65535]]),
        ([[[9, 65535], [9, 0]]], 16, 4, {}, [[9, 65535]]),
        (
            [[[1, 2, 3], [1, 2, 4]]],
            16,
            2,
            {"tRNS": b"\0\1\0\2\0\3"},
            [[[65535] * 3, [1, 2, 4]]],
        ),
        ([[0, 1]], 8, 3, {"PLTE": b"aaa!!!", "tRNS": b"\0"}, [[255, 33]]),
    ],
)
def test_png_transparency(path, samples, bits, kind, chunks, expected):
    image = load(path, png_bytes(np.array(samples), bits, kind, **chunks))
    assert image.pixels.tolist() == expected
    assert image.background == "white"
    assert image.notes == ("transparency is composited on white",)


def test_png_with_too_few_rows_is_refused(path):
    path.write_bytes(png_bytes(noise((4, 4)), 8, 0, size=(4, 5)))
    assert "ends early" in refusal(path)


@given(
    sides,
    sides,
    st.sampled_from([2, 3, 5, 6]),
    st.sampled_from([4, 8, 12, 16]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_pnm_keeps_its_values(path, height, width, kind, bits, end):
    shape = (height, width) if kind in (2, 5) else (height, width, 3)
    values = noise(shape, ">u2" if bits > 8 else "u1", bits=bits)
    head = f"P{kind}{end}# 1 2{end}{width} {height}{end}{2**bits - 1}{end}"
    text = " ".join(map(str, values.flat)).encode()
    data = head.encode() + (text if kind < 4 else values.tobytes())
    assert_same(load(path, data).pixels, values)


@pytest.mark.parametrize("data", [b"P1 3 2 10\n0011", b"P4 3 2 \x80\x60"])
def test_pbm_ones_are_black(path, data):
    assert load(path, data).pixels.tolist() == [[0, 255, 255], [255, 0, 0]]


@given(
    st.sampled_from(
        [(1, 1), (1, 7), (5, 3), (2, 5, 6), (5, 6, 3), (2, 4, 5, 3)]
    ),
    st.sampled_from(["u1", "i1", ">u2", "i4", "u8", "f2", ">f4", "f8"]),
    st.sampled_from("CF"),
)
def test_npy_in_any_layout(path, shape, dtype, order):
    values = noise(shape, dtype)
    with path.open("wb") as file:
        np.save(file, np.asarray(values, order=order))
    image = load_image(path, stack=False)
    assert_same(image.pixels, values)
    assert image.rgb == (len(shape) > 2 and shape[-1] == 3)
    assert image.channel_axis == (-1 if image.rgb else None)


def test_npy_slices_alpha_and_nan(tmp_path):
    path, volume = tmp_path / "a.npy", noise((3, 4, 5), "f4")
    volume[2, 0, :2] = np.nan, np.inf
    np.save(path, volume)
    assert_same(read_image(path, page=2), volume[2])
    np.save(path, np.array([[[1.0, 1, 1, 1], [1, 1, 1, 0]]]))
    assert load_image(path).pixels.tolist() == [[[1, 1, 1], [0, 0, 0]]]


@pytest.mark.parametrize("name", ["PNG", "BMP", "TIFF", "PPM", "WEBP", "GIF"])
def test_content_decides_the_format(tmp_path, name):
    pixels, path = noise((7, 9, 3)), tmp_path / "été 写真 2.JPG"
    image = load_image(str(save(path, pixels, format=name, lossless=True)))
    assert_same(image.pixels, pixels)
    assert image.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()
    assert_same(read_image(path, channel=2), pixels[..., 2])


@pytest.mark.parametrize("name", ["PNG", "BMP", "TIFF", "PPM", "GIF"])
def test_grey_stays_grey(path, name):
    pixels = noise((7, 9))
    assert_same(read_image(save(path, pixels, format=name)), pixels)
    if name != "GIF":
        save(path, pixels > 99, format=name)
        assert_same(read_image(path), (pixels > 99) * np.uint8(255))


@pytest.mark.parametrize("height", [3, -3])
@pytest.mark.parametrize("offset", [62, 54, 0])
@pytest.mark.parametrize("bits", [1, 4, 8])
def test_black_and_white_bmp_at_any_depth(path, bits, offset, height):
    indices = noise((3, 29), bits=1)
    rows = np.pad(indices[::-1] if height > 0 else indices, [(0, 0), (0, 3)])
    fields = offset, 40, 29, height, 1, bits, 2
    data = b"BM" + struct.pack("<8xIIiiHH16xI4x", *fields)
    data += b"\0\0\0\0\xff\xff\xff\0" + pack_rows(rows, bits).tobytes()
    assert_same(load(path, data).pixels, indices * np.uint8(255))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("name", ["JPEG", "PNG", "WEBP", "TIFF"])
def test_orientation_is_applied(path, name, orientation):
    stored = Image.fromarray(noise((6, 10, 3)))
    stored.getexif()[274] = orientation
    if name == "TIFF":
        tag = (274, "H", 1, orientation)
        tifffile.imwrite(path, np.asarray(stored), extratags=[tag])
    else:
        stored.save(path, name, exif=stored.getexif())
        stored = Image.open(path)
    with stored:
        assert_same(read_image(path), ImageOps.exif_transpose(stored))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("name", ["JPEG", "PNG", "TIFF"])
def test_the_resolutions_turn_with_the_picture(path, name, orientation):
    exif, dpi = Image.Exif(), (2540, 5080)  # Across, then down.
    exif[274] = orientation
    if name == "TIFF":
        tags = [(274, "H", 1, orientation)]
        tifffile.imwrite(path, noise((6, 10)), resolution=dpi, extratags=tags)
    else:
        save(path, noise((6, 10)), format=name, exif=exif, dpi=dpi)
    image = load_image(path)
    # Whichever way it lies, the side of 10 pixels has 2540 to the inch.
    assert dict(zip(image.shape, image.dpi, strict=True)) == pytest.approx(
        {10: 2540, 6: 5080}
    )
    if name == "TIFF":
        steps = dict(zip(image.shape, image.spacing, strict=True))
        assert steps == {10: 10, 6: 5}


@pytest.mark.parametrize("progressive", [False, True])
def test_cmyk_jpeg_becomes_rgb(path, progressive):
    inks = Image.new("CMYK", (8, 8), (255, 0, 51, 55))
    inks.save(path, "JPEG", quality=100, progressive=progressive)
    np.testing.assert_allclose(read_image(path)[4, 4], [0, 200, 160], atol=1)


@pytest.mark.parametrize("name", ["GIF", "PNG", "WEBP", "TIFF"])
def test_frames_are_chosen_with_a_notice(path, name):
    frames = noise((3, 5, 6, 3))
    save(path, *frames, format=name, lossless=True)
    with pytest.warns(SegmentationWarning, match="frame 0 of 3 .* with page"):
        assert_same(read_image(path), frames[0])
    for page, frame in enumerate(frames):
        image = load_image(path, page=page)
        assert_same(image.pixels, frame)
        assert image.notes == ()
    assert "choose page from 0 to 2" in refusal(path, page=3)
