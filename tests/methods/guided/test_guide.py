# SPDX-License-Identifier: BSD-3-Clause
"""A guide on other images, in a file, and tile by tile."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import lcv
from benchmarks import guided as user
from lcv.api import quietly


def field(seed, share=0.25):
    """Red blobs on a noisy ground, and where they are."""
    random = np.random.default_rng(seed)
    smooth = ndimage.gaussian_filter(random.normal(size=(96, 96)), 4)
    blobs = smooth > np.quantile(smooth, 1 - share)
    colors = np.where(blobs[..., None], (160, 90, 70), (80, 70, 70))
    return colors + random.normal(0, 8, colors.shape), blobs


def applied(image, guide, **options):
    return quietly(image, method="guided", guide=guide, **options)


@pytest.fixture(scope="module")
def guide():
    image, blobs = field(0)
    strokes = user.session(user.guided(image), blobs, 3)[1]
    return applied(image, None, strokes=strokes).guide


@pytest.fixture
def stored(guide):
    guide.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("share", [0.05, 0.25, 0.6])
@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (0.4, 0), (200, 5000)])
def test_it_applies_under_any_exposure(guide, share, gain, offset):
    image, blobs = field(1, share)
    found = applied(gain * image + offset, guide).labels == 1
    assert user.dice(found, blobs) > 0.9


def test_an_empty_field_stays_empty(guide):
    image = field(1, 0)[0]
    assert not applied(image, guide).labels.any()
    assert not applied(np.full((9, 9, 3), 72), guide).labels.any()


def test_a_tile_inside_an_object_is_object_under_the_guides_exposure(guide):
    inside = field(1, 0)[0] + (80, 20, 0)
    assert applied(inside, guide, rescale="dtype").labels.mean() > 0.99


def test_strokes_add_a_class_to_a_copy(guide):
    (image, blobs), strokes = field(2), np.full((96, 96), -1)
    image[:20], strokes[9:12, 20:70] = image[:20] * (0, 0, 1) + 90, 2
    learned = applied(image, guide, strokes=strokes).guide
    labels = applied(image[::-1], learned).labels[::-1]
    assert (guide.classes, learned.classes) == (2, 3)
    assert np.mean(labels[:20] == 2) > 0.95
    assert user.dice(labels[20:] == 1, blobs[20:]) > 0.95


def test_its_file_gives_the_same_result(guide, tmp_path):
    guide.save(tmp_path / "no-suffix")
    image, read = field(3)[0], lcv.read_guide(tmp_path / "no-suffix")
    one, other = applied(image, guide), applied(image, read)
    assert np.array_equal(one.uncertainty, other.uncertainty)


def test_another_kind_of_image_is_refused(guide):
    for image in np.eye(9), np.ones((5, 6, 7, 3)):
        with pytest.raises(lcv.InputError, match="guide is for 3 channel"):
            applied(image, guide)


def test_a_damaged_file_is_refused(stored, tmp_path):
    flipped = bytearray(stored)
    flipped[len(stored) // 2] ^= 1
    for data in b"", b"text", stored[:-40], flipped:
        with pytest.raises(lcv.InputError, match="damaged"):
            lcv.read_guide(io.BytesIO(data))
    with pytest.raises(lcv.InputError, match="No such file"):
        lcv.read_guide(tmp_path / "missing.npz")


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("lcv_guide", lambda x: x + 1, "format 2"),
        ("features", lambda x: x[:, 1:], "damaged"),
        ("features", lambda x: x * np.nan, "damaged"),
        ("features", lambda x: x.astype(object), "damaged"),
        ("labels", lambda x: x * 20, "damaged"),
        ("weights", lambda x: -x, "damaged"),
        ("marked", lambda x: x & False, "damaged"),
        ("kind", lambda x: x + 1, "damaged"),
    ],
)
def test_arrays_that_do_not_fit_are_refused(stored, name, change, said):
    arrays, file = dict(np.load(io.BytesIO(stored))), io.BytesIO()
    np.savez(file, **arrays | {name: change(arrays[name])})
    with pytest.raises(lcv.InputError, match=said):
        lcv.read_guide(io.BytesIO(file.getvalue()))


@pytest.mark.usefixtures("in_an_empty_folder")
def test_the_manual_runs_and_its_tiles_agree_with_the_whole(start):
    zarr = pytest.importorskip("zarr")
    pytest.importorskip("distributed")
    page = (Path(__file__).parents[3] / "docs/guided.md").read_text("utf-8")
    *first, recipe = re.findall(r"```python(.*?)```", page, re.S)
    exec("".join(first), names := {})
    Path("tiles.py").write_text(recipe)
    process = start("tiles.py")
    said = process.communicate()[1]
    assert process.returncode == 0, said
    whole = applied(zarr.open("large.zarr")[:], names["guide"]).labels
    assert np.mean(zarr.open("labels.zarr")[:] == whole) > 0.995
    assert user.dice(whole == 1, np.tile(names["cells"], (3, 3))) > 0.95
