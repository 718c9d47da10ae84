# SPDX-License-Identifier: BSD-3-Clause
"""The table of objects and their outlines."""

import numpy as np
import pytest
from file_makers import fill
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import lcv


def label_images(max_dims):
    shapes = array_shapes(min_dims=2, max_dims=max_dims, max_side=9)
    drawn = arrays("i1", shapes, elements=st.integers(-1, 2), fill=st.nothing())
    return drawn.filter(lambda labels: labels.max() >= 0)


def twice_the_area(ring):
    x, y = np.transpose(ring)
    return x[:-1] @ y[1:] - x[1:] @ y[:-1]


def frame_and_bar():
    image = np.full((30, 40), 200, np.uint8)
    image[4:20, 5:25] = 50
    image[9:15, 11:19] = 200
    image[24:, 28:36] = 60
    return image


def exactly(image, phases=2, **options):
    """A result whose phases are those that were drawn."""
    return lcv.segment(
        image, phases, method="descent", lam=1e6, beta=0, **options
    )


def result_of(labels):
    return exactly(labels, 3, mask=labels >= 0, channel_axis=None, dt=0.1)


@settings(max_examples=150)
@given(label_images(2))
def test_filling_the_outlines_gives_the_labels_back(drawn):
    result = result_of(drawn)
    labels, outlines = result.labels, result.outlines(ground=0)
    assert np.array_equal(fill(outlines, labels.shape, 0), labels.clip(0))
    for feature in outlines["features"]:
        geometry = feature["geometry"]
        polygons = geometry["coordinates"]
        if geometry["type"] == "Polygon":
            polygons = [polygons]
        for outer, *holes in polygons:
            assert twice_the_area(outer) > 0
            assert all(twice_the_area(hole) < 0 for hole in holes)
            for ring in outer, *holes:
                assert ring[0] == ring[-1]
                assert len(set(map(tuple, ring))) == len(ring) - 1


@given(label_images(3))
def test_the_table_agrees_with_scikit_image(drawn):
    peer = pytest.importorskip("skimage.measure")
    image = drawn + np.random.default_rng(0).normal(0, 0.1, drawn.shape)
    result = exactly(image, 3, mask=drawn >= 0, channel_axis=None, dt=0.1)
    labels, table = result.labels, result.measure(ground=1)
    regions = [
        (phase, region)
        for phase in (0, 2)
        for region in peer.regionprops(peer.label(labels == phase), image)
    ]
    assert table["object"].tolist() == list(range(1, len(regions) + 1))
    axes = "zyx"[-labels.ndim :]
    for row, (phase, region) in enumerate(regions):
        ours = {name: column[row] for name, column in table.items()}
        assert ours["phase"] == phase
        assert ours["area" if labels.ndim == 2 else "volume"] == region.area
        assert ours["mean"] == pytest.approx(region.intensity_mean)
        centroid = [ours[f"centroid_{axis}"] for axis in axes]
        assert centroid == pytest.approx(list(region.centroid))
        box = [ours[f"{end}_{x}"] for end in ("start", "stop") for x in axes]
        assert tuple(box) == region.bbox
        on_frame = (region.coords == 0) | (region.coords + 1 == labels.shape)
        assert ours["touches_frame"] == on_frame.any()


def test_a_result_measures_its_objects():
    result = exactly(frame_and_bar())
    assert (result.ground, result.count_objects()) == (1, [2, 0])
    table = result.measure(spacing=(0.5, 4), unit="mm")
    first = list(table)[: list(table).index("perimeter")]
    assert {name: table[name].tolist() for name in first} == {
        "object": [1, 2],
        "phase": [0, 0],
        "area": [272, 48],
        "physical_area": [544, 96],
        "unit": ["mm^2", "mm^2"],
        "centroid_x": [14.5, 31.5],
        "centroid_y": [11.5, 26.5],
        "start_x": [5, 28],
        "start_y": [4, 24],
        "stop_x": [25, 36],
        "stop_y": [20, 30],
        "mean": [50, 60],
        "touches_frame": [False, True],
    }
    assert "physical_area" not in result.measure()
    assert result.measure(ground=0)["area"].tolist() == [832, 48]
    assert result.outlines()["features"][0]["geometry"]["coordinates"] == [
        [[25, 4], [25, 20], [5, 20], [5, 4], [25, 4]],
        [[11, 9], [11, 15], [19, 15], [19, 9], [11, 9]],
    ]


def test_each_channel_has_its_mean():
    grey = frame_and_bar()
    table = exactly(np.dstack([grey, grey // 2, grey // 5])).measure()
    assert [table[f"mean_{c}"][0] for c in range(3)] == [50, 25, 10]


def test_an_image_without_objects_has_an_empty_table():
    result = lcv.segment(np.zeros((12, 12)))
    assert {len(column) for column in result.measure().values()} == {0}
    assert result.outlines()["features"] == []


def test_the_ground_surrounds_the_objects_however_large_they_are():
    labels = np.pad(np.ones((20, 20), np.int8), 1)
    assert result_of(labels).ground == 0
    assert result_of(labels[None]).ground == 0
    assert result_of(np.pad(1 - labels, 3, constant_values=-1)).ground == 1


@pytest.mark.parametrize("border", [1, 4])
@pytest.mark.parametrize("ink", [0, 1])
def test_a_scans_border_is_no_ground_but_a_large_objects_surround_is(
    border, ink
):
    def ground(marks):
        marks = np.pad(marks, border, constant_values=True)
        return result_of(np.where(marks, ink, 1 - ink).astype(np.int8)).ground

    marks = np.zeros((300, 200), bool)
    marks[20::40, 20::40] = True  # noise in an object that fills the frame
    assert ground(marks) == ink
    marks[30:270:12, 25:175] = True  # lines of text
    assert ground(marks) == 1 - ink
    marks[15:-15, 10:-10] = True  # a ring, whose hole is the ground's phase
    assert ground(marks) == ink


def test_a_refusal_has_its_code():
    plane, volume = exactly(frame_and_bar()), exactly([frame_and_bar()] * 2)
    for code, call in {
        "bad-value": lambda: plane.count_objects(ground=2),
        "unit-without-spacing": lambda: plane.measure(unit="mm"),
        "volume-outlines": volume.outlines,
    }.items():
        with pytest.raises(lcv.InputError) as refusal:
            call()
        assert refusal.value.code == code


def test_the_hint_names_the_ground():
    result = lcv.segment(frame_and_bar(), method="auto", objects="bright")
    assert result.ground == 0


def test_a_mask_is_one_phase():
    image = frame_and_bar()
    result = exactly(image, mask=image != 60)
    assert result.mask(0).dtype == bool
    assert np.array_equal(result.mask(0), image == 50)
    assert np.array_equal(result.mask(1), image == 200)
    for phase in -1, 2, 0.5, "dark":
        with pytest.raises(lcv.InputError, match=r"from 0 .* to 1"):
            result.mask(phase)
