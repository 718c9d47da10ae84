# SPDX-License-Identifier: BSD-3-Clause
"""Signs that a result is not what the caller wanted, each with its cures."""

import math
from collections.abc import Iterable

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.loop import Solver, Status
from lcv.core.messages import Clause, Message, increase, option, use

STAYED_ON_START, START_LEFT_OVER = "stayed-on-start", "start-left-over"
_GENERAL_CURES = ("try ", option("lcv.suggest")), use("method", "auto")
# By chance, half of a good result's pixels agree with the checkerboard.
_KEPT_START = 0.9
_KEPT_LINES = 0.01  # of the checkerboard's; a few squares that catch the eye
_ROWS = 200  # enough to meet any such patch
_SHIFTS = range(-2, 3)  # pixels by which a square that is left has shrunk
_ONE_PERIOD = 10  # pixels; on a smaller image the start is no checkerboard
# The article's runs end within a tenth of their lowest energy.
_RISE = 0.25
# The share of the pixels that a pass may change in a run that has settled.
# In a cycle they change back, but at the cap they may add up.
_SETTLED = {"cycle": 1e-2, "max-iter": 1e-4}


class EnergyWatch:
    """Tells how far a run ends above its lowest energy, at little cost.

    Each pass gives its data terms from the region sums. The whole energy,
    which needs the perimeter, is evaluated only if those have risen.
    """

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._lowest = self._latest = math.inf
        self._best: np.ndarray | None = None

    def note(self) -> None:
        """Call it at the start and after each pass."""
        if (misfit := self._solver.misfit()) is None:
            return
        self._latest = misfit
        if misfit < self._lowest:
            self._lowest, self._best = misfit, self._solver.labels()

    def rise(self) -> float:
        """The last energy over that of the best fit, less one; or 0."""
        if self._best is None or self._latest <= (1 + _RISE) * self._lowest:
            return 0.0
        last = sum(self._solver.energy().values())
        lowest = sum(self._solver.energy_of(self._best).values())
        return last / lowest - 1 if lowest > 0 else 0.0


def diagnose(
    image: InputImage,
    solver: Solver,
    status: Status,
    areas: np.ndarray,
    board: np.ndarray | None,
    rise: float,
) -> tuple[Message, ...]:
    """The warnings of one run.

    ``board`` is its start if that was a checkerboard, and ``rise`` comes from
    :class:`EnergyWatch`. The solver is spent afterwards.
    """
    if image.is_constant:
        cause = "the image is constant, so it is a single phase"
        return (Message("constant-image", cause, "check the input"),)
    p, own = solver.parameters, solver.warnings
    general = _GENERAL_CURES if own is None else ()
    found, labels = list(own or ()), solver.labels()

    def warn(code: str, cause: Clause, *cures: Clause) -> None:
        found.append(Message(code, cause, *cures, *general))

    if board is not None and min(image.shape) >= _ONE_PERIOD:
        cures: tuple[Clause, ...] = increase("dt"), increase("lam")
        maps = image.channels[0], labels, board
        if (kept := np.mean(labels == board)) > _KEPT_START:
            cause = "the run stayed on its checkerboard start"
            warn(STAYED_ON_START, f"{cause} ({kept:.0%} of the pixels)", *cures)
        elif _keeps_lines(*maps) and _keeps_lines(*(x.T for x in maps)):
            cause = "pieces of the checkerboard start are left in the result"
            warn(START_LEFT_OVER, cause, *cures)
    if rise > _RISE:
        cause = (
            f"the energy ended {rise:.0%} above its lowest value, so the run "
            "drifted away from a better result"
        )
        warn("energy-rose", cause, increase("beta"))
    # A class that a guide has learned may well be absent from an image.
    if (empty := np.count_nonzero(areas == 0)) and not (own or solver.guide):
        fewer = ["ask for fewer phases"] if p.phases > 2 else []
        cause = f"{empty} of the {p.phases} phases came out empty"
        warn("empty-phase", cause, *fewer, increase("lam"))
    for message in solver.diagnose():
        warn(message.code, message.cause, *message.cures)
    if status == "converged":
        return tuple(found)
    code, cause = "max-iter", f"the run reached the cap of {p.max_iter} passes"
    cures = (increase("max_iter"),)
    if status == "cycle":
        code, cause = "cycle", "the run ended in a cycle"
        cures = ("change ", option("dt")), use("method", "descent")
    if solver.binary or board is not None:  # the article's two schemes
        solver.step()
        if (moved := np.mean(solver.labels() != labels)) <= _SETTLED[code]:
            calm = f"but has settled: only {moved:.3%} of the pixels change"
            return *found, Message(code, f"{cause}, {calm}")
    return *found, Message(code, f"{cause} before it settled", *cures, *general)


def _keeps_lines(f: np.ndarray, labels: np.ndarray, board: np.ndarray) -> bool:
    """Whether boundaries follow the upright lines of one field of ``board``.

    They count where ``f`` is flat, and beyond three deviations over chance.
    """
    rows = np.s_[:: 1 + len(labels) // _ROWS]
    steps = abs(np.diff(f[rows].astype(float) / 2 / f.size))  # no overflow
    flat = steps <= steps.mean()
    tries, hits = flat.sum(0), (flat & (np.diff(labels[rows]) != 0)).sum(0)
    fields = board[1] >> np.arange(int(board.max()).bit_length())[:, None] & 1
    lines = np.vstack([np.roll(np.diff(fields) != 0, n, 1) for n in _SHIFTS])
    chance = lines @ tries * hits.sum() / max(tries.sum(), 1)
    excess = lines @ hits - chance - 3 * np.sqrt(chance + 1)
    return bool(np.any(excess > _KEPT_LINES * (lines @ tries)))


def stayed_on_start(warnings: Iterable[str]) -> bool:
    """Whether a result with these warnings is still the checkerboard."""
    return any(getattr(w, "code", None) == STAYED_ON_START for w in warnings)
