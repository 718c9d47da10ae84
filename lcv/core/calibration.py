# SPDX-License-Identifier: BSD-3-Clause
"""The physical size of a pixel."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from lcv.core import units
from lcv.core.parameters import bad_value, pixel_sizes

SAME_STEP = 0.01  # A step given with three digits is within this fraction.
_MM_PER_INCH = units.microns("inch") / units.microns("mm")


@dataclass(frozen=True)
class Calibration:
    """The step along each spatial axis, ([Z,] Y, X), and its unit.

    ``guessed`` says that the step along Z stands in for one that the file
    lacks: it will do for segmenting, but not for measuring a volume.
    ``source`` says where the steps came from, and ``doubt`` why they may not
    be the specimen's. ``str`` gives the steps with their source.
    """

    spacing: tuple[float, ...]
    unit: str | None = None
    guessed: bool = False
    source: str = field(default="the spacing given", compare=False, repr=False)
    doubt: str = field(default="", compare=False, repr=False)

    def __str__(self) -> str:
        steps = [f"{step:.6g}" for step in self.spacing]
        axes = ", ".join("ZYX"[-len(steps) :])
        size = " x ".join(["?", *steps[1:]] if self.guessed else steps)
        return f"{size} {self.unit or 'units'} ({axes}), from {self.source}"

    @property
    def is_square(self) -> bool:
        """Whether all steps are equal, but for rounding."""
        least, most = min(self.spacing), max(self.spacing)
        return math.isclose(least, most, rel_tol=SAME_STEP)

    def with_depth(self) -> "Calibration":
        """The calibration of a stack of these pixels, Z taken equal to X."""
        depth = self.spacing[-1]
        return replace(self, spacing=(depth, *self.spacing), guessed=True)


def from_spacing(spacing: Any, ndim: int) -> Calibration | None:
    """A caller's steps: numbers, or text such as "2,0.5,0.5um" or "300dpi".

    In text, one step stands for all, and the last unit for any left out.
    """
    unit = None
    if isinstance(spacing, str):
        try:
            steps = [units.quantity(step) for step in spacing.split(",")]
            if steps[-1][1].lower() == "dpi":
                steps = [(_MM_PER_INCH / dots, "mm") for dots, _ in steps]
            unit = steps[-1][1]
            units.microns(unit)
            spacing = [units.converted(h, u or unit, unit) for h, u in steps]
        except (ValueError, KeyError, ZeroDivisionError):
            wanted = "steps with a unit, such as '2,0.5,0.5um' or '300dpi'"
            raise bad_value("spacing", wanted, spacing) from None
        spacing *= ndim if len(spacing) == 1 else 1
        unit = units.in_ascii(unit)
    sizes = pixel_sizes(spacing, ndim)
    return Calibration(sizes, unit) if sizes else None
