# SPDX-License-Identifier: BSD-3-Clause
"""The physical size of a pixel."""

import math
from dataclasses import dataclass

_TYPED_DIGITS = 1e-2  # A step typed with three digits is within this share.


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


def overridden(
    calibration: Calibration | None, spacing: tuple[float, ...]
) -> Calibration:
    """A caller's spacing, in the file's unit if it has the file's X step."""
    if calibration is None:
        return Calibration(spacing)
    width = calibration.spacing[-1]
    same_scale = math.isclose(spacing[-1], width, rel_tol=_TYPED_DIGITS)
    return Calibration(spacing, calibration.unit if same_scale else None)
