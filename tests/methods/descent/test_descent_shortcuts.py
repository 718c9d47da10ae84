# SPDX-License-Identifier: BSD-3-Clause
"""The work that "descent" skips changes nothing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lcv
from benchmarks import phantoms
from lcv.core.input_image import prepare
from lcv.methods import resolve_parameters
from lcv.methods.descent.active_set import ActiveSet
from lcv.methods.descent.diffusion import ReflectingDiffusion
from lcv.methods.descent.solver import Descent
from lcv.methods.descent.stencil import Stencil, scatter_add

shapes = st.lists(st.integers(1, 14), min_size=2, max_size=3).map(tuple)
seeds = st.integers(0, 999)


@given(shapes, st.floats(0.1, 60), st.floats(1e-6, 1e-2), seeds)
def test_the_stencil_is_the_kernel_to_its_tolerance(shape, dt, tolerance, seed):
    random = np.random.RandomState(seed)
    K = ReflectingDiffusion(shape, dt, random.uniform(1, 3, len(shape)))
    stencil = Stencil(K, tolerance)
    chi = random.rand(np.prod(shape)) < random.rand()
    spread = np.zeros(len(chi))
    for _, neighbours in stencil.around(np.flatnonzero(chi)):
        scatter_add(spread, neighbours, stencil.weights)
    assert np.abs(spread - K(1.0 * chi)).max() <= tolerance


def active_pixels(active):
    return np.concatenate(list(active)).tolist()


@pytest.mark.parametrize("earlier_drift", [0, 3])
def test_a_pixel_is_active_once_the_means_could_have_won_it(earlier_drift):
    """The worst case: its own mean goes straight away, the other one nears."""
    x = np.linspace(0.001, 0.999, 500)  # all are nearer to the mean at 0
    start = np.array([[0.0], [2]])
    active = ActiveSet(len(x), None, dt=1)
    active.means_moved(start - earlier_drift, start)
    active.record(np.arange(len(x)), *(x - start) ** 2)
    assert active_pixels(active) == []
    for step in range(1, 6):
        means = start - 0.02 * step
        active.means_moved(means + 0.02, means)
        own, other = (x - means) ** 2
        assert active_pixels(active) == np.flatnonzero(other < own).tolist()


def test_the_mean_that_moves_farthest_counts_with_all_its_channels():
    active = ActiveSet(2, None, dt=1)
    e, other_e = np.array([100.0, 100]), np.array([100.99, 101.01])
    active.record(np.arange(2), e**2, other_e**2)
    active.means_moved(np.zeros((2, 2)), np.array([[0, 0], [0.3, 0.4]]))
    assert active_pixels(active) == [0]


def test_a_pixel_is_active_once_its_neighbours_could_have_won_it():
    dt, margins = 4, np.array([0.049, 0.051, 0.299, 0.301, 0])
    active = ActiveSet(5, np.arange(5) < 4, dt)
    active.record(np.arange(4), np.ones(4), 1 + margins[:4])
    active.pixels_moved(np.tile(np.arange(5), (2, 1)), np.full(5, 0.1))
    assert active_pixels(active) == [0]  # each lost 0.2 / dt
    active.many_moved()
    assert active_pixels(active) == [0, 1, 2]  # and now 1 / dt more


@given(seeds, st.booleans())
def test_the_costs_are_the_squares_that_the_bound_assumes(seed, masked):
    random = np.random.RandomState(seed)
    f, mask = random.rand(6, 7), random.rand(6, 7) < (0.6 if masked else 1)
    options = {"color_space": "lab", "rescale": "dtype", "max_iter": 1}
    p = resolve_parameters("descent", phases=3, lam=1, beta=0, **options)
    solver = Descent(prepare(f, None, mask), p, None)
    K, at = ReflectingDiffusion(f.shape, p.dt, (1, 1), mask), mask.ravel()
    K1, Kf = K(np.ones(f.size))[at], K(f.copy())[at]
    for i, costs in enumerate(solver._costs(np.flatnonzero(at))):
        chi = solver.labels().ravel() == i
        c = Kf[chi[at]].sum() / K1[chi[at]].sum()
        squares = K1 * (Kf / K1 - c) ** 2 + (K1 - K(1.0 * chi)[at]) / (2 * p.dt)
        assert costs == pytest.approx(squares, abs=1e-6)


@st.composite
def problems(draw):
    random = np.random.RandomState(draw(seeds))
    shape = draw(st.sampled_from([(40, 50), (3, 200), (9, 11, 13)]))
    kept = draw(st.sampled_from([1, 0.7]))
    return {
        "image": random.rand(*shape).cumsum(-1) % 3,
        "mask": random.rand(*shape) < kept,
        "phases": draw(st.integers(2, 16)),
        "lam": 10 ** draw(st.floats(-1, 3)),
        "beta": draw(st.sampled_from([0, 5, 500])),
        "dt": draw(st.floats(1, 40)),
        "method": "descent",
    }


@pytest.mark.parametrize("by_stencil", [True, False])
@given(problems())
def test_no_pixel_that_would_move_is_left_alone(by_stencil, problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Descent, "_stencil_pays", lambda *_: by_stencil)
        lazy = lcv.segment(**problem)
        patch.setattr(ActiveSet, "record", lambda *_: None)  # skip none
        thorough = lcv.segment(**problem)
    assert lazy.iterations == thorough.iterations
    assert np.array_equal(lazy.labels, thorough.labels)


@given(problems())
def test_the_energy_that_was_followed_is_that_of_the_result(problem):
    result = lcv.segment(**problem, track_energy=True)
    afresh = lcv.segment(**problem, track_energy=True, init=result.labels)
    assert result.history[-1] == pytest.approx(afresh.history[0], rel=1e-4)


def test_late_passes_look_at_few_pixels_and_transform_none(monkeypatch):
    looked, transformed = [0], [0]
    record, transform = ActiveSet.record, ReflectingDiffusion.__call__

    def count_looks(self, at, *squares):
        looked[-1] += len(at)
        record(self, at, *squares)

    def count_transforms(self, x):
        transformed[-1] += x.size
        return transform(self, x)

    def next_pass(*_):
        looked.append(0)
        transformed.append(0)

    monkeypatch.setattr(ActiveSet, "record", count_looks)
    monkeypatch.setattr(ReflectingDiffusion, "__call__", count_transforms)
    image = phantoms.mri()[0]
    result = lcv.segment(image, 8, method="descent", callback=next_pass)
    late = slice(result.iterations // 2, result.iterations + 1)
    assert result.iterations > 10
    assert np.mean(looked[late]) < image.size / 10
    assert not any(transformed[late])
