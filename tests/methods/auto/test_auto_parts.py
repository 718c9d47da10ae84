# SPDX-License-Identifier: BSD-3-Clause
"""The filters and the kernel of method "auto", against their definitions."""

from types import SimpleNamespace

import numpy as np
import pytest
from hard_scenes import discs, noisy, ramp
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import lcv
from lcv.methods.auto.domain import Domain, resample
from lcv.methods.auto.heat import Heat, links
from lcv.methods.auto.rough import thickness
from lcv.methods.auto.trend import trend

sides = st.integers(1, 40)


@given(sides, sides, st.integers(0, 30))
def test_the_envelope_is_a_grey_opening(height, width, radius):
    x = np.random.RandomState(radius).rand(height, width).astype(np.float32)
    expected = ndimage.grey_opening(x, 2 * radius + 1, mode="nearest")
    found = Domain(x.shape, (1, 1)).opening(x, radius, margins=False)
    assert np.array_equal(found, expected)


def test_a_margin_is_ground_but_a_stroke_is_not():
    x = np.zeros((30, 30), np.float32)
    x[:2] = x[15:17] = 1
    height = x - Domain(x.shape, (1, 1)).opening(x, 4)
    assert np.array_equal(height.any(axis=1).nonzero()[0], [15, 16])


@given(sides, sides, sides, sides)
def test_resampling_keeps_a_constant_and_commutes_with_a_flip(a, b, c, d):
    x = np.random.RandomState(a).rand(a, b).astype(np.float32)
    assert np.allclose(resample(np.ones_like(x), (c, d)), 1)
    assert np.allclose(
        resample(x[::-1], (c, d))[::-1], resample(x, (c, d)), atol=1e-5
    )


def test_the_noise_estimate_ignores_the_lighting():
    image = ramp()[0].astype(np.float32)
    noise = Domain(image.shape, (1, 1)).noise(image, 1)
    assert noise == pytest.approx(0.02, rel=0.1)


def test_objects_do_not_bend_the_trend():
    y, x = np.mgrid[:160, :160] / 160
    light = x * x - y / 2
    image = noisy(light + sum(discs())).astype(np.float32)
    error = trend(image, Domain(image.shape, (1, 1))) - light
    assert error.std() < 0.01


@pytest.mark.parametrize("radius", [5, 12, 25])
def test_a_discs_thickness_is_four_fifths_of_its_radius(radius):
    disc = np.hypot(*(np.mgrid[:300, :300] - 150)) < radius
    found = thickness(disc, Domain(disc.shape, (1, 1)))
    assert found == pytest.approx(0.81 * radius, rel=0.06)


def kernel(domain, cut):
    """K as a matrix, from one source at a time."""
    K, n = Heat(domain, cut), np.prod(domain.shape)
    matrix = np.zeros((n, n), np.float32)
    for i in range(n):
        K.add(matrix[i], np.array([i]), np.ones(1, np.int8))
    return K, matrix


@pytest.mark.parametrize(
    ("shape", "steps"), [((19, 23), (1, 1)), ((3, 4, 5), (2, 1, 1))]
)
def test_the_kernel_is_symmetric_positive_and_keeps_heat(shape, steps):
    random = np.random.RandomState(0)
    domain = Domain(shape, steps, random.rand(*shape) < 0.9)
    z, edges = random.rand(*shape), random.rand(*shape) < 0.2
    K, matrix = kernel(domain, links(domain, SimpleNamespace(z=z, edges=edges)))
    assert np.allclose(matrix, matrix.T, atol=1e-6)
    assert matrix.min() >= 0
    assert np.linalg.eigvalsh(matrix.astype(float)).min() > -1e-6
    assert np.allclose(matrix.sum(axis=1), 1, atol=1e-5)
    # Many sources at once take another path.
    u, total = random.randint(-2, 3, len(matrix)).astype(np.int8), 0 * matrix[0]
    K.add(total, np.arange(len(u)), u)
    assert np.allclose(total, matrix @ u, atol=1e-5)


@pytest.mark.parametrize("phases", [2, 3])
def test_the_reported_perimeter_is_that_of_the_labels(phases):
    image = noisy(
        np.kron(np.arange(9).reshape(3, 3) % phases, np.ones((9, 9))), 0.3
    )
    result = lcv.segment(
        image, phases, method="auto", kind="regions", dt=1, track_energy=True
    )
    domain = Domain(image.shape, (1, 1))
    K = kernel(domain, links(domain))[1]
    chi = result.labels.ravel() == np.arange(phases)[:, None]
    assert result.iterations > 1
    assert result.history_terms["perimeter"][-1] == pytest.approx(
        (~chi * (chi @ K)).sum() / 2, rel=1e-4
    )
