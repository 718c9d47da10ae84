# SPDX-License-Identifier: BSD-3-Clause
"""Shapes with known answers, and the selection and splitting of objects."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

import lcv
from lcv.core.calibration import Calibration


def result_of(drawn, spacing=None, unit="um"):
    """A result whose phases are those drawn, on the ground 0."""
    drawn = np.uint8(drawn)
    options = {"lam": 1e6, "beta": 0, "dt": 0.1, "channel_axis": None}
    result = lcv.segment(drawn, drawn.max() + 1, method="descent", **options)
    assert np.array_equal(result.labels, drawn)
    calibration = spacing and Calibration(spacing, unit)
    return replace(result, calibration=calibration, selection={"ground": 0})


def grid(reach, spacing, angle=0.0):
    """Coordinates off the pixels' centres, turned in the first two axes."""
    y, x, *z = np.ogrid[tuple(slice(0.3 - reach, reach, h) for h in spacing)]
    cos, sin = np.cos(angle), np.sin(angle)
    return x * cos + y * sin, y * cos - x * sin, *z


def only_row(result):
    return {name: value for name, [value] in result.measure().items()}


@pytest.mark.parametrize("spacing", [(0.5, 0.5), (0.25, 1), (0.6, 0.4)])
@pytest.mark.parametrize("angle", [0, 0.5, 1.1, np.pi / 2])
def test_an_ellipse_has_its_lengths_on_any_pixels(spacing, angle):
    u, v = grid(45, spacing, angle)
    row = only_row(result_of(np.hypot(u / 40, v / 20) < 1, spacing))
    perimeter = 193.769  # 160 E(3/4), by the elliptic integral
    known = {"perimeter": perimeter, "feret_max": 80, "feret_min": 40}
    known |= {"axis_major": 80, "axis_minor": 40}
    assert {k: row[k] for k in known} == pytest.approx(known, rel=0.025)
    circularity = 4 * np.pi**2 * 800 / perimeter**2
    assert row["circularity"] == pytest.approx(circularity, rel=0.04)


@pytest.mark.parametrize("spacing", [(1, 1, 1), (2, 0.7, 0.7)])
def test_an_ellipsoid_has_its_surface_and_axes(spacing):
    u, v, w = grid(28, spacing, 0.6)
    inside = (u / 25) ** 2 + (v / 20) ** 2 + (w / 15) ** 2 < 1
    row = only_row(result_of(inside, spacing))
    known = {"surface_area": 4987, "sphericity": 0.965, "feret_max": 50}
    known |= {"axis_major": 50, "axis_middle": 40, "axis_minor": 30}
    assert {k: row[k] for k in known} == pytest.approx(known, rel=0.03)


def test_a_bar_is_as_wide_as_its_pixels():
    row = only_row(result_of(np.pad(np.ones((3, 50)), 2), (2, 0.5)))
    assert row["feret_min"] == pytest.approx(6)
    assert row["feret_max"] == pytest.approx(np.hypot(25, 4))


@pytest.mark.parametrize("seed", range(3))
def test_the_shapes_agree_with_scikit_image(seed):
    peer = pytest.importorskip("skimage.measure")
    noise = np.random.default_rng(seed).normal(size=(60, 70))
    result = result_of(ndimage.gaussian_filter(noise, 1.5) > 0.1)
    table, regions = result.measure(), peer.regionprops(result.objects.labels)
    assert len(regions) > 10
    for ours, theirs, within in [
        ("perimeter", "perimeter_crofton", 1e-6),
        ("axis_major", "axis_major_length", 1e-6),
        ("axis_minor", "axis_minor_length", 1e-6),
        ("feret_max", "feret_diameter_max", 0.5),  # It fills the hull first.
    ]:
        expected = [region[theirs] for region in regions]
        assert table[ours] == pytest.approx(expected, abs=within)


def squares():
    """Of 4, 16, 36 and 100 pixels. The first and the third touch the frame."""
    drawn = np.zeros((20, 40), int)
    drawn[:2, 2:4] = drawn[2:6, 6:10] = 1
    drawn[3:9, 34:] = drawn[5:15, 14:24] = 2
    return drawn


def test_each_rule_tells_what_it_removed():
    whole = result_of(squares())
    result = whole.select_objects(min_size=16, max_size=99, drop_border=True)
    removed = {"min_size": 1, "max_size": 1, "drop_border": 1}
    assert result.objects.removed == removed
    assert result.count_objects() == [0, 1, 0]
    assert result.measure()["area"].tolist() == [16]
    assert len(result.outlines()["features"]) == 1
    assert np.bincount(result.objects.labels.ravel()).tolist() == [784, 16]
    assert whole.count_objects() == [0, 2, 2]
    nothing = whole.select_objects(min_size=101)
    assert {len(column) for column in nothing.measure().values()} == {0}


@pytest.mark.parametrize(
    "size", [36, "36", "36 px", "1.08um2", "1.08 µm²", "1.08e-6 mm^2"]
)
def test_a_size_on_the_limit_is_kept_in_any_unit(size):
    result = result_of(squares(), (0.1, 0.3))
    kept = result.select_objects(min_size=size, max_size=size)
    assert kept.measure()["area"].tolist() == [36]


@pytest.mark.parametrize(
    "size", [-1, np.nan, True, "", "1.2.3", "5 um", "5 um^3", "5 kg^2", 51]
)
def test_a_bad_size_is_refused(size):
    with pytest.raises(lcv.InputError, match="min_size") as refusal:
        result_of(squares(), (1, 1)).select_objects(min_size=size, max_size=50)
    assert refusal.value.code == "bad-value"


