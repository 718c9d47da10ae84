# SPDX-License-Identifier: BSD-3-Clause
"""The warnings about a result: raised when due, and only then."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lcv
from lcv.api import quietly
from lcv.core.diagnostics import (
    START_LEFT_OVER,
    STAYED_ON_START,
    stayed_on_start,
)
from lcv.core.messages import Message
from lcv.form.presets import sample_path
from lcv.methods.paper.engine import MBO

Y, X = np.mgrid[:120, :120]


def test_a_run_that_ends_far_above_its_lowest_energy_says_so():
    page = pytest.importorskip("skimage.data").page()
    history = quietly(page, track_energy=True).history
    words = f"ended {history[-1] / history.min() - 1:.0%} above.*suggest.*auto"
    with pytest.warns(lcv.SegmentationWarning, match=words):
        lcv.segment(page)


def test_a_run_on_its_start_is_told_by_the_code_and_not_the_words():
    stuck = quietly(np.random.default_rng(0).random((40, 40)), lam=1, beta=0)
    assert stayed_on_start(stuck.warnings)
    assert stayed_on_start([Message(STAYED_ON_START, "other words")])
    assert not stayed_on_start([Message("cycle", str(stuck.warnings[0]))])


def test_a_sound_run_never_evaluates_its_energy(picture_file, monkeypatch):
    monkeypatch.setattr(MBO, "energy_of", pytest.fail)
    assert quietly(lcv.read_image(picture_file)).warnings == ()


@given(
    st.sampled_from([(90, 90), (40, 200), (60, 60, 3), (20, 20, 20)]),
    st.sampled_from(["normal", "uniform", "exponential"]),
    st.integers(2, 4),
    st.integers(0, 99),
)
def test_descent_warns_of_noise_alone(shape, law, phases, seed):
    noise = getattr(np.random.default_rng(seed), law)(size=shape)
    result = quietly(noise, phases=phases, method="descent", max_iter=30)
    assert any("only noise" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("objects", "noise"),
    [
        (np.hypot(X - 60, Y - 60) < 35, 0.5),
        (X % 8 < 3, 0.8),
        ((X % 30 < 3) & (Y % 30 < 3), 0.05),
        ((X // 2 + Y // 2) % 2, 0.2),
        (np.random.default_rng(1).integers(0, 2, X.shape), 0),
    ],
    ids=["disc", "stripes", "spots", "weave", "code"],
)
def test_descent_accepts_faint_and_noisy_objects(objects, noise):
    image = objects + np.random.default_rng(0).normal(0, noise, X.shape)
    assert quietly(100 + image / 1000, method="descent").warnings == ()


def codes(image, **options):
    return [warning.code for warning in quietly(image, **options).warnings]


def test_squares_that_are_left_of_the_start_are_told():
    coffee = lcv.read_image(sample_path("coffee"))
    values = {"lam": 760, "beta": 760, "dt": 12, "max_iter": 20}
    assert START_LEFT_OVER in codes(coffee, phases=8, **values)


@pytest.mark.parametrize(
    "image",
    [X + 0.0, X + Y, (X // 15 + Y // 15) % 2 + X / 300, (X // 30) * (Y // 30)],
    ids=["ramp", "slope", "chessboard", "tiles"],
)
def test_the_images_own_lines_are_not_taken_for_the_start(image):
    noise = np.random.default_rng(0).normal(0, 0.01 * image.max(), X.shape)
    assert START_LEFT_OVER not in codes(image + noise, lam=5000, dt=30)


@pytest.mark.parametrize(("passes", "harmless"), [(3, False), (40, True)])
def test_the_cap_is_harmless_once_the_labels_rest(passes, harmless):
    disc = np.hypot(X - 20, Y - 20)[:40, :40] < 12
    (warning,) = quietly(disc, method="fd", max_iter=passes, lam=5).warnings
    assert warning.code == "max-iter"
    assert ("has settled" in warning) == (not warning.cures) == harmless


@pytest.mark.filterwarnings("error")
def test_the_largest_values_do_not_overflow_the_search_for_squares():
    assert codes((np.hypot(X - 60, Y - 60) < 35) * 1e308) == []
