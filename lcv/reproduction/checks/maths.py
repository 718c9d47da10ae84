# SPDX-License-Identifier: BSD-3-Clause
"""The scheme on drawn images, where the right answer is known."""

from functools import partial

import numpy as np
from scipy.ndimage import map_coordinates

from lcv.api import quietly
from lcv.methods.paper import literal
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.checks.report import Check, Checks, percents

_BOUND = 5  # percent: an error below it is put down to whole pixels
_SIZE = 129  # with its margin, a fast length for the FFT
_MIDDLE = _SIZE // 2 + 3  # of the extended grid
_Y, _X = np.mgrid[:_SIZE, :_SIZE] - _SIZE // 2
_PUSHES = (0.35, 0.4, 0.45)  # of step 1; from 1/2 on, all pixels would flip
CHECKS = Checks()
_claim = partial(CHECKS.add, "article")


def _disc(size: int) -> np.ndarray:
    return np.hypot(*np.mgrid[:size, :size] - size // 2) < size / 4


def _divisor(dt: float, cosine: bool) -> np.ndarray:
    """The article's symbol, or that of the five-point Laplacian."""
    if not cosine:
        return literal.symbol(_SIZE, _SIZE, dt)
    y, x = (np.sin(np.pi * k / _SIZE) / np.pi for k in (_Y, _X))
    return literal.extend(1 + dt * (y**2 + x**2))


def grown(dt: float, push: float, cosine: bool = False) -> np.ndarray:
    """A disc that the same ``push`` at every pixel has grown to radius 40."""
    u, divisor = literal.extend(np.hypot(_Y, _X) < 15), _divisor(dt, cosine)
    for _ in range(_SIZE):  # a contour that needs more passes is stuck
        if u.sum() < np.pi * 40**2:
            u = literal.threshold(literal.diffuse(u + push, divisor))
    return u


def out_of_round(dt: float, cosine: bool = False) -> float:
    """The range of its radii, in percent of their mean, over a few pushes."""
    steps, angles = np.arange(0, 64, 0.1), np.radians(range(0, 91, 3))
    rays = np.multiply.outer([np.sin(angles), np.cos(angles)], steps) + _MIDDLE
    discs = [grown(dt, push, cosine) for push in _PUSHES]
    radii = np.sum([map_coordinates(u, rays, order=1) for u in discs], axis=2)
    return 100 * np.mean(np.ptp(radii, axis=1) / radii.mean(axis=1))


def flow_error(passes: int, size: int) -> float:
    """Percent off curvature flow, in the time that takes 30% of a disc.

    Frequencies are in cycles, so a pass diffuses for t = dt / (4 pi^2), on a
    grid that the margin stretches by (n + 6) / n. Curvature flow takes 2 pi t
    of area in that time. The implicit step is a heat flow for an exponentially
    distributed time, and a front moves by E[sqrt s] / E[1 / sqrt s] = t / 2.
    """
    disc = _disc(size)
    lost = 0.3 * disc.sum()
    dt = 4 * np.pi * lost / passes * (size / (size + 6)) ** 2
    left = quietly(disc, lam=0, beta=0, dt=dt, init=disc, max_iter=passes)
    return 100 * abs((disc.sum() - left.areas[1]) / lost - 1)


def minimizer_error(dt: float) -> float:
    """Percent of its area by which a shifted start misses a clean disc."""
    disc = _disc(65)
    start = np.roll(disc, 8, axis=0)
    found = quietly(disc, beta=0, dt=dt, init=start, max_iter=999).labels
    return 100 * np.sum(found != disc) / disc.sum()


@_claim("Step 2 favours no direction", "Section 3.2.2", "isotropic")
def isotropic_diffusion(row: Check, _: ArticleRuns) -> Check:
    """A round spot, diffused with dt 20: its value 5 pixels along an axis over
    that at (3, 4). In brackets, with the finite-difference Laplacian."""
    spot, mid = literal.extend(np.exp(-(_Y**2 + _X**2) / 4)), _MIDDLE
    both = (literal.diffuse(spot, _divisor(20, k)) for k in (False, True))
    ours, fd = (v[mid, mid + 5] / v[mid + 3, mid + 4] for v in both)
    return row.stated(f"{ours:.2f} ({fd:.2f})", 100 * abs(ours - 1) < _BOUND)


@_claim("Contours favour no direction", "Section 6.2", "isotropic")
def isotropic_fronts(row: Check, _: ArticleRuns) -> Check:
    """The spread of the radii of a disc that a weak, even force grows, with
    dt 20; in brackets as above. Our bound is 5%. The threshold moves a contour
    by whole pixels. With dt 100, the article's largest, it is under 5%."""
    ours, fd = out_of_round(20), out_of_round(20, cosine=True)
    return row.stated(f"{ours:.0f}% ({fd:.0f}%)", ours < _BOUND)


@_claim("Consistent as dt shrinks", "Remark 2", "error falls")
def consistent(row: Check, _: ArticleRuns) -> Check:
    """The error to the minimizer, a clean disc, with dt 10, 0.1 and 0.001. On
    a fixed grid, a step too small to flip a pixel leaves the start as it is."""
    errors = [minimizer_error(dt) for dt in (10, 0.1, 0.001)]
    return row.stated(percents(errors), errors[-1] < _BOUND)


@_claim("Consistent as pixels shrink too", "Remark 2", "error falls")
def consistent_when_refined(row: Check, _: ArticleRuns) -> Check:
    """The error to curvature flow over a fixed time, in 1, 4 and 16 passes, on
    a grid of 48 pixels a side for each pass."""
    errors = [flow_error(n, 48 * n + 1) for n in (1, 4, 16)]
    return row.stated(percents(errors), max(np.diff(errors)) < 0)


@_claim("LCV beats CV in uneven light", "Section 7", "fewer errors")
def bias_field(row: Check, _: ArticleRuns) -> Check:
    """The wrong pixels of each at the map's settings, on dark rings that are
    drawn on a ramp of twice their contrast."""
    rings = np.hypot(_Y, _X) % 12 < 3
    run = partial(quietly, 2 * _X / _SIZE - rings, lam=100)
    errors = [100 * np.mean(run(beta=b).labels == rings) for b in (10000, 0)]
    return row.stated(percents(errors), errors[0] < errors[1])


@CHECKS.add("theory", "A disc shrinks by curvature", "Section 3.1", "under 5%")
def curvature_flow(row: Check, _: ArticleRuns) -> Check:
    """The error in the area that it loses, with no data term."""
    error = flow_error(24, 577)
    return row.required(f"{error:.1f}%", error < _BOUND)
