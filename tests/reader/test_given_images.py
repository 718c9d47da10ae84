# SPDX-License-Identifier: BSD-3-Clause
"""``segment`` makes the same of an image, however it is handed over."""

import json
import pickle

import numpy as np
import pytest
import tifffile
from file_makers import blocks, noise, run, save
from PIL import Image

import lcv

GREY = blocks((32, 40))
BOX = GREY > 70


def quick(image, **options):
    return lcv.segment(image, method="descent", max_iter=2, **options)


def hyperstack(path, axes, shape):
    """Voxels 0.25 wide, 0.5 high and 2 deep."""
    metadata = {"axes": axes, "unit": "um", "spacing": 2}
    tifffile.imwrite(
        path, noise(shape), imagej=True, resolution=(4, 2), metadata=metadata
    )
    return path


@pytest.mark.parametrize(
    ("axes", "shape"),
    [
        *(("CYX", (channels, 16, 20)) for channels in (2, 3, 4, 5)),
        ("ZYX", (6, 16, 3)),
        ("ZCYX", (5, 2, 16, 20)),
    ],
)
def test_the_library_agrees_with_the_command(tmp_path, axes, shape):
    path = hyperstack(tmp_path / "a.tif", axes, shape)
    out = run(path, "--method=descent", "--max-iter=2")
    result = quick(lcv.read_image(path))
    (labels,) = out.glob("labels.*")
    assert np.array_equal(result.labels, lcv.read_image(labels))
    sizes = dict(zip(axes, shape, strict=True))
    assert result.labels.shape == tuple(sizes[x] for x in axes if x != "C")
    assert result.means.size == 2 * sizes.get("C", 1)
    assert result.parameters["spacing"][-2:] == (0.5, 0.25)
    record = json.loads((out / "run.json").read_text())
    assert record["parameters"] == json.loads(json.dumps(result.parameters))


@pytest.mark.parametrize(
    ("change", "shape", "spacing"),
    [
        (lambda a: a / 2, (6, 8, 8), (2, 0.5, 0.25)),
        (lambda a: a.astype("f4").copy(), (6, 8, 8), (2, 0.5, 0.25)),
        (lambda a: pickle.loads(pickle.dumps(a)), (6, 8, 8), (2, 0.5, 0.25)),
        (lambda a: a[1:, ::-1, :5].copy(), (5, 8, 5), (2, 0.5, 0.25)),
        (lambda a: a[2], (8, 8), (0.5, 0.25)),
        (lambda a: a[:, 2, :, 1], (6, 8), (2, 0.25)),
        (lambda a: a[2].swapaxes(0, 1).copy(), (8, 8), (0.25, 0.5)),
        (lambda a: np.moveaxis(a, -1, 0), (6, 8, 8), (2, 0.5, 0.25)),
        (lambda a: a[:, ::2], (6, 4, 8), None),
    ],
)
def test_the_axes_follow_the_array(tmp_path, change, shape, spacing):
    path = hyperstack(tmp_path / "a.tif", "ZCYX", (6, 2, 8, 8))
    result = quick(change(lcv.read_image(path)))
    assert result.labels.shape == shape
    assert result.parameters["spacing"] == spacing
    assert ("resampled" in str(result.warnings)) == (spacing is None)


def test_the_caller_overrules_the_file(tmp_path):
    image = lcv.read_image(hyperstack(tmp_path / "a.tif", "CYX", (2, 8, 9)))
    assert quick(image, spacing=(1, 3)).parameters["spacing"] == (1, 3)
    assert quick(image, spacing=(1, 3)).calibration.unit is None
    assert quick(image, channel_axis=None).labels.shape == (8, 9, 2)


def test_a_bare_array_that_may_have_channels_warns_with_the_cure():
    with pytest.warns(lcv.SegmentationWarning, match="channel_axis=-1"):
        quick(noise((30, 30, 2)))


@pytest.mark.parametrize(
    "mode", ["1", "L", "LA", "P", "RGB", "RGBA", "CMYK", "I", "I;16", "F"]
)
def test_a_pillow_image_gives_what_its_file_gives(tmp_path, mode):
    image = Image.fromarray(noise((16, 20, 4)))
    image = image.convert("RGB" if mode == "P" else "RGBA")
    image = (image.convert("L") if mode == "I;16" else image).convert(mode)
    image.save(path := tmp_path / "a.tif")
    expected = quick(lcv.read_image(path))
    with Image.open(path) as opened:
        for result in quick(image), quick(opened):
            assert np.array_equal(result.image, expected.image)
            assert np.array_equal(result.labels, expected.labels)


