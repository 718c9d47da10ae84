# SPDX-License-Identifier: BSD-3-Clause
"""What the model and the scheme must do, whatever the image."""

from collections.abc import Iterator

import numpy as np

from lcv.api import quietly
from lcv.core.energy import total_variation
from lcv.methods.paper.engine import force
from lcv.reproduction import phantoms
from lcv.reproduction.checks.report import Check
from lcv.reproduction.published import partition_checksum

_MARGIN = 3  # pixels by which the scheme extends each side (convention C4)
_SIGMA = 5  # of the article's Gaussian, whose radius is twice that
_RATE_ERROR = 0.05  # allowed, as a front moves by whole pixels
_STAIRCASE = 0.08  # by how much steps of a pixel may overstate a curve
_SLOPE_STEP, _SLOPE_ERROR = 1e-5, 1e-6  # of a central difference in float64


def _disc(radius: float, size: int) -> np.ndarray:
    y, x = np.mgrid[:size, :size] - (size - 1) / 2
    return np.hypot(y, x) < radius


def curvature_flow() -> Check:
    """With no data term, a disc loses area at a constant rate.

    Frequencies are in cycles, so a pass diffuses for t = dt / (4 pi^2), on a
    grid that the margin stretches by (n + 6) / n. Curvature flow takes 2 pi t
    of area in that time. The implicit step is a heat flow for an exponentially
    distributed time, and a front moves by E[sqrt s] / E[1 / sqrt s] = t / 2.
    """
    n, radius, dt, passes = 201, 80, 3000, 8
    t = dt / (4 * np.pi**2) * ((n + 2 * _MARGIN) / n) ** 2
    expected = np.pi * t
    check = Check(
        "theory",
        "A disc shrinks by curvature (pixels a pass)",
        source="Mean curvature flow",
        expected=f"{expected:.0f}",
        basis=f"Mean curvature flow, within {_RATE_ERROR:.0%}, on a disc of "
        f"radius {radius} with dt {dt}.",
    )
    disc, areas = _disc(radius, n), []
    quietly(
        disc,
        lam=0,
        beta=0,
        dt=dt,
        init=disc,
        max_iter=passes,
        callback=lambda _, labels: areas.append(np.count_nonzero(labels)),
    )
    rate = (areas[0] - areas[-1]) / passes
    return check.required(f"{rate:.0f}", abs(rate / expected - 1) < _RATE_ERROR)


def chan_vese() -> Check:
    """With beta = 0 and a faint perimeter, each pixel has the nearest mean."""
    check = Check(
        "theory",
        "beta = 0 is Chan-Vese (pixels off)",
        source="Equation (CV)",
        expected="0",
        basis="Each pixel takes the nearer mean, on a corner of the phantom "
        "'terrain'.",
    )
    image = phantoms.terrain()[0][:100, :120]
    labels = quietly(image, lam=1e9, beta=0, dt=1e-4).labels
    # The means are those of the grid with its margin.
    f, phase = (np.pad(x, _MARGIN, "edge") for x in (image, labels))
    dark, bright = f[phase == 0].mean(), f[phase == phase.max()].mean()
    wrong = np.count_nonzero(labels != (image > (dark + bright) / 2))
    return check.required(str(wrong), wrong == 0)


def remark_1() -> Check:
    """LCV is Chan-Vese on the channels f and sqrt(beta/lambda) (g*f - f)."""
    from scipy.ndimage import gaussian_filter  # slow to import

    check = Check(
        "theory",
        "Remark 1: two-channel Chan-Vese",
        source="Remark 1",
        expected="same",
        basis="The partition of a corner of the phantom 'terrain'.",
    )
    corner = phantoms.terrain()[0][:80, :100] / 255
    # A flat rim beyond the Gaussian's reach makes the margins agree too.
    f = np.pad(corner, 2 * _SIGMA + _MARGIN + 1, constant_values=0.6)
    lam, beta = 100, 4000
    difference = gaussian_filter(f, _SIGMA, mode="nearest", truncate=2) - f
    stack = np.dstack([f, np.sqrt(beta / lam) * difference])
    local = quietly(f, lam=lam, beta=beta, rescale="dtype")
    plain = quietly(stack, lam=lam, beta=0, rescale="dtype", channel_axis=-1)
    same = partition_checksum(local.labels) == partition_checksum(plain.labels)
    ours = "same" if same else "different"
    return check.required(ours, same and local.labels.any())


def perimeter() -> Check:
    """Central differences on a 0/1 field overstate a curve by a few percent."""
    n, radius = 141, 60
    expected = 2 * np.pi * radius
    check = Check(
        "theory",
        f"A disc's perimeter (within {_STAIRCASE:.0%})",
        source="2 pi r",
        expected=f"{expected:.0f}",
        basis="The perimeter term of energy (LCV) against 2 pi r, for "
        f"r = {radius}.",
    )
    length = total_variation(_disc(radius, n), (1, 1))
    right = 1 <= length / expected < 1 + _STAIRCASE
    return check.required(f"{length:.0f}", right)


def derivative() -> Check:
    """The force on a field is the slope of the data energy in that field."""
    check = Check(
        "theory",
        "The force is the energy's derivative (error)",
        source="Equation (EL)",
        expected="0",
        basis="The fidelity and local terms of energy (LCV), on random pixels.",
    )
    random, pixels = np.random.RandomState(0), 50
    weights = np.array([3.0, 3.0, 40.0, 40.0])  # lambda and beta, two channels
    X, u = random.rand(len(weights), pixels), random.rand(pixels)

    def means(u: np.ndarray) -> np.ndarray:
        return np.array([X @ chi / chi.sum() for chi in (1 - u, u)])

    def energy(u: np.ndarray) -> float:
        costs = weights @ (X - means(u)[..., None]) ** 2
        return float((1 - u) @ costs[0] + u @ costs[1])

    steps = _SLOPE_STEP * np.eye(pixels)
    rises = np.array([energy(u + h) - energy(u - h) for h in steps])
    slopes = rises / (2 * _SLOPE_STEP)
    a, b = force(means(u), weights, 0)
    error = np.abs(a @ X + b - slopes).max() / np.abs(slopes).max()
    return check.required(f"{error:.0e}", error < _SLOPE_ERROR)


def all_maths(_: object) -> Iterator[Check]:
    """Every check of this module."""
    for check in curvature_flow, chan_vese, remark_1, perimeter, derivative:
        yield check()
