# SPDX-License-Identifier: BSD-3-Clause
"""What the model and the scheme must do, whatever the image."""

from collections.abc import Iterator

import numpy as np

from lcv.api import quietly
from lcv.core.energy import total_variation
from lcv.core.gaussian import gaussian
from lcv.reproduction import phantoms
from lcv.reproduction.findings import Finding, ours
from lcv.reproduction.published import partition_checksum
from lcv.solvers.mbo import force


def _disc(radius: float, size: int) -> np.ndarray:
    y, x = np.mgrid[:size, :size] - (size - 1) / 2
    return np.hypot(y, x) < radius


def curvature_flow() -> Finding:
    """With no data term, a disc loses area at a constant rate.

    Frequencies are in cycles, so a pass diffuses for t = dt / (4 pi^2), on a
    grid that the margin stretches by (n + 6) / n. Curvature flow takes 2 pi t
    of area in that time. The implicit step is a heat flow for an exponentially
    distributed time, and a front moves by E[sqrt s] / E[1 / sqrt s] = t / 2.
    """
    n, dt, passes = 201, 3000, 8
    disc, areas = _disc(80, n), []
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
    expected = np.pi * dt / (4 * np.pi**2) * ((n + 6) / n) ** 2
    claim = "A disc shrinks by curvature (pixels a pass)"
    return ours(
        claim, f"{expected:.0f}", f"{rate:.0f}", abs(rate / expected - 1) < 0.05
    )


def chan_vese() -> Finding:
    """With beta = 0 and a faint perimeter, each pixel has the nearest mean."""
    image = phantoms.terrain()[0][:100, :120]
    result = quietly(image, lam=1e9, beta=0, dt=1e-4)
    # The means are those of the grid with its margin.
    wide, labels = (np.pad(x, 3, "edge") for x in (image, result.labels))
    middle = (
        wide[labels == 0].mean() + wide[labels == labels.max()].mean()
    ) / 2
    wrong = np.count_nonzero(result.labels != (image > middle))
    return ours(
        "beta = 0 is Chan-Vese (pixels off)", "0", str(wrong), wrong == 0
    )


def remark_1() -> Finding:
    """LCV is Chan-Vese on the channels f and sqrt(beta/lambda) (g*f - f)."""
    # A flat rim makes the two agree in the margin too.
    f = np.pad(phantoms.terrain()[0][:80, :100] / 255, 14, constant_values=0.6)
    lam, beta = 100, 4000
    stack = np.dstack([f, np.sqrt(beta / lam) * (gaussian(f, (5, 5)) - f)])
    local = quietly(f, lam=lam, beta=beta, rescale="dtype").labels
    plain = quietly(
        stack, lam=lam, beta=0, rescale="dtype", channel_axis=-1
    ).labels
    same = (
        partition_checksum(local) == partition_checksum(plain) and local.any()
    )
    found = "same" if same else "different"
    return ours("Remark 1: two-channel Chan-Vese", "same", found, same)


def perimeter() -> Finding:
    """Central differences on a 0/1 field overstate a curve by a few percent."""
    radius = 60
    found = total_variation(_disc(radius, 141), (1, 1))
    expected = 2 * np.pi * radius
    right = 1 <= found / expected < 1.08
    return ours(
        "A disc's perimeter (within 8%)",
        f"{expected:.0f}",
        f"{found:.0f}",
        right,
    )


def derivative() -> Finding:
    """The force on a field is the slope of the data energy in that field."""
    random = np.random.RandomState(0)
    X, weights = random.rand(4, 50), np.array([3.0, 3.0, 40.0, 40.0])
    u = random.rand(50)

    def means(u: np.ndarray) -> np.ndarray:
        return np.array([X @ chi / chi.sum() for chi in (1 - u, u)])

    def energy(u: np.ndarray) -> float:
        costs = weights @ (X - means(u)[..., None]) ** 2
        return float((1 - u) @ costs[0] + u @ costs[1])

    a, b = force(means(u), weights, 0)
    slopes = [(energy(u + h) - energy(u - h)) / 2e-5 for h in 1e-5 * np.eye(50)]
    error = np.abs(a @ X + b - slopes).max() / np.abs(slopes).max()
    claim = "The force is the energy's derivative (error)"
    return ours(claim, "0", f"{error:.0e}", error < 1e-6)


def all_maths(_: object) -> Iterator[Finding]:
    """Every check of this module."""
    for check in curvature_flow, chan_vese, remark_1, perimeter, derivative:
        yield check()
