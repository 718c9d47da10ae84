# SPDX-License-Identifier: BSD-3-Clause
"""The physical size of a pixel, and units as files and people spell them."""

import math
import re
import unicodedata
from dataclasses import dataclass, field, replace
from typing import Any

from lcv.core.parameters import bad_value, pixel_sizes

SAME_STEP = 0.01  # A step given with three digits is within this fraction.
_MICRONS = {
    ("pm", "picometer"): 1e-6,
    ("a", "\N{LATIN SMALL LETTER A WITH RING ABOVE}", "angstrom"): 1e-4,
    ("nm", "nanometer"): 1e-3,
    ("um", "\N{GREEK SMALL LETTER MU}m", "micron", "micrometer"): 1.0,
    ("mm", "millimeter"): 1e3,
    ("cm", "centimeter"): 1e4,
    ("dm", "decimeter"): 1e5,
    ("m", "meter"): 1e6,
    ("km", "kilometer"): 1e9,
    ("in", "inch", "inches"): 25_400.0,
    ("ft", "foot", "feet"): 304_800.0,
}


@dataclass(frozen=True)
class Calibration:
    """The step along each spatial axis, ([Z,] Y, X), and its unit.

    ``guessed`` says that the step along Z stands in for one that the file
    lacks: it will do for segmenting, but not for measuring a volume.
    ``source`` says where the steps came from, and ``caveat`` why they may not
    be the specimen's. ``str`` gives the steps with their source.
    """

    spacing: tuple[float, ...]
    unit: str | None = None
    guessed: bool = False
    source: str = field(default="the spacing given", compare=False, repr=False)
    caveat: str = field(default="", compare=False, repr=False)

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
            steps = [_quantity(step) for step in spacing.split(",")]
            if steps[-1][1].lower() == "dpi":
                inch = converted(1, "inch", "mm")
                steps = [(inch / dots, "mm") for dots, _ in steps]
            unit = steps[-1][1]
            microns(unit)
            spacing = [converted(h, u or unit, unit) for h, u in steps]
        except (ValueError, KeyError, ZeroDivisionError):
            wanted = "steps with a unit, such as '2,0.5,0.5um' or '300dpi'"
            raise bad_value("spacing", wanted, spacing) from None
        spacing *= ndim if len(spacing) == 1 else 1
        unit = in_ascii(unit)
    sizes = pixel_sizes(spacing, ndim)
    return Calibration(sizes, unit) if sizes else None


def microns(unit: str) -> float:
    """The length of a unit. Raises KeyError for "pixel" and the like."""
    # This form has one character for the two mus, and one for the two As.
    name = unicodedata.normalize("NFKC", unit).strip().lower()
    name = name.replace("metre", "meter")
    for names, length in _MICRONS.items():
        if name in names or name.removesuffix("s") in names[1:]:
            return length
    raise KeyError(unit)


def in_ascii(unit: str) -> str | None:
    """A unit of length as ImageJ reads it; None for "pixel" and the like."""
    try:
        microns(unit)
    except KeyError:
        return None
    unit = unicodedata.normalize("NFKC", unit).strip()
    unit = unit.replace("\N{GREEK SMALL LETTER MU}", "u")
    return unit if unit.isascii() else "angstrom"


def converted(length: float, unit: str, wanted: str) -> float:
    """A length in another unit. Raises KeyError as `microns` does."""
    if unit == wanted:
        return length
    # Rounded, so that 200 nm is 0.2 um to the last digit.
    return float(f"{length * microns(unit) / microns(wanted):.15g}")


def _quantity(text: str) -> tuple[float, str]:
    """The number of "0.5 um", and what follows it. Raises ValueError."""
    number, unit = re.split(r"(?![eE][-+\d])(?=[^-+.\d\s])|$", text, maxsplit=1)
    return float(number), unit.strip()
