# SPDX-License-Identifier: BSD-3-Clause
"""What strokes teach, and how bad strokes are refused."""

import numpy as np
import pytest
from scipy import ndimage

import lcv
from benchmarks import guided as user
from lcv.api import quietly
from lcv.core.input_image import prepare
from lcv.methods.guided.features import describe, mixing
from lcv.methods.guided.heat import EdgeDiffusion

Y, X = np.indices((72, 96))
CENTRES = (18, 18), (18, 76), (54, 48)
DISCS = [np.hypot(Y - y, X - x) < 11 for y, x in CENTRES]
OBJECTS = np.any(DISCS, axis=0)
STROKES = np.full(Y.shape, -1)
STROKES[17:20, 12:25], STROKES[56:59, 4:30] = 1, 0


def noise(seed=0, shape=Y.shape):
    return np.random.default_rng(seed).normal(size=shape)


IMAGE = OBJECTS + 0.1 * noise()


def guided(image=IMAGE, strokes=STROKES, **options):
    return quietly(image, method="guided", strokes=strokes, **options)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("image", "least"),
    [
        (IMAGE, 0.98),
        (-IMAGE, 0.98),
        (OBJECTS, 0.98),
        (IMAGE * 1e-30, 0.98),
        (IMAGE * 1e300, 0.98),
        (IMAGE + 1e9, 0.98),
        (IMAGE + X / 60, 0.9),
        (np.dstack([IMAGE, -IMAGE, 0 * X]), 0.98),
    ],
    ids=["bright", "dark", "binary", "tiny", "huge", "offset", "ramp", "hue"],
)
def test_one_marked_object_finds_the_others(image, least):
    result = guided(image)
    assert user.dice(result.labels == 1, OBJECTS) > least
    assert (result.ground, result.status, codes(result)) == (0, "converged", [])


def test_texture_alone_tells_classes_apart():
    rough = X + Y > 80
    image = noise() * np.where(rough, 1, 0.3)
    assert user.session(user.guided(image), rough, 3)[0][3] > 0.95


def test_one_channel_of_many_is_enough():
    image = noise(shape=(9, *Y.shape))
    image[4] = IMAGE
    assert user.dice(guided(image, channel_axis=0).labels == 1, OBJECTS) > 0.95


def test_sixteen_classes_keep_the_strokes_numbers():
    numbers = np.random.default_rng(1).permutation(16)
    block = Y // 18 * 4 + X // 24
    marked = (Y % 18 == 9) & (abs(X % 24 - 12) < 7)
    result = guided(block + 0.1 * noise(), np.where(marked, numbers[block], -1))
    assert np.mean(result.labels == numbers[block]) > 0.95
    assert np.allclose(result.means[numbers], range(16), atol=0.3)
    assert result.parameters["phases"] == 16


def test_a_faint_boundary_holds_beside_strong_ones():
    folds = np.sin(X / 2 + 2 * np.sin(Y / 6)) > 0
    truth = np.where(Y % 36 < 12, 0, 1 + folds)
    image = np.array([0, 1, 1.3])[truth] + 0.03 * noise()
    strokes = np.where(np.isin(Y, (5, 24)), truth, -1)
    assert np.mean(guided(image, strokes).labels == truth) > 0.9


def test_a_skipped_number_is_an_empty_phase():
    result = guided(strokes=np.where(STROKES == 1, 3, STROKES))
    assert (result.areas > 0).tolist() == [True, False, False, True]
    assert codes(result) == []


def test_strokes_on_one_slice_segment_a_volume():
    z, y, x = (
        np.indices((14, 40, 40)) * np.array([2, 1, 1])[:, None, None, None]
    )
    balls = np.any(
        [(z - c) ** 2 + (y - c) ** 2 + (x - c) ** 2 < 49 for c in (8, 20)],
        axis=0,
    )
    strokes = np.full(z.shape, -1)
    strokes[4, 8, 4:13], strokes[4, 30, 5:30] = 1, 0
    image = balls + 0.1 * noise(shape=z.shape)
    result = guided(image, strokes, spacing=(2, 1, 1))
    assert user.dice(result.labels == 1, balls) > 0.9


def test_what_the_mask_hides_changes_nothing():
    mask = X < 80
    result = guided(mask=mask)
    other = guided(np.where(mask, IMAGE, 1e6 * noise()), mask=mask)
    assert np.array_equal(result.labels, other.labels)
    assert np.array_equal(result.labels == -1, ~mask)
    assert user.dice(result.labels == 1, OBJECTS & mask) > 0.97
    assert not result.uncertainty[~mask].any()


