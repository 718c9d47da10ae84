# SPDX-License-Identifier: BSD-3-Clause
"""Method "auto" on hard phantoms and on public ground truth."""

import numpy as np
import pytest
from hard_scenes import SCENES, grid, ramp, worst_dice
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import lcv
from lcv.estimation.domain import Domain
from lcv.estimation.envelope import envelope
from lcv.estimation.grid import Grid
from lcv.estimation.measures import noise
from lcv.reproduction import phantoms

NOISY = {"heavy_noise", "three_noisy_phases", "page", "terrain"}
DRAWN = [phantoms.page, phantoms.terrain, phantoms.cells, phantoms.mri]


@pytest.mark.parametrize("scene", SCENES + DRAWN)
def test_it_survives(scene):
    image, truth = scene()
    result = lcv.segment(image, truth.max() + 1, method="auto")
    assert result.status == "converged"
    assert worst_dice(result.labels, truth) > (
        0.93 if scene.__name__ in NOISY else 0.97
    )


def test_the_scale_follows_the_resolution():
    small, large = (lcv.segment(ramp(n)[0], method="auto") for n in (160, 320))
    assert large.parameters["sigma"] == pytest.approx(
        2 * small.parameters["sigma"], rel=0.1
    )


def test_the_reported_parameters_repeat_the_run():
    image = phantoms.cells()[0]
    first = lcv.segment(image, method="auto")
    again = lcv.segment(image, **first.parameters)
    assert again.parameters == first.parameters
    assert np.array_equal(again.labels, first.labels)


@pytest.mark.parametrize(
    ("name", "value"), [("lam", 0.05), ("beta", 500), ("dt", 300), ("sigma", 2)]
)
def test_an_estimate_can_be_overridden(name, value):
    image = phantoms.cells()[0]
    result = lcv.segment(image, method="auto", **{name: value})
    assert result.parameters[name] == value
    assert (result.labels != lcv.segment(image, method="auto").labels).any()


def test_the_illumination_is_the_lighting_in_the_images_units():
    image, truth = ramp()
    light = 0.8 * grid()[1] + 0.3 * grid()[0] + 0.2 * truth.mean()
    found = lcv.segment(1000 * image + 50, method="auto").illumination
    assert np.abs(found - (1000 * light + 50)).mean() < 10


def test_dark_objects_in_the_bright_part_are_still_phase_0():
    y, x = grid()
    ink = (x > 0.7) & (np.sin(60 * y) > 0.8)
    result = lcv.segment(x - 0.2 * ink, method="auto")
    assert result.means[0] > result.means[1]
    assert worst_dice(result.labels, 1 - ink) > 0.95


def test_blurred_show_through_is_dropped_but_faint_strokes_stay():
    strong, faint, back = np.zeros((3, 200, 200))
    strong[10:190, 10:130][np.arange(180) % 30 < 4] = 1
    faint[10:190, 150:190][np.arange(180) % 30 < 4] = 1
    back[24:190, 20:120][np.arange(166) % 30 < 5] = 1
    image = 1 - strong - 0.6 * faint - 0.9 * ndimage.gaussian_filter(back, 2.5)
    image += np.random.RandomState(0).normal(0, 0.06, image.shape)
    ink = lcv.segment(image, method="auto").labels == 0
    assert ink[faint > 0].mean() > 0.9
    assert ink[back > 0].mean() < 0.1


@given(st.integers(1, 40), st.integers(1, 40), st.integers(0, 30))
def test_the_envelope_is_a_grey_opening(height, width, radius):
    x = np.random.RandomState(radius).rand(height, width).astype(np.float32)
    expected = ndimage.grey_opening(x, 2 * radius + 1, mode="nearest")
    assert np.array_equal(
        envelope(x, Domain(x.shape, (1, 1), None), 2 * radius), expected
    )


@given(st.integers(1, 300), st.integers(1, 300), st.floats(3, 200))
def test_the_grid_spreads_and_gathers_by_the_same_weights(height, width, cell):
    tents, random = (
        Grid(Domain((height, width), (1, 1), None), cell),
        np.random.RandomState(0),
    )
    x = random.rand(height * width).astype(np.float32)
    nodes = random.rand(len(tents.gather(x))).astype(np.float32)
    assert tents.spread(nodes) @ x == pytest.approx(
        nodes @ tents.gather(x), rel=1e-4
    )
    assert np.allclose(tents.spread(np.ones_like(nodes)), 1)


def test_the_noise_estimate_ignores_the_lighting():
    image = ramp()[0].astype(np.float32)
    assert noise(image, Domain(image.shape, (1, 1), None)) == pytest.approx(
        0.02, rel=0.1
    )


def test_a_trend_does_not_swallow_the_tissues_of_a_slice(reference):
    folder, scores = reference / "ground-truth/brainweb", []
    for path in sorted(folder.glob("images/*.png")):
        truth = lcv.read_image(folder / "masks" / path.name).astype(int) - 1
        image = lcv.read_image(path)
        labels = lcv.segment(image, 3, method="auto", mask=truth >= 0).labels
        scores.append(np.mean((labels == truth)[truth >= 0]))
    assert min(scores) > 0.8
    assert np.mean(scores) > 0.9


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("dibco", 0.87),
        ("nuclei_dsb2018", 0.90),
        ("retina_chase", 0.63),
        ("brainweb", 0.91),
    ],
)
def test_it_meets_its_targets_on_public_data(reference, name, target):
    pytest.importorskip("skimage")
    from benchmarks.accuracy import METHODS, files, load

    problems = map(load, files(reference / "ground-truth", name))
    assert np.mean([p.dice(METHODS["auto"](p)) for p in problems]) >= target