@pytest.mark.parametrize(
    ("dtype", "photometric"),
    [
        *((x, "minisblack") for x in ("u1", "i1", "u2", "i2", "u4", "f4")),
        *((x, "miniswhite") for x in ("u1", "u2", "f4")),
    ],
)
def test_a_pillow_tiff_keeps_sign_polarity_and_no_data(
    tmp_path, dtype, photometric
):
    values = noise((16, 20), "i4").astype(dtype)
    values[:3] = 7
    no_data = [(42113, "s", 0, "7")]
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, values, photometric=photometric, extratags=no_data)
    with Image.open(path) as image:
        result = quick(image)
    assert np.array_equal(result.labels < 0, values == 7)
    assert np.array_equal(result.image, quick(lcv.read_image(path)).image)


def test_color_that_pillow_cuts_to_8_bits_warns(tmp_path):
    for dtype in "u1", "u2":
        tifffile.imwrite(path := tmp_path / "a.tif", noise((8, 9, 3), dtype))
        with Image.open(path) as image:
            assert ("16 bits" in str(quick(image).warnings)) == (dtype == "u2")


def test_a_volume_saved_as_channels_gets_a_notice(tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, noise((12, 8, 9)), imagej=True)
    with pytest.warns(lcv.SegmentationWarning, match="12 pages channels"):
        assert lcv.read_image(path).shape == (8, 9, 12)


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif"])
def test_a_pillow_image_is_turned_upright_once(tmp_path, suffix):
    exif = Image.Exif()
    exif[274] = 6
    path = save(tmp_path / f"a.{suffix}", GREY, exif=exif)
    with Image.open(path) as image:
        assert np.array_equal(quick(image).image, lcv.read_image(path))


def test_a_pillow_mask_means_its_stored_values(tmp_path):
    tifffile.imwrite(tmp_path / "mask.tif", BOX)
    with Image.open(tmp_path / "mask.tif") as mask:
        assert np.array_equal(quick(GREY, mask=mask).labels >= 0, BOX)


def inverted_palette(path, box):
    image = Image.fromarray(box.astype("u1"))
    image.putpalette([255, 255, 255, 0, 0, 0])
    image.save(path, "PNG")


@pytest.mark.parametrize("write", [tifffile.imwrite, inverted_palette])
@pytest.mark.parametrize("name", ["mask", "init"])
def test_a_mask_read_as_it_is_displayed_warns(tmp_path, write, name):
    write(path := tmp_path / "mask", BOX)
    shown, stored = lcv.read_image(path), lcv.read_labels(path)
    assert np.array_equal(stored, BOX)
    assert np.array_equal(shown > 0, ~BOX)
    for array in shown, shown > 0:
        assert "read_labels" in str(quick(GREY, **{name: array}).warnings)
    # A threshold of the image itself is meant as it is displayed.
    for image, array in (GREY, stored), (shown, shown > 0):
        assert "read_labels" not in str(quick(image, **{name: array}).warnings)


def test_a_mask_displayed_as_it_is_stored_does_not_warn(tmp_path):
    Image.fromarray(BOX).convert("P").save(path := tmp_path / "mask.png")
    result = quick(GREY, mask=lcv.read_image(path))
    assert np.array_equal(result.labels >= 0, BOX)
    assert "read_labels" not in str(result.warnings)


def test_a_mask_in_colors_is_refused_with_the_cure():
    with pytest.raises(lcv.InputError, match="read_labels"):
        quick(GREY, mask=np.dstack([BOX, BOX, ~BOX]))


class Lazy:
    """As a netCDF variable is."""

    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


class Deferred(Lazy):
    """As a Dask array is."""

    __dask_graph__ = None

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self.array)

    def compute(self):
        return self.array


@pytest.mark.parametrize("wrap", [Lazy, Deferred, list])
def test_a_lazy_masked_array_keeps_its_mask(wrap):
    result = quick(wrap(np.ma.MaskedArray(GREY, BOX)))
    assert np.array_equal(result.labels < 0, BOX)


def test_the_masked_part_of_a_mask_is_left_out():
    mask = np.ma.MaskedArray(np.ones_like(BOX), BOX)
    assert np.array_equal(quick(GREY, mask=mask).labels < 0, BOX)


def test_a_mask_that_leaves_nothing_out_warns():
    with pytest.warns(lcv.SegmentationWarning, match="leaves nothing out"):
        quick(GREY, mask=GREY)
    assert "nothing out" not in str(quick(GREY, mask=BOX).warnings)
