# SPDX-License-Identifier: BSD-3-Clause
"""A row of the table of methods: all that other code knows of a method."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lcv.core.loop import Solver
from lcv.core.parameters import Parameters

#: The values of the article's first experiment.
ARTICLE_DEFAULTS: dict[str, Any] = {
    "lam": 50.0,
    "beta": 500.0,
    "dt": 20.0,
    "sigma": 5.0,
}
#: The default of a number that the solver estimates from the image.
ESTIMATED = math.nan


class Memory(NamedTuple):
    """Bytes for each pixel at the peak of one stage of a run."""

    base: float
    per_channel: float = 0
    per_phase: float = 0

    def per_pixel(self, channels: int, phases: int) -> float:
        """The sum of the three."""
        return self.base + self.per_channel * channels + self.per_phase * phases


@dataclass(frozen=True)
class Method:
    """A solver, with what it takes and what it needs."""

    #: Called with the image, the parameters, the caller's start or None, and
    #: the ``inputs`` by name.
    solver: Callable[..., Solver]
    phases: Sequence[int]
    #: A default for each option that it takes, beyond those that all take.
    defaults: Mapping[str, Any]
    memory: Memory
    #: The class that declares its options.
    parameters: type[Parameters] = Parameters
    #: Whether it takes volumes, masks and spacing.
    general: bool = False
    #: The arguments of ``segment`` that only it takes, and that are data.
    inputs: tuple[str, ...] = ()
    #: The method whose defaults give plain Chan-Vese at beta = 0, if this
    #: one does not.
    chan_vese: str | None = None
    #: For each release whose results it no longer gives: the share of the
    #: pixels that may differ, and what a user who replays a run should know.
    changed_since: Mapping[str, tuple[float, str]] = field(default_factory=dict)

    @property
    def estimates(self) -> bool:
        """Whether it finds its own weights."""
        return math.isnan(self.defaults.get("lam", ESTIMATED))
