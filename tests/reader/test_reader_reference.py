# SPDX-License-Identifier: BSD-3-Clause
"""Files written by other programs, against an independent decoder."""

import numpy as np
import pytest
from file_makers import assert_same
from PIL import Image, ImageOps

from lcv.reader import SUFFIXES, load_image


@pytest.fixture(scope="module")
def images(reference):
    paths = [
        p for p in (reference / "formats").iterdir() if p.suffix in SUFFIXES
    ]
    assert len(paths) > 70
    return {path: load_image(path, page=0) for path in paths}


def test_eight_bit_files_look_as_pillow_shows_them(images):
    compared = 0
    for path, image in images.items():
        if image.pixels.dtype != np.uint8:
            continue
        with Image.open(path) as other:
            # Pillow misses the transparent level of a 4-bit grey PNG.
            if other.mode == "L" and "transparency" in other.info:
                continue
            shown = ImageOps.exif_transpose(other).convert("RGBA")
        if image.background:
            canvas = Image.new("RGBA", shown.size, image.background)
            shown = Image.alpha_composite(canvas, shown)
        ours = np.atleast_3d(image.pixels).astype(np.int16)
        assert np.abs(ours - np.asarray(shown)[..., :3]).max() <= 1, path.name
        compared += 1
    assert compared > 50


def test_deep_files_match_imagecodecs(images):
    codecs = pytest.importorskip("imagecodecs")
    decoders = {".png": codecs.png_decode, ".tif": codecs.tiff_decode}
    compared = 0
    for path, image in images.items():
        decode = decoders.get(path.suffix[:4])
        if decode and image.pixels.dtype != np.uint8 and not image.background:
            if "12bit" in path.name or "palette" in path.name:
                continue  # This decoder does not unpack those.
            expected = decode(path.read_bytes())
            if "multi-channel" in path.name:
                expected = np.dstack(decode(path.read_bytes(), index=None))
            assert_same(image.pixels, expected)
            compared += 1
    assert compared > 10


def test_one_picture_in_several_encodings(reference, images):
    def pixels(name):
        return images[reference / "formats" / f"tiffs_shapes_{name}.tif"].pixels

    for name in ("lzw", "lzw_planar", "lzw_tiled", "tiled_multi"):
        assert_same(pixels(name), pixels("deflate"))
    scaled = 255 * pixels("lzw_predictor3")
    np.testing.assert_allclose(scaled, pixels("deflate"), atol=0.01)
