# SPDX-License-Identifier: BSD-3-Clause
"""Signs that a result is not what the caller wanted, each with its cures."""

import math
from collections.abc import Iterable

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.loop import Solver, Status
from lcv.core.messages import Clause, Message, increase, option, use

STAYED_ON_START = "stayed-on-start"
_GENERAL_CURES = ("try ", option("lcv.suggest")), use("method", "auto")
# By chance, half of a good result's pixels agree with the checkerboard.
_KEPT_START = 0.9
_ONE_PERIOD = 10  # pixels; on a smaller image the start is no checkerboard
# The article's runs end within a tenth of their lowest energy.
_RISE = 0.25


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
    kept_start: float,
    rise: float,
) -> tuple[Message, ...]:
    """The warnings of one run.

    ``kept_start`` is the share of pixels still on their checkerboard, and
    ``rise`` comes from :class:`EnergyWatch`.
    """
    if image.is_constant:
        cause = "the image is constant, so it is a single phase"
        return (Message("constant-image", cause, "check the input"),)
    p, own = solver.parameters, solver.warnings
    general = _GENERAL_CURES if own is None else ()
    found = list(own or ())

    def warn(code: str, cause: Clause, *cures: Clause) -> None:
        found.append(Message(code, cause, *cures, *general))

    if kept_start > _KEPT_START and min(image.shape) >= _ONE_PERIOD:
        cause = (
            f"the run stayed on its checkerboard start ({kept_start:.0%} of "
            "the pixels)"
        )
        warn(STAYED_ON_START, cause, increase("dt"), increase("lam"))
    if rise > _RISE:
        cause = (
            f"the energy ended {rise:.0%} above its lowest value, so the run "
            "drifted away from a better result"
        )
        warn("energy-rose", cause, increase("beta"))
    if status == "cycle":
        cause = "the run entered a cycle, and the result is one of its states"
        change_dt = "change ", option("dt")
        warn("cycle", cause, change_dt, use("method", "descent"))
    if status == "max_iter":
        cause = (
            f"the run reached the cap of {p.max_iter} passes before it settled"
        )
        warn("max-iter", cause, increase("max_iter"))
    # A class that a guide has learned may well be absent from an image.
    empty = 0 if solver.guide else np.count_nonzero(areas == 0)
    if empty and not own:
        fewer = ["ask for fewer phases"] if p.phases > 2 else []
        cause = f"{empty} of the {p.phases} phases came out empty"
        warn("empty-phase", cause, *fewer, increase("lam"))
    for message in solver.diagnose():
        warn(message.code, message.cause, *message.cures)
    return tuple(found)


def stayed_on_start(warnings: Iterable[str]) -> bool:
    """Whether a result with these warnings is still the checkerboard."""
    return any(getattr(w, "code", None) == STAYED_ON_START for w in warnings)
