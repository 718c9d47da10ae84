# SPDX-License-Identifier: BSD-3-Clause
"""Method "auto" on simple pictures, and on scenes that fool a threshold."""

import fault_scenes as scenes
import numpy as np
import pytest

import lcv

COLORED = ["shadowed", "sweets", "inks"]


def found(image, **hints):
    """What a user gets as objects, and the result."""
    result = lcv.segment(image, method="auto", **hints)
    return result.labels != result.ground, result


def dice(a, b):
    return 2 * np.sum(a & b) / (a.sum() + b.sum())


@pytest.mark.parametrize("seed", range(100, 124))
def test_simple_shapes_are_the_objects_with_no_hint_and_no_warning(seed):
    image, truth, _ = scenes.textbook(seed)
    objects, result = found(image)
    assert dice(objects, truth) > 0.95
    assert not result.warnings
    assert result.parameters["sigma"] <= 50


@pytest.mark.parametrize("seed", range(100, 104))
def test_the_area_under_a_blurred_step_is_right_to_3_percent(seed):
    image, truth, _ = scenes.particles(seed)
    assert found(image)[0].sum() == pytest.approx(truth.sum(), rel=0.03)


@pytest.mark.parametrize("seed", [100, 101])
@pytest.mark.parametrize(
    "name", [*COLORED, "faint_strokes", "glints", "foci", "network", "dish"]
)
def test_a_scene_is_right_with_hints_and_right_or_warned_without(name, seed):
    image, truth, hints = getattr(scenes, name)(seed)
    assert dice(found(image, **hints)[0], truth) > 0.9
    objects, result = found(image)
    assert result.warnings or dice(objects, truth) > 0.9


@pytest.mark.parametrize("seed", range(100, 103))
@pytest.mark.parametrize("name", ["many_glints", "large_foci", "highlighted"])
def test_what_is_stronger_does_not_take_the_objects_place(name, seed):
    image, truth, hints = getattr(scenes, name)(seed)
    assert dice(found(image)[0], truth) > 0.9
    assert dice(found(image, **hints)[0], truth) > 0.9


@pytest.mark.parametrize("seed", range(100, 103))
def test_noise_beside_sparse_spots_is_not_said_to_be_left_out(seed):
    image, truth, _ = scenes.sparse_spots(seed)
    objects, result = found(image)
    assert dice(objects, truth) > 0.95
    assert not result.warnings


@pytest.mark.parametrize("seed", [201, 210])
def test_a_dish_with_few_colonies_is_not_the_object(seed):
    image, truth, _ = scenes.dish(seed)
    assert dice(found(image)[0], truth) > 0.9


def test_a_disc_is_whole_however_far_it_exceeds_the_largest_sigma():
    disc = np.hypot(*np.mgrid[-400:400, -420:420]) < 330
    image = disc + np.random.RandomState(0).normal(0, 0.05, disc.shape)
    objects, result = found(image)
    assert dice(objects, disc) > 0.999
    assert not result.warnings


@pytest.mark.parametrize("seed", [102, 103, 104])
def test_objects_found_by_hue_are_still_numbered_from_the_darkest(seed):
    image, truth, hints = scenes.shadowed(seed)
    objects, result = found(image)
    assert dice(objects, truth) > 0.95
    assert result.parameters["objects"] == hints["objects"]
    assert np.diff(result.means @ [0.21, 0.72, 0.07]) > 0


@pytest.mark.parametrize("seed", [100, 101])
def test_speckle_is_right_or_warned(seed):
    image, truth, hints = scenes.speckle(seed)
    for objects, result in found(image), found(image, **hints):
        assert result.warnings or dice(objects, truth) > 0.9
