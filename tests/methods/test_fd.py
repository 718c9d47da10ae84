# SPDX-License-Identifier: BSD-3-Clause
"""Method "fd", held to Getreuer's update written out pixel by pixel."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from lcv.api import quietly
from lcv.methods.fd import FiniteDifferences


def sweep(phi, f, lam, beta, dt):
    """One sweep in row order, in place. Return the RMS change."""
    (H, W), before, F = f.shape, phi.copy(), 0
    d = gaussian_filter(f, 5, mode="nearest", radius=10) - f
    for weight, x in (lam, f), (beta, d):
        inside, outside = x[phi >= 0].mean(), x[phi < 0].mean()
        F = F + weight * ((x - inside) ** 2 - (x - outside) ** 2)
    for i, j in np.ndindex(H, W):
        up, down = phi[max(i - 1, 0), j], phi[min(i + 1, H - 1), j]
        left, right = phi[i, max(j - 1, 0)], phi[i, min(j + 1, W - 1)]
        near = np.array([up, down, left, right])
        across = np.repeat([right - left, down - up], 2) / 2
        w = 1 / np.sqrt(1e-16 + (near - phi[i, j]) ** 2 + across**2)
        s = dt / (np.pi * (1 + phi[i, j] ** 2))
        phi[i, j] = (phi[i, j] + s * (w @ near - F[i, j])) / (1 + s * w.sum())
    return np.sqrt(np.mean((phi - before) ** 2))


def start(shape):
    return np.outer(*(np.sin(np.arange(n) * np.pi / 5) for n in shape))


@pytest.mark.parametrize("shape", [(9, 12), (14, 7), (11, 11)])
@pytest.mark.parametrize(("lam", "beta", "dt"), [(3, 0, 0.5), (20, 60, 2)])
def test_phi_is_that_of_the_written_update(shape, lam, beta, dt, monkeypatch):
    """Labels alone would hide a wrong weight, which seldom changes a sign."""
    seen, step = [], FiniteDifferences.step

    def spy(self):
        done = step(self)
        seen.append(self._phi)
        return done

    monkeypatch.setattr(FiniteDifferences, "step", spy)
    f, phi = np.random.RandomState(0).rand(*shape), start(shape)
    options = {"lam": lam, "beta": beta, "dt": dt, "rescale": "dtype"}
    result = quietly(f, method="fd", tol=0, max_iter=4, **options)
    assert len(seen) == 5  # the last only tells whether the run has settled
    for ours in seen[:4]:
        sweep(phi, f, lam, beta, dt)
        np.testing.assert_allclose(ours, phi, atol=1e-7)
    assert len(np.unique(result.labels ^ (phi >= 0))) == 1


@pytest.mark.parametrize("tol", [0.05, 0.02, 10])
def test_it_stops_by_the_rms_change_from_the_second_sweep_on(tol):
    f = np.random.RandomState(1).rand(10, 13)
    phi, sweeps = start(f.shape), 1
    while sweep(phi, f, 3, 0, 0.5) > tol or sweeps < 2:
        sweeps += 1
    result = quietly(f, method="fd", lam=3, beta=0, tol=tol, rescale="dtype")
    assert (result.status, result.iterations) == ("converged", sweeps)
