# SPDX-License-Identifier: BSD-3-Clause
"""A small stand-in for an image, on which a setting is quick to try.

Its tiles come from all over the image. They are cut from the channels
(f, g*f - f) of the whole, so they keep its lighting and its stretch, and
their seams add no local contrast. By the article's Remark 1, plain Chan-Vese
on the weighted channels is then LCV.
"""

import math

import numpy as np

from lcv.api import Callback, quietly
from lcv.core.features import difference, intensities
from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.methods import METHODS
from lcv.methods.paper.diffusion import MARGIN
from lcv.methods.paper.engine import checkerboard
from lcv.suggestion.reference import PASSES, agreement, as_start

# A tile's side, by the number of axes: several times what a pass smooths.
_SIDE = {2: 20, 3: 10}
# In a mosaic for two phases of one channel. Costlier trials get fewer.
_PIXELS, _FEWEST_PIXELS = 80_000, 8000
# Tiles are ranked by their mean phase in steps of this, then by brightness.
_RANK_STEP = 0.02
# A run leaves its start once a few pixels do: those beyond this quantile.
_FIRST_TO_MOVE = 0.99
# Each pass draws the checkerboard towards 1/2; halfway at about this dt.
_HALVING_DT = 15
_FEW_PASSES = 4  # with over two phases, just to see if the reference holds


class Mosaic:
    """Tiles of ``picture`` and of its ``reference`` (-1 where unknown)."""

    def __init__(
        self,
        picture: InputImage,
        p: Parameters,
        reference: np.ndarray,
        callback: Callback | None = None,
    ) -> None:
        self.p, self.callback = p, callback
        f = intensities(picture, p, np.float32)
        pixels = _PIXELS / (p.phases - 1) / min(len(f), 2)
        at = _tile_indices(reference, f[0], max(pixels, _FEWEST_PIXELS))
        self._reference = reference[at]
        self._mask = None if picture.mask is None else picture.mask[at]
        self.on_board = on_board = not METHODS[p.method].general
        if on_board:  # the article's grid, which has a margin (C4)
            board = np.pad(checkerboard(picture.shape, 2), MARGIN, "edge") > 0
            at = tuple(index + MARGIN for index in at)
            self._board = np.where(board[at], 1, -1)
        tiles, forces = [], []
        for channel in f:
            x = np.pad(channel, MARGIN, "edge") if on_board else channel
            terms = x, difference(x, p, picture.mask)
            tiles.append([term[at] for term in terms])
            if on_board:
                forces.append([_force(term, board)[at] for term in terms])
        self._X = np.array(tiles, float).swapaxes(0, 1)  # by term, by channel
        self._forces = np.sum(forces, axis=0)

    def escape(self, lam: float, beta: float, dt: float) -> float:
        """Above 1 if a run on the whole image leaves its checkerboard.

        It is proportional to the weights, and infinite for a method that
        starts from no checkerboard.
        """
        if not self.on_board:
            return math.inf
        step = self._first_step(lam, beta, dt)
        return float(np.quantile(np.abs(step), _FIRST_TO_MOVE))

    def _first_step(self, lam: float, beta: float, dt: float) -> np.ndarray:
        """Step 1 of the first pass, in units of the change that flips u."""
        distance = 0.5 / (1 + dt / _HALVING_DT)  # of the board from 1/2
        plain, local = self._forces
        return (lam * plain + beta * local) * (dt / distance)

    def trial(self, lam: float, beta: float, dt: float) -> float:
        """The agreement with the reference of a run with these values."""
        if (escape := self.escape(lam, beta, dt)) < 1:
            return escape - 2  # below any trial
        start, passes = None, PASSES
        if self.p.phases > 2:
            start, passes = self._reference, _FEW_PASSES
            start = as_start(start) if self.on_board else start
        elif self.on_board:
            # The first pass decides which fixed point is reached. So start
            # from that of the whole image, not from the mosaic's own.
            start = self._board + self._first_step(lam, beta, dt) > 0
        p, unit = self.p, max(lam, beta)
        weighted = [
            x * math.sqrt(weight / (unit or 1))
            for x, weight in zip(self._X, (lam, beta), strict=True)
        ]
        result = quietly(
            np.concatenate(weighted),
            phases=p.phases,
            method=p.method,
            lam=unit,
            beta=0,
            dt=dt,
            color_space="rgb",
            channel_axis=0,
            rescale="dtype",
            mask=self._mask,
            init=start,
            spacing=p.spacing,
            max_iter=min(p.max_iter, passes),
            callback=self.callback,
        )
        return agreement(result, self._reference)


def _force(x: np.ndarray, board: np.ndarray) -> np.ndarray:
    """The operator L of one channel, on the first pass."""
    on, off = (
        x.sum(where=side, dtype=float) / max(np.count_nonzero(side), 1)
        for side in (board, ~board)
    )
    return (x - float(on + off) / 2) * float(2 * (on - off))


def _tile_indices(
    reference: np.ndarray, light: np.ndarray, pixels: float
) -> tuple[np.ndarray, ...]:
    """The indices of a mosaic of about so many pixels.

    Tiles are taken at even steps of a ranking by phase and brightness. So the
    mosaic has the image's proportions of both, even where objects are rare.
    """
    if reference.size <= pixels:
        return tuple(np.indices(reference.shape))
    sides = [min(n, _SIDE[reference.ndim]) for n in reference.shape]
    counts = [n // side for n, side in zip(reference.shape, sides, strict=True)]

    def by_tile(x: np.ndarray) -> np.ndarray:
        whole = tuple(map(slice, np.multiply(counts, sides)))
        split = x[whole].reshape(np.ravel([counts, sides], order="F"))
        return split.mean(axis=tuple(range(1, split.ndim, 2))).ravel()

    phase = np.ceil(by_tile(reference) / _RANK_STEP)
    ranking = np.lexsort((by_tile(light), phase))
    ranking = ranking[by_tile(reference >= 0)[ranking] > 0]
    if not len(ranking):  # a mask leaves only a rim, thinner than a tile
        return tuple(np.indices(reference.shape))
    wanted = min(len(ranking), round(pixels / math.prod(sides)))
    rows = math.isqrt(wanted)
    layout = (*(1,) * (reference.ndim - 2), rows, wanted // rows)
    steps = (np.arange(math.prod(layout)) + 0.5) / math.prod(layout)
    chosen = ranking[(steps * len(ranking)).astype(int)].reshape(layout)
    places = np.unravel_index(chosen, counts)
    return tuple(
        np.kron(place * side, np.ones(sides, int)) + np.tile(within, layout)
        for place, side, within in zip(
            places, sides, np.indices(sides), strict=True
        )
    )
