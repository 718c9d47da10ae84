# SPDX-License-Identifier: BSD-3-Clause
"""What method "auto" must do on any scene: invariances, hints and doubts."""

import numpy as np
import pytest
from hard_scenes import worst_dice
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import ndimage

import lcv

N = 192
KINDS = ["text", "lines", "blobs", "regions"]
seeds = st.integers(0, 10_000)
few = settings(max_examples=3, phases=[Phase.generate])  # a seed cannot shrink
every_kind = pytest.mark.parametrize("kind", KINDS)


def shapes(kind, random):
    """Short strokes, long curves, discs or large patches."""
    y, x = np.mgrid[:N, :N]
    found = np.zeros((N, N), bool)
    if kind == "regions":
        field = ndimage.gaussian_filter(random.randn(N, N), 22)
        return field > np.quantile(field, 0.6)
    if kind == "lines":
        for k, at in enumerate(random.uniform(-5, 5, 5) + np.arange(30, N, 34)):
            u, v = (x, y) if k % 2 else (y, x)
            found |= np.abs(v - at - 9 * np.sin(u / 25 + at)) < 1.7
        return found
    cell = 16 if kind == "text" else 38
    for a, b in np.ndindex(N // cell - 1, N // cell - 1):
        dy, dx = (
            v - (i + 1) * cell + random.uniform(-2, 2)
            for v, i in ((y, a), (x, b))
        )
        if kind == "blobs":
            found |= np.hypot(dy, dx) < random.uniform(7, 12)
        else:  # an arc, like a c
            opening = np.cos(np.arctan2(dy, dx) - random.uniform(0, 6)) > 0.6
            found |= (np.abs(np.hypot(dy, dx) - 4.5) < 1.1) & ~opening
    return found


def shading(random, size=0.3):
    y, x = np.mgrid[-1 : 1 : N * 1j, -1 : 1 : N * 1j]
    a, b, c = random.uniform(-size / 2, size / 2, 3)
    return a * x + b * y + c * (x * x + y * y) / 2


def scene(kind, seed):
    """Bright objects under uneven light, and where they are."""
    random = np.random.RandomState(seed)
    objects = shapes(kind, random)
    image = 0.4 + random.uniform(0.2, 0.35) * objects + shading(random)
    image = ndimage.gaussian_filter(image, 0.5)
    return image + random.normal(0, 0.01, image.shape), objects


def run(image, kind, objects="bright", **options):
    options |= {"method": "auto", "kind": kind, "objects": objects}
    return lcv.segment(image, **options).labels


@every_kind
@few
@given(seeds)
def test_a_scene_is_right_with_hints_and_right_or_warned_without(kind, seed):
    image, objects = scene(kind, seed)
    assert worst_dice(run(image, kind), objects) > 0.9
    result = lcv.segment(image, method="auto")
    assert result.warnings or worst_dice(result.labels, objects) > 0.9


@every_kind
@few
@given(seeds)
def test_flipping_and_inverting_change_nothing(kind, seed):
    image, _ = scene(kind, seed)
    labels = run(image, kind)
    assert worst_dice(run(image[::-1].T, kind).T[::-1], labels) > 0.98
    assert worst_dice(1 - run(1 - image, kind, "dark"), labels) > 0.98


@every_kind
@few
@given(seeds)
def test_enlarging_twice_barely_moves_it(kind, seed):
    image, _ = scene(kind, seed)
    large = ndimage.zoom(image, 2, order=3, grid_mode=True, mode="reflect")
    shares = run(large, kind).reshape(N, 2, N, 2).mean(axis=(1, 3))
    decided = shares != 0.5
    assert (
        worst_dice(1 * (shares > 0.5)[decided], run(image, kind)[decided])
        > 0.95
    )


@every_kind
@few
@given(seeds, st.sampled_from([0.0, 1.0]))
def test_padding_barely_moves_it_and_joins_the_ground(kind, seed, value):
    image, _ = scene(kind, seed)
    padded = run(np.pad(image, 40, constant_values=value), kind)
    inner = padded[40:-40, 40:-40]
    assert worst_dice(inner, run(image, kind)) > 0.95
    assert padded.sum() == inner.sum()


@every_kind
@few
@given(seeds, st.integers(20, N - 20), st.integers(20, N - 20))
def test_a_saturated_blot_changes_only_its_own_place(kind, seed, row, column):
    image, _ = scene(kind, seed)
    distance = np.hypot(*np.ogrid[-row : N - row, -column : N - column])
    labels, away = run(np.where(distance < 8, 5, image), kind), distance > 30
    assert worst_dice(labels[away], run(image, kind)[away]) > 0.95


@every_kind
@few
@given(seeds)
def test_a_higher_sensitivity_only_adds_to_the_objects(kind, seed):
    image, objects = scene(kind, seed)
    image -= 0.15 * objects * np.linspace(0, 1, N)
    found = [run(image, kind, sensitivity=s) for s in (0, 0.5, 0.6, 1)]
    assert (np.diff(found, axis=0) >= 0).all()
    assert found[0].sum() < found[1].sum() < found[3].sum()


@every_kind
@few
@given(seeds, st.sampled_from([2, 3]))
def test_the_reported_values_repeat_any_run(kind, seed, phases):
    image = np.pad(scene(kind, seed)[0], 20 * (seed % 2))
    first = lcv.segment(image, phases, method="auto")
    assert first.parameters["kind"] in KINDS
    assert first.parameters["objects"] in ("dark", "bright")
    assert np.array_equal(
        lcv.segment(image, **first.parameters).labels, first.labels
    )


@settings(few, max_examples=8)
@given(seeds, st.sampled_from([None, *KINDS]), st.sampled_from([2, 2, 4]))
def test_noise_and_shading_are_one_phase_and_a_warning(seed, kind, phases):
    random = np.random.RandomState(seed)
    image = (
        0.5
        + shading(random)
        + random.normal(0, random.uniform(0.003, 0.1), (N, N))
    )
    with pytest.warns(lcv.SegmentationWarning, match="only noise and shading"):
        result = lcv.segment(image, phases, method="auto", kind=kind)
    assert not result.labels.any()


@pytest.mark.parametrize("kind", KINDS[:3])
@pytest.mark.parametrize("objects", ["dark", "bright"])
def test_the_hints_are_estimated(kind, objects):
    image = scene(kind, 0)[0] * (1 if objects == "bright" else -1)
    found = lcv.segment(image, method="auto").parameters
    assert (found["kind"], found["objects"]) == (kind, objects)


def test_objects_of_both_polarities_ask_for_the_hint():
    random = np.random.RandomState(0)
    discs = shapes("blobs", random)
    sign = np.where(np.arange(N) < N / 2, 1, -1)
    image = 0.3 * discs * sign + random.normal(0, 0.02, (N, N))
    assert "objects='dark'" in lcv.segment(image, method="auto").warnings[0]


def test_too_many_phases_are_said_to_be_indistinct():
    random = np.random.RandomState(0)
    image = shapes("regions", random) + random.normal(0, 0.05, (N, N))
    assert "fewer phases" in lcv.segment(image, 3, method="auto").warnings[0]


@few
@given(seeds, st.floats(0.25, 0.6), st.floats(0, 6.3))
def test_a_hard_shadow_is_no_ink(seed, depth, angle):
    image, ink = scene("text", seed)
    y, x = np.mgrid[:N, :N] - N / 2
    shadow = ndimage.gaussian_filter(
        1.0 * (x * np.cos(angle) + y * np.sin(angle) > 20), 1
    )
    page = (1 - image) * (1 - depth * shadow)
    assert worst_dice(1 - run(page, "text", "dark"), ink) > 0.88


@few
@given(seeds)
def test_a_round_field_needs_no_mask(seed):
    image, lines = scene("lines", seed)
    inside = np.hypot(*(np.mgrid[:N, :N] - N / 2)) < 0.47 * N
    dark = run((1.1 - image) * inside, "lines", "dark") == 0
    assert not dark[~inside].any()
    assert worst_dice(1 * dark, lines & inside) > 0.88


@few
@given(seeds)
def test_a_middle_phase_gets_no_false_rim(seed):
    random = np.random.RandomState(seed)
    truth = np.where(shapes("regions", random), 2, shapes("regions", random))
    image = ndimage.gaussian_filter(1.0 * truth, 1.2) + random.normal(
        0, 0.05, (N, N)
    )
    labels = lcv.segment(image, 3, method="auto").labels
    far = ~ndimage.binary_dilation(truth == 1, iterations=3)
    assert np.mean(labels[far] == 1) < 0.003
    assert worst_dice(labels, truth) > 0.95


@every_kind
@few
@given(seeds)
def test_salt_and_pepper_barely_move_it(kind, seed):
    image, _ = scene(kind, seed)
    chance = np.random.RandomState(seed).rand(N, N)
    spoilt = np.select([chance < 0.01, chance > 0.99], [0, 1], image)
    assert worst_dice(run(spoilt, kind), run(image, kind)) > 0.93


def test_specks_of_one_sign_are_not_taken_for_faults():
    specks = np.zeros((N, N), bool)
    specks[5::12, 5::12] = True
    image = specks + np.random.RandomState(0).normal(0, 0.02, (N, N))
    assert run(image, "blobs")[specks].all()


@pytest.mark.parametrize("half_width", [3, 7, 10, 13])
@few
@given(seeds)
def test_wide_lines_are_whole(half_width, seed):
    random, (y, x) = np.random.RandomState(seed), np.mgrid[:400, :400]
    lines = np.abs((y + 20 * np.sin(x / 45 + seed)) % 130 - 65) < half_width
    image = ndimage.gaussian_filter(0.4 * lines, 1) + x / 1000
    image += random.normal(0, 0.03, image.shape)
    assert worst_dice(run(image, "lines"), lines) > 0.9


@few
@given(seeds)
def test_regions_survive_speckle(seed):
    random = np.random.RandomState(seed)
    truth = shapes("regions", random)
    image = (0.3 + 0.4 * truth) * random.gamma(3, 1 / 3, truth.shape)
    assert worst_dice(run(image, "regions"), truth) > 0.95


@few
@given(seeds)
def test_texture_that_is_taken_for_objects_is_doubted(seed):
    noise = np.random.RandomState(seed).randn(N, N)
    hints = {"objects": "dark", "kind": "blobs"}
    texture = ndimage.gaussian_filter(noise, 3)
    result = lcv.segment(texture, method="auto", **hints)
    assert "barely stand out" in result.warnings[0]
    assert "strokes" in result.warnings[0]


def test_faint_writing_is_mostly_kept_and_wholly_at_a_higher_sensitivity():
    random = np.random.RandomState(0)
    ink, lower = shapes("text", random), np.arange(N)[:, None] > 120
    page = 1 - ndimage.gaussian_filter(ink * np.where(lower, 0.3, 0.9), 0.6)
    page += random.normal(0, 0.01, page.shape)
    result = lcv.segment(page, method="auto")
    assert np.mean(result.labels[ink & lower] == 0) > 0.85
    cured = lcv.segment(page, method="auto", lam=5, sensitivity=0.75)
    assert np.mean(cured.labels[ink & lower] == 0) > 0.95
    assert not cured.warnings


def test_faint_objects_that_are_left_out_are_named_with_their_cure():
    random = np.random.RandomState(0)
    discs, lower = shapes("blobs", random), np.arange(N)[:, None] > 133
    image = discs * np.where(lower, 0.14, 1) + random.normal(0, 0.005, (N, N))
    result = lcv.segment(image, method="auto")
    assert result.labels[discs & lower].mean() < 0.5
    assert "raise lambda, and raise sensitivity" in result.warnings[0]
    cured = lcv.segment(image, method="auto", lam=5, sensitivity=0.9)
    assert cured.labels[discs & lower].mean() > 0.8
    assert not cured.warnings


@few
@given(seeds)
def test_lines_are_read_in_the_color_that_shows_them(seed):
    random = np.random.RandomState(seed)
    lines = shapes("lines", random)
    blotches = ndimage.gaussian_filter(random.randn(N, N), 3)
    image = np.full((N, N, 3), (0.6, 0.4, 0.2))
    image[..., 0] += 0.06 * blotches / blotches.std()
    image[..., 1] -= 0.06 * ndimage.gaussian_filter(1.0 * lines, 0.5)
    image += random.normal(0, 0.005, image.shape)
    assert worst_dice(1 - run(image, "lines", "dark"), lines) > 0.85


def test_scribbles_choose_the_phases():
    truth = np.kron(np.arange(4).reshape(2, 2), np.ones((40, 40), int))
    image = np.array([0, 0.15, 0.3, 1.0])[truth] + np.random.RandomState(
        0
    ).normal(0, 0.01, truth.shape)
    scribbles = np.full(truth.shape, -1)
    scribbles[10:20, 10:20], scribbles[60:70, 10:20] = 0, 1
    options = {"method": "auto", "kind": "regions", "init": scribbles}
    labels = lcv.segment(image, **options).labels
    assert labels[truth == 2].mean() > 0.95
    assert labels[truth == 0].mean() < 0.05


def tinted(share, ground, objects):
    """Colours between the ground's, at 0, and the objects', at 1."""
    share = ndimage.gaussian_filter(1.0 * share, 0.6)[..., None]
    return (1 - share) * np.array(ground) + share * np.array(objects)


@few
@given(seeds)
def test_one_dark_object_in_color_noise_is_phase_0(seed):
    leaf = np.hypot(*(np.mgrid[:400, :400] - 200)) < 95
    image = tinted(leaf, (0.8, 0.8, 0.8), (0.2, 0.45, 0.12))
    image += np.random.RandomState(seed).normal(0, 0.015, image.shape)
    assert worst_dice(lcv.segment(image, method="auto").labels, ~leaf) > 0.97


@few
@given(seeds)
def test_inks_of_every_color_are_ink(seed):
    random = np.random.RandomState(seed)
    ink = shapes("text", random)
    inks = [(0.1, 0.1, 0.1), (0.8, 0.1, 0.1), (0.1, 0.2, 0.7), (0.1, 0.5, 0.2)]
    page = tinted(ink, (0.95, 0.92, 0.8), np.repeat(inks, N // 4, axis=0))
    page += random.normal(0, 0.01, page.shape)
    labels = run(page, "text", "dark")
    for found, drawn in zip(
        labels.T.reshape(4, -1), ink.T.reshape(4, -1), strict=True
    ):
        assert worst_dice(found, ~drawn) > 0.9


@pytest.mark.parametrize("turns", range(4))
def test_a_microscopes_bar_of_settings_joins_the_ground(turns):
    image, particles = scene("blobs", turns)
    bar = np.full((36, N), 2.0)
    bar[12:24, 10:90:4] = 0  # its writing
    labels = run(np.rot90(np.vstack([image, bar]), turns), "blobs")
    labels = np.rot90(labels, -turns)
    assert not labels[N:].any()
    assert worst_dice(labels[:N], particles) > 0.95


@pytest.mark.parametrize("seed", range(3))
def test_haze_is_not_taken_for_objects_beside_small_spots(seed):
    random, spots = np.random.RandomState(seed), np.zeros((400, 400), bool)
    spots[tuple(random.randint(0, 400, (2, 120)))] = True
    spots = ndimage.distance_transform_edt(~spots) < 2.5
    haze = ndimage.gaussian_filter(random.randn(400, 400), 35)
    image = 100 + 60 * np.exp(0.6 * haze / haze.std())
    image += 250 * ndimage.gaussian_filter(1.0 * spots, 0.7)
    assert worst_dice(run(random.poisson(image), "blobs"), spots) > 0.8


@pytest.mark.parametrize("seed", range(4))
def test_a_rare_phase_is_found_under_uneven_light(seed):
    random = np.random.RandomState(seed)
    truth = 1 * shapes("regions", random)
    truth[20:30, 40:50] = truth[120:130, 100:110] = 2
    image = (0.2 + 0.3 * truth) * np.linspace(0.7, 1, N)
    image += random.normal(0, 0.03, image.shape)
    result = lcv.segment(image, 3, method="auto")
    assert worst_dice(result.labels, truth) > 0.9


def test_an_object_far_larger_than_sigma_is_not_cut_through():
    y, x = np.mgrid[:N, :N]
    hills = y > 110 + 45 * np.sin(x / 11)
    image = ndimage.gaussian_filter(1.0 * hills, 1)
    image += np.random.RandomState(0).normal(0, 0.02, image.shape)
    hints = {"method": "auto", "objects": "bright"}
    result = lcv.segment(image, kind="blobs", sigma=6, **hints)
    assert worst_dice(result.labels, hills) > 0.98
    cured = lcv.segment(image, kind="regions", **hints)
    assert worst_dice(cured.labels, hills) > 0.98
