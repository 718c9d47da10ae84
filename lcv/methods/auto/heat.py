# SPDX-License-Identifier: BSD-3-Clause
"""K: the heat equation on the links between neighbours, some of them cut.

K is an even power of a symmetric step that makes no value negative. So
threshold dynamics with it never raises the energy, and keeps nested sets
nested.
"""

import numpy as np

from lcv.core.chunks import CHUNK, chunks
from lcv.methods.auto.domain import Domain
from lcv.methods.auto.objects import Objects
from lcv.methods.auto.table import HEAT_STEPS

_CACHED = 4 * CHUNK  # pixels that are stepped together, as float32


def links(domain: Domain, fit: Objects | None = None) -> list[np.ndarray]:
    """For each axis, whether a pixel conducts to the next.

    A link is cut where it leaves one of the ``fit``'s edges downhill, so a
    boundary that keeps the edge pixels with the objects is free.
    """
    found = []
    for axis in range(len(domain.shape)):
        here = (*[slice(None)] * axis, slice(-1))
        there = (*[slice(None)] * axis, slice(1, None))
        found.append(link := np.zeros(domain.shape, bool))
        link[here] = domain.used[here] & domain.used[there]
        if fit and fit.edges is not None:
            for a, b in (here, there), (there, here):
                link[here] &= ~(fit.edges[a] & (fit.z[b] < fit.z[a]))
    return found


class Heat:
    """``links[k]`` tells whether a pixel conducts to the next on axis k."""

    def __init__(self, domain: Domain, links: list[np.ndarray]) -> None:
        self._strides, ndim = domain.strides, len(domain.shape)
        self._patch = Domain((2 * HEAT_STEPS + 1,) * ndim, domain.steps)
        self._links = [link.ravel() for link in links]
        # A pixel keeps as much heat as a neighbour gets on the finest axis.
        rates = np.array(domain.steps) ** -2.0
        self._rates = (rates / (1 + 2 * rates.sum())).astype(np.float32)

    def add(
        self, total: np.ndarray, at: np.ndarray, values: np.ndarray
    ) -> None:
        """Add K u to the flat ``total``, where u[at] = values, else 0."""
        at, values = at[values != 0], values[values != 0]
        if len(at) * self._patch.count < len(total):
            return self._add_patches(total, at, values)
        u, reach = np.zeros(len(total), np.int8), HEAT_STEPS * self._strides[0]
        u[at] = values
        for part in chunks(len(u), max(_CACHED, 6 * reach)):
            wide = slice(max(part.start - reach, 0), part.stop + reach)
            heat = u[wide].astype(np.float32)
            self._flow(heat, [x[wide] for x in self._links], self._strides)
            total[part] += heat[part.start - wide.start :][: len(total[part])]

    def _add_patches(
        self, total: np.ndarray, sources: np.ndarray, values: np.ndarray
    ) -> None:
        """For a few sources, each in the patch that it can reach."""
        offsets = (np.argwhere(self._patch.used) - HEAT_STEPS) @ self._strides
        for part in chunks(len(sources), 1 + _CACHED // len(offsets)):
            # Indices wrap at the frame, which no link and so no heat crosses.
            at = (sources[part, None] + offsets).ravel()
            heat = np.zeros(len(at), np.float32)
            heat[len(offsets) // 2 :: len(offsets)] = values[part]
            links = [link.take(at, mode="wrap") for link in self._links]
            self._flow(heat, links, self._patch.strides)
            warm = np.flatnonzero(heat != 0)
            np.add.at(total, at[warm], heat[warm])

    def _flow(
        self, heat: np.ndarray, links: list[np.ndarray], strides: list[int]
    ) -> None:
        """Make the explicit steps, in place."""
        axes = zip(strides, links, self._rates, strict=True)
        rates = [(n, link[:-n] * rate) for n, link, rate in axes]
        for _ in range(HEAT_STEPS):
            for n, flux in [(n, (heat[n:] - heat[:-n]) * r) for n, r in rates]:
                heat[:-n] += flux
                heat[n:] -= flux
