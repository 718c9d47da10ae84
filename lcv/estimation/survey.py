# SPDX-License-Identifier: BSD-3-Clause
"""Choose the first guess at the lighting, by the edges that it explains.

Each candidate is subtracted from the image, and the rest is cut into phases.
A wrong one draws boundaries where the image has no edge, or misses real ones.
So the score is the share of the image's local differences that the phases'
own differences explain.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lcv.estimation.domain import Domain
from lcv.estimation.envelope import envelope, rough_envelopes
from lcv.estimation.trend import FEWEST_PAIRS, Trend

_BINS = 64
_DISTANCE = 10  # between the two pixels of a local difference


@dataclass(frozen=True)
class Guess:
    """A background: a ``trend`` if any, plus an envelope if ``sign``.

    ``sign`` is 1 for bright objects and -1 for dark ones, and ``width`` is
    that of the envelope's box.
    """

    trend: Literal["none", "slope", "shade"] = "none"
    sign: int = 0
    width: float = 0.0

    def remove(self, f: np.ndarray, trend: Trend, domain: Domain) -> np.ndarray:
        """Return ``f`` (C, *shape) without this background."""
        rest = f - trend.slope if self.trend == "slope" else f.copy()
        if self.trend == "shade":
            rest[0] = (f[0] - trend.black) / trend.shade
        if self.sign:
            x = rest[0] * np.float32(self.sign)
            x -= envelope(x, domain, self.width)
            np.multiply(x, np.float32(self.sign), out=rest[0])
        return rest


def survey(
    x: np.ndarray, trend: Trend, domain: Domain, phases: int, noise: float
) -> Guess:
    """The best background for the first channel, ``x``."""
    ends = domain.pairs(int(np.clip(x.size // 12, 3000, 30_000)), _DISTANCE)
    if ends.shape[1] < FEWEST_PAIRS:
        return Guess()
    at, level = np.unravel_index(ends, x.shape), x - trend.slope[0]
    here = level.ravel()[ends]
    guesses, rests = [Guess(), Guess("slope")], [x.ravel()[ends], here]
    if phases > 2:
        guesses.append(Guess("shade"))
        rests.append((rests[0] - trend.black) / trend.shade.ravel()[ends])
    for sign in 1, -1:
        for width, under in rough_envelopes(sign * level, domain, at):
            guesses.append(Guess("slope", sign, width))
            rests.append(here - sign * under)
    values = np.array(rests)
    cartoons = _cartoons(values, phases)
    steps, edges = cartoons[:, 1] - cartoons[:, 0], here[1] - here[0]
    # Any cut through noise finds some contrast; that much is not counted.
    edges = np.sign(edges) * np.maximum(
        np.abs(edges) - np.float32(0.8 * noise), 0
    )
    if phases == 2:  # faint objects count nearly as much as a strong margin
        edges = np.sign(edges) * np.sqrt(np.abs(edges))
    found = np.maximum(steps @ edges, 0).astype(float)
    sizes = np.einsum("kn,kn->k", steps, steps).astype(float) * (edges @ edges)
    explained = found**2 / np.maximum(sizes, 1e-300)
    if phases == 2:
        # A narrow box also removes blots and dark margins, so a wider one
        # must earn its width.
        octaves = np.log2(
            [guess.width or 2 * max(x.shape) for guess in guesses]
        )
        best = explained.max()
        price = 0.08 * min(best, 2 * (1 - best))
        return guesses[int((explained - price * octaves).argmax())]
    # With more phases, a background can swallow one and keep its edges. So
    # uniform phases count for more, and each added freedom must pay well.
    scatter = (values - cartoons).var(axis=(1, 2))
    scatter /= values.var(axis=(1, 2)) + np.float32(1e-30)
    missed = (scatter + 1e-4) * (1.001 - explained) ** 0.3
    missed[1:] *= 1.5
    missed[3:] *= np.where(explained[3:] >= explained[1], 1.5, np.inf)
    return guesses[int(missed.argmin())]


def _cartoons(values: np.ndarray, phases: int) -> np.ndarray:
    """Replace each candidate's values by the means of its best classes.

    The classes minimise the scatter on a histogram, by dynamic programming.
    """
    flat = values.reshape(len(values), -1)
    low, high = flat.min(axis=1)[:, None], flat.max(axis=1)[:, None]
    scale = (_BINS - 0.5) / np.maximum(high - low, np.float32(1e-20))
    rows = np.arange(len(flat))
    bins = ((flat - low) * scale).astype(np.intp) + _BINS * rows[:, None]
    counts = np.bincount(bins.ravel(), minlength=_BINS * len(flat))
    counts = np.pad(counts.reshape(-1, _BINS), ((0, 0), (1, 0)))
    mass, moment = counts.cumsum(1), (counts * np.arange(_BINS + 1.0)).cumsum(1)
    # Entry [k, j, i] is for a class made of the bins from i up to j.
    masses = mass[:, :, None] - mass[:, None]
    moments = moment[:, :, None] - moment[:, None]
    means = moments / np.maximum(masses, 1)
    gains = np.where(np.tri(_BINS + 1, dtype=bool), means * moments, -np.inf)
    best, starts = gains[:, :, 0], [np.zeros(mass.shape, np.intp)]
    for _ in range(phases - 1):
        totals = best[:, None] + gains
        best = totals.max(axis=2)
        starts.append(totals.argmax(axis=2))
    table = np.empty((len(flat), _BINS), np.float32)
    end = np.full(len(flat), _BINS)
    for start in reversed(starts):
        below = np.arange(_BINS) < end[:, None]
        table = np.where(below, means[rows, end, start[rows, end], None], table)
        end = start[rows, end]
    table = low + (table - 0.5) / scale
    return table.astype(np.float32).take(bins).reshape(values.shape)