@pytest.mark.parametrize("seed", range(4))
def test_marks_hold_the_energy_falls_and_a_run_repeats(seed):
    image = ndimage.gaussian_filter(noise(seed), 1.5)
    strokes = np.random.default_rng(seed).integers(-200, 2 + seed, Y.shape)
    strokes = strokes.clip(-1)
    result = guided(image, strokes, track_energy=True)
    assert np.array_equal(result.labels[strokes >= 0], strokes[strokes >= 0])
    assert result.history[-1] < result.history[0]
    assert (np.diff(result.history) < 1e-2).all()
    again = quietly(image, strokes=strokes, **result.parameters)
    assert np.array_equal(again.labels, result.labels)


@pytest.mark.parametrize("shape", [(5, 6), (3, 4, 5)])
def test_the_diffusion_is_symmetric_positive_and_keeps_to_the_mask(shape):
    mask, steps = noise(1, shape) < 1, (2.0, 1.0, 1.0)[: len(shape)]
    image = prepare(noise(0, shape), None, mask)
    F = describe(image, mixing(1, False), False, steps)
    K = EdgeDiffusion(F, mask, steps, 2, None)
    matrix = np.array([K(e.reshape(shape)).ravel() for e in np.eye(mask.size)])
    assert np.allclose(matrix, matrix.T, atol=1e-4)
    assert np.allclose(matrix.sum(axis=0), 1, atol=1e-3)
    assert np.linalg.eigvalsh(matrix).min() > -1e-6
    assert not matrix[mask.ravel()][:, ~mask.ravel()].any()


def test_marked_only_keeps_the_touched_object():
    assert user.dice(guided(marked_only=True).labels == 1, DISCS[0]) > 0.97


def test_a_ground_stroke_removes_an_object_that_looks_alike():
    strokes = STROKES.copy()
    strokes[17:20, 70:83] = 0
    found = guided(strokes=strokes).labels == 1
    assert found[DISCS[0]].mean() > 0.9 > 0.1 > found[DISCS[1]].mean()


def test_uncertainty_is_highest_on_what_is_like_neither_class():
    doubt = guided(IMAGE - 0.5 * DISCS[1]).uncertainty
    assert doubt[DISCS[1]].mean() > 3 * doubt[~DISCS[1]].mean()
    assert doubt.max() <= 1
    assert not doubt[STROKES >= 0].any()


def test_doubtful_strokes_get_a_warning():
    assert codes(guided(noise())) == ["classes-alike"]
    assert codes(guided(0 * X)) == ["constant-image"]
    assert codes(guided(strokes=OBJECTS)) == ["all-marked"]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"strokes": None}, "no-strokes"),
        ({"strokes": 0 * X - 1}, "no-strokes"),
        ({"strokes": STROKES[1:]}, "mask-mismatch"),
        ({"strokes": STROKES * 255}, "bad-strokes"),
        ({"strokes": STROKES / 2}, "bad-strokes"),
        ({"strokes": STROKES.clip(max=0)}, "one-class"),
        ({"mask": Y < 40}, "one-class"),
        ({"mask": X > 60}, "strokes-outside"),
        ({"phases": 3}, "bad-value"),
        ({"marked_only": "yes"}, "bad-value"),
        ({"color_space": "hsv", "image": np.dstack([X, Y, X])}, "bad-value"),
        ({"lam": 5}, "option-not-taken"),
        ({"init": OBJECTS}, "option-not-taken"),
        ({"guide": "guide.npz"}, "bad-guide"),
    ],
)
def test_bad_input_is_refused(options, code):
    with pytest.raises(lcv.InputError) as refusal:
        guided(**options)
    assert refusal.value.code == code


@pytest.mark.parametrize("name", ["strokes", "guide", "marked_only"])
def test_other_methods_refuse_its_arguments(name):
    with pytest.raises(lcv.InputError, match=f"no {name}.*method 'guided'"):
        lcv.segment(IMAGE, **{name: True})


def test_one_of_many(reference):
    image, truth, strokes = (
        lcv.read_image(reference / f"hard-cases/more/one-of-many_{name}.png")
        for name in ("image", "truth", "strokes")
    )
    found = guided(image, strokes.astype(int) - 1, marked_only=True).labels
    assert user.dice((found == 1)[truth < 255], (truth == 1)[truth < 255]) > 0.9
