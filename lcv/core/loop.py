# SPDX-License-Identifier: BSD-3-Clause
"""The one loop: it owns the cap, the stop, cycles, history and callback."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Literal

import numpy as np

from lcv.core.energy import Terms
from lcv.core.messages import Message
from lcv.core.parameters import Parameters

Status = Literal["converged", "cycle", "max_iter"]


class Solver(ABC):
    """A method: its constructor makes the start, and ``step`` one pass."""

    #: Whether bit j of a label is the article's field u_j.
    binary: ClassVar[bool] = False
    #: The values in use, estimates included.
    parameters: Parameters
    #: Numbers to sort the phases by, in place of their means. Under uneven
    #: light, dark objects in a bright area can have the higher mean.
    ranks: np.ndarray | None = None
    #: Warnings from a method that estimates its own parameters. None from the
    #: others, whose warnings then advise such a method as a cure.
    warnings: tuple[Message, ...] | None = None
    #: What a method has learned of the caller's classes. Its labels are then
    #: the caller's numbers, and are not sorted.
    guide: Any = None

    @abstractmethod
    def step(self) -> bool:
        """Make one pass. Return whether the stop rule is met."""

    @abstractmethod
    def labels(self) -> np.ndarray:
        """The current int8 partition, in any numbering; -1 is excluded."""

    @abstractmethod
    def energy(self) -> Terms:
        """The terms of the quantity that the method descends."""

    def misfit(self) -> float | None:
        """The data terms of the energy, with no pass over the image.

        A method whose energy can rise gives them, and :meth:`energy_of`.
        """
        return None

    def energy_of(self, labels: np.ndarray) -> Terms:
        """:meth:`energy` at an earlier value of :meth:`labels`."""
        raise NotImplementedError

    def diagnose(self) -> Iterable[Message]:
        """Warnings about the final labels that only this method can give."""
        return ()

    def fingerprint(self) -> bytes | None:
        """A digest of the state, given at least once in every cycle."""
        return None

    def illumination(self) -> np.ndarray | None:
        """The fitted lighting, from a method that fits one."""
        return None

    def uncertainty(self) -> np.ndarray | None:
        """The doubt in each label, from a method that learns."""
        return None


def iterate(
    solver: Solver, observe: Callable[[int], None]
) -> tuple[int, Status]:
    """Run ``solver``; return the passes computed and why they ended.

    ``observe(n)`` is called at the start (n = 0) and after each pass. Once a
    state comes back, the passes to come are known. The loop then goes on
    only as far as the state that pass ``max_iter`` would hold.
    """
    status: Status = "max_iter"
    n, last = 0, solver.parameters.max_iter
    seen: dict[bytes, int] = {}
    observe(0)
    while n < last:
        n += 1
        converged = solver.step()
        observe(n)
        if converged:
            return n, "converged"
        state = solver.fingerprint() if status == "max_iter" else None
        if state is None:
            continue
        if state in seen:
            period = n - seen[state]
            status, last = "cycle", n + (last - n) % period
        seen[state] = n
    return n, status
