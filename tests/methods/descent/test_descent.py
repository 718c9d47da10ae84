# SPDX-License-Identifier: BSD-3-Clause
"""The guarantees that "descent" and "auto" share, and those of "descent"."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lcv
from lcv.methods.descent.diffusion import ReflectingDiffusion
from lcv.reproduction import phantoms

both = pytest.mark.parametrize("method", ["descent", "auto"])
shapes = st.lists(st.integers(1, 24), min_size=2, max_size=3).map(tuple)


@st.composite
def problems(draw):
    shape, random = (
        draw(shapes),
        np.random.RandomState(draw(st.integers(0, 999))),
    )
    image = random.rand(*shape).cumsum(-1) % 3
    mask = random.rand(*shape) < draw(st.sampled_from([1, 1, 0.8, 0.3]))
    mask.flat[0] = True
    return image, {
        "phases": draw(st.integers(2, 16)),
        "mask": mask,
        "channel_axis": None,
        "lam": draw(st.floats(0.01, 5000)),
        "beta": draw(st.floats(0, 20000)),
        "dt": draw(st.floats(0.5, 500)),
        "spacing": draw(
            st.none() | st.tuples(*[st.floats(0.5, 4)] * len(shape))
        ),
    }


@both
@given(problems())
def test_the_energy_never_rises_and_no_phase_is_empty(method, problem):
    image, options = problem
    result = lcv.segment(image, method=method, track_energy=True, **options)
    history, used = result.history, options["mask"]
    assert result.status == "converged"
    assert (np.diff(history) <= 1e-7 * history[0]).all()
    assert np.array_equal(result.labels >= 0, used)
    filled = np.count_nonzero(result.areas) == min(
        options["phases"], used.sum()
    )
    assert filled or (method == "auto" and result.warnings)  # it may see noise


@given(problems())
def test_restarting_from_a_result_changes_nothing(problem):
    image, options = problem
    first = lcv.segment(image, method="descent", **options)
    again = lcv.segment(image, method="descent", init=first.labels, **options)
    assert again.iterations == 1
    assert np.array_equal(again.labels, first.labels)


def dense(K):
    return np.array([K(row) for row in np.eye(np.prod(K.shape))])


def test_the_operator_is_symmetric_positive_and_keeps_constants():
    K = dense(ReflectingDiffusion((3, 5, 4), 30, (2, 1, 1)))
    assert np.allclose(K, K.T)
    assert np.linalg.eigvalsh(K).min() > 0
    assert K.min() > 0
    assert np.allclose(K.sum(axis=1), 1)


def test_history_is_the_documented_energy():
    f, lam, dt = np.random.RandomState(0).rand(7, 9), 3.0, 40.0
    options = {"lam": lam, "beta": 0, "dt": dt, "rescale": "dtype"}
    result = lcv.segment(f, 3, method="descent", track_energy=True, **options)
    K, x, E = dense(ReflectingDiffusion(f.shape, dt, (1, 1))), f.ravel(), 0
    for i in range(3):
        chi = 1.0 * (result.labels.ravel() == i)
        c = chi @ K @ x / chi.sum()
        E += lam * chi @ K @ (x - c) ** 2 + (1 - chi) @ K @ chi / (4 * dt)
    assert result.history[-1] == pytest.approx(E, rel=1e-5)


@both
@pytest.mark.parametrize("filler", [1e30, -7, np.nan, np.inf])
def test_excluded_pixels_affect_nothing(method, filler):
    image = phantoms.cells()[0][:90, :90].astype(float)
    mask = np.hypot(*np.mgrid[-40:50, -30:60]) < 45
    plain = lcv.segment(image, method=method, mask=mask)
    image[~mask] = filler
    other = lcv.segment(
        image, method=method, mask=mask if np.isfinite(filler) else None
    )
    assert np.array_equal(other.labels, plain.labels)
    assert np.array_equal(other.means, plain.means)


def test_nothing_leaks_in_from_the_opposite_edge():
    image = np.zeros((20, 60))
    image[:, :20], image[:, -1] = 1, 0.48
    labels = lcv.segment(image, method="descent", beta=0, dt=200).labels
    assert labels[:, :20].all()
    assert not labels[:, 21:].any()


def test_flips_and_transposes_move_no_label():
    image = phantoms.mri()[0]
    labels = lcv.segment(image, 4, method="descent").labels
    for move in np.flipud, np.fliplr, np.transpose:
        assert np.array_equal(
            lcv.segment(move(image), 4, method="descent").labels, move(labels)
        )


def test_spacing_keeps_a_thin_slab_of_thick_slices():
    volume = np.random.RandomState(0).normal(0, 0.02, (24, 12, 12))
    volume[:8] += 1
    volume[16] += 1
    options = {"method": "descent", "beta": 0, "dt": 200}
    assert not lcv.segment(volume, **options).labels[16].any()
    assert lcv.segment(volume, spacing=(8, 1, 1), **options).labels[16].all()


def test_a_rough_start_chooses_among_optima():
    image = np.repeat([[0.0, 0.5, 1.0]], 20, 1).repeat(10, 0)
    for cut in 0.25, 0.75:
        rough = 255 * np.roll(image > cut, 2, 1)
        labels = lcv.segment(
            image, method="descent", beta=0, dt=2, init=rough
        ).labels
        assert np.array_equal(labels, image > cut)
