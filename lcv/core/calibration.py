# SPDX-License-Identifier: BSD-3-Clause
"""The physical size of a pixel."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Calibration:
    """The step along each spatial axis, ([Z,] Y, X), and its unit.

    ``guessed`` says that the step along Z stands in for one that the file
    lacks: it will do for segmenting, but not for measuring a volume.
    """

    spacing: tuple[float, ...]
    unit: str | None = None
    guessed: bool = False

    @property
    def is_square(self) -> bool:
        """Whether all steps are equal."""
        return len(set(self.spacing)) == 1

    def with_depth(self) -> "Calibration":
        """The calibration of a stack of these pixels, Z taken equal to X."""
        depth = self.spacing[-1]
        return Calibration((depth, *self.spacing), self.unit, guessed=True)
