# SPDX-License-Identifier: BSD-3-Clause
"""The work that "descent" skips changes nothing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lcv
from lcv.methods.descent.active_set import ActiveSet
from lcv.methods.descent.diffusion import ReflectingDiffusion
from lcv.methods.descent.solver import Descent
from lcv.methods.descent.stencil import FRINGE, Stencil, scatter
from lcv.reproduction import phantoms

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
        scatter(spread, neighbours, stencil.weights)
    assert np.abs(spread - K(1.0 * chi)).max() <= tolerance
    assert stencil.weights.sum() - stencil.weights[stencil.core].sum() <= FRINGE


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
        patch.setattr(ActiveSet, "record", lambda *_: None)  # all stay due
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
