# SPDX-License-Identifier: BSD-3-Clause
"""Units of length, as image files and people spell them."""

import re
import unicodedata

MICRONS_PER_INCH = 25_400.0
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
    ("in", "inch", "inches"): MICRONS_PER_INCH,
    ("ft", "foot", "feet"): 12 * MICRONS_PER_INCH,
}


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


def quantity(text: str) -> tuple[float, str]:
    """The number of "0.5 um", and what follows it. Raises ValueError."""
    number, unit = re.split(r"(?![eE][-+\d])(?=[^-+.\d\s])|$", text, maxsplit=1)
    return float(number), unit.strip()
