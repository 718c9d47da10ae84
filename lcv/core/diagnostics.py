# SPDX-License-Identifier: BSD-3-Clause
"""Signs that a result is not what the caller wanted, each with its cures."""

import math
from collections.abc import Iterable

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.loop import Solver, Status
from lcv.core.ordering import Phases

CONSTANT = "the image is constant, so it is a single phase; check the input"
_ON_START = "stayed on its checkerboard start"
# A run that found the image keeps about half of its checkerboard, by chance.
_KEPT_START = 0.9
_ONE_PERIOD = 10  # pixels; on a smaller image the start is no checkerboard
# The article's runs end within a tenth of their lowest energy.
_RISE = 0.25
# Grains of split noise are narrower than these distances, in pixels. There
# are several, so that no regular pattern escapes by its period.
_LAGS = (4, 5, 6, 7)
# The agreement of labels at those distances that noise may show: so much on
# any image, and more by chance on a small one, in standard errors.
_AGREEMENT, _STANDARD_ERRORS = 0.03, 4
_FEWEST_PIXELS = 400  # below this, chance could explain any agreement
_GROUND = 0.85  # a phase with this share is a ground, with sparse objects on it
_DISTINCT = 0.95  # phases that explain this share of the variance are real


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


def stayed_on_start(warnings: Iterable[str]) -> bool:
    """Whether a result with these warnings is still the checkerboard."""
    return any(_ON_START in warning for warning in warnings)


def doubts(
    picture: InputImage,
    solver: Solver,
    status: Status,
    phases: Phases,
    kept_start: float,
    rise: float,
) -> tuple[str, ...]:
    """The warnings of one run.

    ``kept_start`` is the share of pixels still on their checkerboard, and
    ``rise`` comes from :class:`EnergyWatch`.
    """
    if picture.is_constant:
        return (CONSTANT,)
    p, own = solver.parameters, solver.doubts
    found: dict[str, list[str]] = {}  # the cures of each cause
    if kept_start > _KEPT_START and min(picture.shape) >= _ONE_PERIOD:
        cause = f"the run {_ON_START} ({kept_start:.0%} of the pixels)"
        found[cause] = ["raise dt", "raise lambda"]
    if rise > _RISE:
        cause = (
            f"the energy ended {rise:.0%} above its lowest value, so the run "
            "drifted away from a better result"
        )
        found[cause] = ["raise beta"]
    if status == "cycle":
        cause = "the run entered a cycle, and the result is one of its states"
        found[cause] = ["change dt", "use method 'descent'"]
    if status == "max_iter":
        cause = (
            f"the run reached the cap of {p.max_iter} passes before it settled"
        )
        found[cause] = ["raise max_iter"]
    if (empty := np.count_nonzero(phases.areas == 0)) and not own:
        fewer = ["ask for fewer phases"] if p.phases > 2 else []
        cause = f"{empty} of the {p.phases} phases came out empty"
        found[cause] = [*fewer, "raise lambda"]
    if p.method == "descent" and _is_split_noise(picture, phases):
        cause = "the phases are scattered at random, so only noise was split"
        found[cause] = ["raise dt", "lower beta"] if p.beta else ["raise dt"]
    general = ["try lcv.suggest", "or use method 'auto'"]
    if own is not None:
        general = []
    return (own or ()) + tuple(
        f"{cause}; {', '.join(cures + general)}"
        for cause, cures in found.items()
    )


def _is_split_noise(picture: InputImage, phases: Phases) -> bool:
    """Whether the phases are indistinct, and mingle with no order at all.

    Any object, however faint, makes a pixel's phase tell something of the
    phase a few pixels away. Noise does not.
    """
    count = int(phases.areas.sum())
    shares = phases.areas / count
    if count < _FEWEST_PIXELS or shares.max() > _GROUND:
        return False
    by_chance = 1 - shares @ shares  # that two pixels differ in phase
    for lag in _LAGS:
        for axis in range(phases.labels.ndim):
            differing, pairs = _differing(phases.labels, axis, lag)
            if not pairs:
                continue
            kappa = 1 - differing / pairs / by_chance  # Cohen's agreement
            if abs(kappa) > _AGREEMENT + _STANDARD_ERRORS / math.sqrt(pairs):
                return False
    return _explained(picture, phases) < _DISTINCT


def _differing(labels: np.ndarray, axis: int, lag: int) -> tuple[int, int]:
    """The pairs of used pixels ``lag`` apart: those that differ, and all."""
    along = np.moveaxis(labels, axis, 0)
    here, there = along[:-lag], along[lag:]
    used = (here >= 0) & (there >= 0)
    differing = used & (here != there)
    return int(np.count_nonzero(differing)), int(np.count_nonzero(used))


def _explained(picture: InputImage, phases: Phases) -> float:
    """The share of the image's variance that lies between the phases."""
    used = phases.labels >= 0
    between = total = 0.0
    for channel, means in zip(picture.channels, phases.means.T, strict=True):
        unit = max(abs(float(channel.max())), abs(float(channel.min()))) or 1
        total += np.var(channel[used] / unit, dtype=float)  # cannot overflow
        between += np.cov(means / unit, fweights=phases.areas, ddof=0).item()
    return between / total if total else 1.0
