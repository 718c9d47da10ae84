# SPDX-License-Identifier: BSD-3-Clause
"""Run the literal code and the engine in step, and compare every pixel."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lcv.core.input_image import prepare
from lcv.methods import METHODS, resolve_parameters
from lcv.methods.paper import literal
from lcv.reproduction.checks import references
from lcv.result import Segmentation

#: A pixel ties if |v - 1/2| is at most this share of step 1's largest term.
#: float64 rounds at 1e-16 of it, and the sums over pixels add to that.
TIE = 1e-13
_INSIDE = np.s_[3:-3, 3:-3]
_OPTIONS = {"phases", "lam", "beta", "dt", "sigma", "tol", "max_iter"}


class Comparison(NamedTuple):
    """What the literal code made of its input ``f``: the regions ``codes``."""

    f: np.ndarray
    codes: np.ndarray
    tie: float  # the bound on |v - 1/2|
    passes: np.ndarray  # for each, the pixels that differ: [untied, tied]
    at_the_end: int  # the pixels that differ in the result's labels
    same: bool  # in all pixels but ties, and in the count of passes


def side_by_side(
    result: Segmentation,
    options: dict[str, Any],
    watch: Callable[[str], None] | None = None,
) -> Comparison:
    """Repeat the run that gave ``result`` from these keywords of ``segment``.

    At a tie, rounding decides. The literal code then takes the engine's side,
    so that the later passes can still be compared.
    """
    pixels = np.atleast_3d(result.image)
    p = resolve_parameters(**result.parameters)
    how = options.get("color_space", "lab"), options.get("rescale", "minmax")
    f, start = references.intensities(pixels, *how), options.get("init")
    if start is None and (pixels == pixels[0, 0]).all():
        start = np.zeros(f.shape[1:])  # segment spares it the checkerboard
    if start is not None:
        if start.max() >= p.phases or (start % 1).any():  # such as 0 and 255
            start = np.searchsorted(np.unique(start), start)
        start = start.astype(np.int8)
    engine = METHODS["paper"].solver(prepare(pixels, -1), p, start)
    tie = TIE * (1 + p.dt * (p.lam + p.beta) * (f**2).sum(axis=0).max())
    m, counts = p.phases.bit_length() - 1, list[list[int]]()

    def threshold(v: np.ndarray) -> np.ndarray:
        n, j = divmod(len(counts), m)  # passes made, and this field
        if j == 0:
            engine.step()
            if watch:
                watch(f"side by side, pass {n + 1}")
        u, theirs = literal.threshold(v), engine.labels() >> j & 1
        unlike = u[_INSIDE] != theirs
        tied = unlike & (abs(v[_INSIDE] - 1 / 2) <= tie)
        counts.append([np.sum(unlike & ~tied), np.sum(tied)])
        np.copyto(u[_INSIDE], theirs, where=tied)
        return u

    given = {k: options[k] for k in options.keys() & _OPTIONS}
    codes, n = literal.literal_mbo(f, start=start, threshold=threshold, **given)
    passes = np.reshape(counts, (n, m, 2)).sum(axis=1)
    at_the_end = references.unlike(codes, result.labels)
    # Once the engine has met a cycle, it spares itself the whole rounds.
    in_step = n == (
        p.max_iter if result.status == "cycle" else result.iterations
    )
    same = in_step and not at_the_end and not passes[:, 0].any()
    return Comparison(f, codes, tie, passes, at_the_end, same)
