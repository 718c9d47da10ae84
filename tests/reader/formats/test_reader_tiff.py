# SPDX-License-Identifier: BSD-3-Clause
"""TIFF sample types, codecs and axes, with and without imagecodecs."""

import numpy as np
import pytest
import tifffile
from file_makers import (
    assert_same,
    lzw,
    noise,
    pack_rows,
    refusal,
    save,
    tiff_bytes,
)
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from lcv.reader import load_image, read_image
from lcv.reader.formats.tiff import decompress

sides = st.integers(1, 35)
dtypes = st.sampled_from(["u1", "i1", "u2", "i2", "u4", "i4", "f2", "f4", "f8"])
orders = st.sampled_from("<>")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tiff") / "image.tif"


@pytest.fixture(scope="module", params=["as installed", "no imagecodecs"])
def either_way(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "no imagecodecs":
            patch.setattr(decompress, "has_imagecodecs", lambda: False)
        yield


@given(sides, sides, dtypes, orders, st.booleans(), st.booleans())
def test_layout_changes_nothing(
    path, height, width, dtype, order, planar, tiled
):
    pixels = noise((height, width, 3), dtype)
    tifffile.imwrite(
        path,
        np.moveaxis(pixels, 2, 0) if planar else pixels,
        photometric="rgb",
        planarconfig="separate" if planar else "contig",
        byteorder=order,
        tile=(16, 16) if tiled else None,
        compression="zlib" if height % 2 else None,
        bigtiff=width % 2 == 1,
    )
    assert_same(read_image(path), pixels)


@given(sides, sides, dtypes, orders, st.booleans())
def test_lzw_at_full_depth(
    either_way, path, height, width, dtype, order, predict
):
    pixels = stored = noise((height, width, 3), order + dtype)
    size, tags = pixels.itemsize, {259: 5, 339: " uif".index(dtype[0])}
    if predict and dtype[0] == "f":
        tags[317] = 3
        stored = pixels.astype(">" + dtype).view("u1").reshape(height, -1, size)
        stored = stored.swapaxes(1, 2).reshape(height, -1, 3)
    elif predict:
        tags[317] = 2
    if predict:
        stored, before = stored.copy(), stored
        stored[:, 1:] -= before[:, :-1]
    strip = lzw(stored.tobytes())
    path.write_bytes(tiff_bytes(strip, pixels.shape, 8 * size, order, tags))
    assert_same(read_image(path), pixels)


@given(sides, sides, st.sampled_from([1, 2, 4, 8, 10, 12, 14]), st.booleans())
def test_packed_bits_and_min_is_white(
    either_way, path, height, width, bits, white
):
    top = 2**bits - 1
    levels = noise((height, width), "u2" if bits > 8 else "u1", bits=bits)
    strip = pack_rows(top - levels if white else levels, bits).tobytes()
    tags = {262: 0 if white else 1}
    path.write_bytes(tiff_bytes(strip, (height, width, 1), bits, tags=tags))
    assert_same(read_image(path), levels * max(1, 255 // top))


@pytest.mark.parametrize("codec", ["tiff_lzw", "packbits", "group3", "group4"])
def test_strips_written_by_libtiff(either_way, path, codec):
    bits = noise((41, 37)) > 99
    save(path, bits, compression=codec, strip_size=40)
    assert_same(read_image(path), bits * np.uint8(255))


@pytest.mark.parametrize("mode", ["L", "RGB", "YCbCr", "CMYK"])
def test_jpeg_compression(either_way, path, mode):
    y, x = np.mgrid[:40, :48]
    picture = Image.fromarray(np.dstack([5 * x, 6 * y, x + y]).astype("u1"))
    picture.convert(mode).save(
        path, compression="jpeg", quality=95, strip_size=2000
    )
    expected = picture.convert("L") if mode == "L" else picture
    np.testing.assert_allclose(read_image(path), expected, atol=6)


def test_missing_codec_names_the_install_command(path, monkeypatch):
    monkeypatch.setattr(decompress, "has_imagecodecs", lambda: False)
    path.write_bytes(tiff_bytes(b"1234", (2, 2, 1), 8, tags={259: 34712}))
    message = refusal(path)
    assert "JPEG2000" in message and "pip install imagecodecs" in message


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        (np.int8([[-128, 0, 127]]), [[127, -1, -128]]),
        (np.float32([[2, 3, 7, np.nan]]), [[7, 6, 2, np.nan]]),
    ],
)
def test_signed_and_float_min_is_white(path, stored, expected):
    tifffile.imwrite(path, stored, photometric="miniswhite")
    assert_same(load_image(path).pixels, np.array(expected, stored.dtype))


@pytest.mark.parametrize("scale", [1, 256, 257])
def test_palette_is_expanded(path, scale):
    indices, palette = noise((4, 5)), noise((256, 3))
    table = palette.T.astype("u2") * scale
    tifffile.imwrite(path, indices, photometric="palette", colormap=table)
    assert_same(read_image(path), palette[indices])


@pytest.mark.parametrize(
    ("kind", "half"), [("unassalpha", 250), ("assocalpha", 50)]
)
def test_straight_and_premultiplied_alpha(path, kind, half):
    pixels = np.uint8([[[250] * 3 + [255], [half] * 3 + [51], [0] * 4]])
    tifffile.imwrite(path, pixels, photometric="rgb", extrasamples=[kind])
    image = load_image(path)
    assert (image.background, image.rgb) == ("black", True)
    assert image.pixels[0, :, 0].tolist() == [250, 50, 0]


def test_a_fourth_band_is_not_alpha(path):
    bands = noise((5, 6, 4))
    tifffile.imwrite(path, bands, photometric="rgb", extrasamples=[0])
    image = load_image(path)
    assert_same(image.pixels, bands)
    assert not image.rgb


def test_lab_and_complex_are_refused(path):
    tifffile.imwrite(path, noise((5, 6, 3)), photometric="cielab")
    assert "CIELAB" in refusal(path)
    tifffile.imwrite(path, np.ones((5, 6), complex))
    assert "complex numbers" in refusal(path)


@pytest.mark.parametrize("writer", ["tifffile", "appended", "pillow"])
def test_plain_grey_pages_are_a_volume_or_frames(tmp_path, writer):
    path, volume = tmp_path / "stack.tif", noise((5, 6, 7))
    if writer == "tifffile":
        tifffile.imwrite(path, volume)
    elif writer == "appended":
        for page in volume:
            tifffile.imwrite(path, page, append=True)
    else:
        save(path, *volume, compression="tiff_lzw")
    image = load_image(path)
    assert_same(image.pixels, volume)
    assert (image.channel_axis, image.spacing) == (None, None)
    (note,) = image.notes
    assert "5 pages are taken as the slices" in note
    assert "each_page" in note.spelled(lambda named: named.name)
    image = load_image(path, stack=False)
    assert_same(image.pixels, volume[0])
    assert image.notes == ("frame 0 of 5 is used; choose another with page",)
    assert "with method" in image.notes[0].spelled(lambda named: named.name)
    assert_same(read_image(path, page=3, max_pixels=42), volume[3])
    assert "210 voxels" in refusal(path, max_pixels=209)


def test_unequal_pages_are_frames_and_thumbnails_are_skipped(path):
    small, large = noise((2, 3)), noise((6, 7))
    save(path, small, large)
    assert "frame 0 of 2" in load_image(path).notes[0]
    assert_same(read_image(path, page=1), large)
    with tifffile.TiffWriter(path) as writer:
        writer.write(small, subfiletype=1, metadata=None)
        writer.write(large, metadata=None)
    assert_same(read_image(path), large)


@pytest.mark.parametrize("flavour", ["imagej", "ome"])
def test_axes_tell_channels_from_depth_and_time(path, flavour):
    data = noise((2, 4, 3, 5, 6), "u2")

    def write(array, axes, **options):
        kind = {flavour: True, "photometric": "minisblack"}
        tifffile.imwrite(path, array, metadata={"axes": axes}, **kind)
        return load_image(path, **options)

    image = write(data[0, 0], "CYX")
    assert_same(image.pixels, np.moveaxis(data[0, 0], 0, -1))
    assert (image.channel_axis, image.rgb) == (-1, False)
    assert_same(write(data[0, 0], "ZYX", stack=False).pixels, data[0, 0])
    image = write(data[0, 0], "TYX")
    assert_same(image.pixels, data[0, 0, 0])
    assert "frame 0 of 3" in image.notes[0]
    image = write(data, "TZCYX")
    assert_same(image.pixels, np.moveaxis(data[0], 1, -1))
    assert "volume 0 of 2" in image.notes[0]
    assert_same(read_image(path, page=6, channel=1), data[1, 2, 1])
    assert "choose channel from 0 to 2" in refusal(path, channel=3)


@pytest.mark.parametrize(
    "options",
    [
        {
            "imagej": True,
            "resolution": (4, 2),
            "metadata": {"axes": "ZYX", "spacing": 3, "unit": "um"},
        },
        {
            "ome": True,
            "metadata": {
                "axes": "ZYX",
                "PhysicalSizeX": 0.25,
                "PhysicalSizeY": 0.5,
                "PhysicalSizeZ": 3000,
                "PhysicalSizeZUnit": "nm",
            },
        },
    ],
)
def test_spacing(path, options):
    tifffile.imwrite(path, noise((2, 5, 6)), **options)
    assert load_image(path).spacing == pytest.approx((3, 0.5, 0.25))
    assert load_image(path, page=1).spacing == (0.5, 0.25)


def test_imagej_stack_with_one_page_header(path):
    volume = noise((5, 16, 17), "u2")
    options = {"metadata": {"axes": "ZYX"}, "truncate": True, "byteorder": ">"}
    tifffile.imwrite(path, volume, imagej=True, **options)
    assert_same(read_image(path), volume)
    assert_same(read_image(path, page=4), volume[4])
    path.write_bytes(path.read_bytes()[:-600])
    assert "truncated" in refusal(path)


def test_white_in_a_twelve_bit_file_is_4095(either_way, path):
    strip = pack_rows(np.array([[[100, 4095], [100, 0]]]), 12).tobytes()
    path.write_bytes(tiff_bytes(strip, (1, 2, 2), 12, tags={338: 2}))
    assert load_image(path).pixels.tolist() == [[100, 4095]]


def test_24_bit_integers_are_refused_rather_than_guessed(path):
    path.write_bytes(tiff_bytes(b"123456", (1, 2, 1), 24))
    assert "24 bits" in refusal(path)