def test_a_decimal_comma_is_not_taken_for_a_unit():
    with pytest.raises(lcv.InputError, match="must be a number of pixels"):
        result_of(squares()).select_objects(min_size="1,5")


def test_a_unit_needs_the_size_of_a_pixel():
    with pytest.raises(lcv.InputError) as refusal:
        result_of(squares()).select_objects(max_size="5 um^2")
    assert refusal.value.code == "size-unit"


def test_other_channels_are_measured_after_the_rest():
    result = result_of(squares())
    table = result.measure(image=np.dstack([squares() * 3, squares() + 0.5]))
    assert list(table) == [*result.measure(), "mean_0", "mean_1"]
    assert table["mean_0"] == pytest.approx([3, 3, 6, 6])
    assert table["mean_1"] == pytest.approx([1.5, 1.5, 2.5, 2.5])
    with pytest.raises(lcv.InputError, match="channels last"):
        result.measure(image=np.zeros((2, 20, 40)))


def test_only_splitting_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "skimage", None)
    result = result_of(squares()).select_objects(min_size=5)
    assert len(result.measure()["perimeter"]) == 3
    assert len(result.outlines()["features"]) == 3
    with pytest.raises(lcv.InputError, match="extra 'measure'"):
        result.select_objects(split=True)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("radius", "spacing"),
    [(6, (1, 1)), (25, (1, 1)), (12, (3, 1)), (6, (1, 1, 1)), (8, (2, 1, 1))],
)
def test_a_chain_of_balls_is_parted_into_its_balls(radius, spacing, seed):
    pytest.importorskip("skimage")
    rng, count = np.random.default_rng(seed), 5
    radii = radius * rng.uniform(0.85, 1.15, count)
    headings = rng.uniform(-0.5, 0.5, (count, len(spacing)))
    headings[:, -1] = 1
    headings /= np.linalg.norm(headings, axis=1, keepdims=True)
    gaps = (radii + np.roll(radii, 1)) * rng.uniform(0.8, 0.9, count)
    centres = np.cumsum(headings * gaps[:, None], axis=0)
    centres += 1.5 * radius - centres.min(axis=0)
    shape = (centres.max(axis=0) + 1.5 * radius) // spacing
    places = np.moveaxis(np.indices(shape.astype(int)), 0, -1) * spacing
    away = np.linalg.norm(places[..., None, :] - centres, axis=-1)
    whole = result_of((away < radii).any(axis=-1), spacing)
    parted = whole.select_objects(split=True)
    assert (whole.count_objects(), parted.count_objects()) == ([0, 1], [0, 5])
    labels = parted.objects.labels
    assert np.array_equal(labels > 0, whole.mask(1))
    balls = labels[tuple(np.rint(centres / spacing).astype(int).T)]
    sizes = np.bincount(labels.ravel())[balls]
    drawn = (away < radii).reshape(-1, count).sum(axis=0)
    assert sizes == pytest.approx(drawn, rel=0.2)


@pytest.mark.parametrize("width", [1.5, 4, 12])
@pytest.mark.parametrize("angle", [0, 0.1, 0.5, np.pi / 4])
@pytest.mark.parametrize("spacing", [(1, 1), (3, 1)])
def test_a_rod_an_ellipse_and_an_arc_stay_whole(width, angle, spacing):
    pytest.importorskip("skimage")
    u, v = grid(60, spacing, angle)
    rod = np.hypot(np.maximum(abs(u) - 45, 0), v) < width
    arc = (abs(np.hypot(u, v) - 45) < width) & (u > -20)
    drawn = np.hstack([rod, np.hypot(u / 55, v / width) < 1, arc])
    whole = result_of(drawn, spacing)
    parted = whole.select_objects(split=True)
    assert np.array_equal(parted.objects.labels, whole.objects.labels)


@pytest.mark.parametrize("seed", range(4))
def test_the_numbers_the_table_and_the_outlines_agree(seed):
    peer = pytest.importorskip("skimage.measure")
    noise = np.random.default_rng(seed).normal(size=(50, 60))
    drawn = np.digitize(ndimage.gaussian_filter(noise, 2), [-0.03, 0.2])
    whole = result_of(drawn).select_objects(0, min_size=3)
    result = whole.select_objects(0, split=True, min_size=3)
    labels, table = result.objects.labels, result.measure()
    assert labels.max() > whole.objects.labels.max()
    assert np.bincount(labels.ravel())[1:].tolist() == table["area"].tolist()
    assert np.array_equal(
        np.r_[0, table["phase"]][labels], drawn * (labels > 0)
    )
    centres = np.argwhere(labels >= 0)[:, ::-1] + 0.5
    filled = np.zeros(labels.size, int)
    for feature in result.outlines()["features"]:
        kind, polygons = feature["geometry"].values()
        for outer, *holes in [polygons] if kind == "Polygon" else polygons:
            inside = peer.points_in_poly(centres, outer)
            for hole in holes:
                inside &= ~peer.points_in_poly(centres, hole)
            filled += inside * feature["properties"]["object"]
    assert np.array_equal(filled, labels.ravel())


def test_a_later_call_can_lift_a_rule():
    strict = result_of([[1, 1, 0, 0]]).select_objects(
        max_size=1, drop_border=True
    )
    assert strict.select_objects(max_size=np.inf).count_objects() == [0, 0]
    lifted = strict.select_objects(max_size=np.inf, drop_border=False)
    assert lifted.count_objects() == [0, 1]
    assert lifted.objects.removed == {"max_size": 0}
