# SPDX-License-Identifier: BSD-3-Clause
"""K: the heat equation on the links between neighbours, some of them cut.

K is an even power of a symmetric step that makes no value negative. So
threshold dynamics with it never raises the energy, and keeps nested sets
nested.
"""

import numpy as np

from lcv.core.chunks import chunks
from lcv.methods.auto.domain import Domain, flat_strides
from lcv.methods.auto.objects import Objects
from lcv.methods.auto.table import HEAT_STEPS

_CACHED = 1 << 16  # pixels that are stepped together, in the processor's cache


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
            link[here] &= ~(fit.edges[here] & (fit.z[there] < fit.z[here]))
            link[here] &= ~(fit.edges[there] & (fit.z[here] < fit.z[there]))
    return found


class Heat:
    """``links[k]`` tells whether a pixel conducts to the next on axis k."""

    def __init__(self, domain: Domain, links: list[np.ndarray]) -> None:
        self._shape = domain.shape
        self._links = [link.ravel() for link in links]
        # A pixel keeps as much heat as a neighbour gets on the finest axis.
        rates = np.array(domain.steps) ** -2.0
        self._rates = (rates / (1 + 2 * rates.sum())).astype(np.float32)

    def add(
        self, total: np.ndarray, at: np.ndarray, values: np.ndarray
    ) -> None:
        """Add K u to the flat ``total``, where u[at] = values, else 0."""
        at, values = at[values != 0], values[values != 0]
        patch = (2 * HEAT_STEPS + 1) ** len(self._shape)
        if len(at) * patch < len(total):
            self._add_patches(total, at, values)
        else:
            u = np.zeros(len(total), np.int8)
            u[at] = values
            self._add_strips(total, u)

    def _add_strips(self, total: np.ndarray, u: np.ndarray) -> None:
        strides = flat_strides(self._shape)
        reach = HEAT_STEPS * strides[0]
        for part in chunks(len(u), max(_CACHED, 6 * reach)):
            wide = slice(max(part.start - reach, 0), part.stop + reach)
            heat = u[wide].astype(np.float32)
            self._flow(heat, [link[wide] for link in self._links], strides)
            total[part] += heat[
                part.start - wide.start : part.stop - wide.start
            ]

    def _add_patches(
        self, total: np.ndarray, sources: np.ndarray, values: np.ndarray
    ) -> None:
        """For a few sources, each in the patch that it can reach."""
        shape = (2 * HEAT_STEPS + 1,) * len(self._shape)
        places = np.indices(shape).reshape(len(shape), -1) - HEAT_STEPS
        offsets = np.dot(flat_strides(self._shape), places)
        for part in chunks(len(sources), 1 + _CACHED // len(offsets)):
            # Indices wrap at the frame, which no link and so no heat crosses.
            at = (sources[part, None] + offsets).ravel()
            heat = np.zeros(len(at), np.float32)
            heat[len(offsets) // 2 :: len(offsets)] = values[part]
            links = [link.take(at, mode="wrap") for link in self._links]
            self._flow(heat, links, flat_strides(shape))
            warm = np.flatnonzero(heat != 0)
            np.add.at(total, at[warm], heat[warm])

    def _flow(
        self, heat: np.ndarray, links: list[np.ndarray], strides: list[int]
    ) -> None:
        """Make the explicit steps, in place."""
        axes = [
            (stride, link[:-stride] * rate)
            for stride, link, rate in zip(
                strides, links, self._rates, strict=True
            )
        ]
        fluxes = [np.empty_like(conductance) for _, conductance in axes]
        for _ in range(HEAT_STEPS):
            for (stride, conductance), flux in zip(axes, fluxes, strict=True):
                np.subtract(heat[stride:], heat[:-stride], out=flux)
                flux *= conductance
            for (stride, _), flux in zip(axes, fluxes, strict=True):
                heat[:-stride] += flux
                heat[stride:] -= flux
