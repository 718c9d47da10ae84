# SPDX-License-Identifier: BSD-3-Clause
"""The guarantees that "descent" and "auto" share, and those of "descent"."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import lcv
from benchmarks import phantoms
from lcv.methods.descent.diffusion import ReflectingDiffusion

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


def test_the_operator_is_one_implicit_step_of_diffusion():
    x, dt, steps = np.random.RandomState(0).rand(3, 5, 4), 30, (2, 1, 3)
    u = ReflectingDiffusion(x.shape, dt, steps)(x.copy()).reshape(x.shape)
    laplacian = sum(
        ndimage.correlate1d(u, [1, -2, 1], axis, mode="reflect") / step**2
        for axis, step in enumerate(steps)
    )
    assert np.allclose(u - dt * laplacian / (4 * np.pi**2), x)


@pytest.mark.parametrize("kept", [1, 0.7])
def test_history_is_the_documented_energy(kept):
    f, chance = np.random.RandomState(0).rand(2, 7, 9)
    lam, beta, dt, mask = 3.0, 7.0, 40.0, chance < kept
    options = {"lam": lam, "beta": beta, "dt": dt, "rescale": "dtype"}
    result = lcv.segment(
        f, 3, method="descent", mask=mask, track_energy=True, **options
    )
    K = dense(ReflectingDiffusion(f.shape, dt, (1, 1), mask))
    phases = [1.0 * result.mask(i).ravel() for i in range(3)]

    def misfit(x):
        means = (chi @ K @ x / (chi @ K).sum() for chi in phases)
        pairs = zip(phases, means, strict=True)
        return sum(chi @ K @ (x - c) ** 2 for chi, c in pairs)

    last = {name: terms[-1] for name, terms in result.history_terms.items()}
    assert last == pytest.approx(
        {
            "fidelity": lam * misfit(f.ravel()),
            "local": beta * misfit(result.difference.ravel()),
            "perimeter": sum((1 - chi) @ K @ chi for chi in phases) / (4 * dt),
        },
        rel=1e-5,
    )


def test_a_phase_that_would_vanish_keeps_the_pixel_that_gains_least():
    image, init = np.random.RandomState(0).rand(15, 15), np.zeros((15, 15))
    init[6:9, 6:9] = 1
    options = {"lam": 1e-6, "beta": 0, "dt": 500, "max_iter": 1}
    result = lcv.segment(image, method="descent", init=init, **options)
    assert np.argwhere(result.mask(result.areas.argmin())).tolist() == [[7, 7]]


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
