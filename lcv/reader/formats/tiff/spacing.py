# SPDX-License-Identifier: BSD-3-Clause
"""The size of a pixel or voxel, from the metadata of a TIFF."""

import math
import re
import unicodedata
from typing import Any
from xml.etree import ElementTree

from lcv.core.calibration import Calibration
from lcv.core.units import MICRONS_PER_INCH, microns

# By the value of the ResolutionUnit tag, which is 2 when it is absent.
_RESOLUTION_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}
# Cameras and editors write a resolution whatever the scene's size. None of
# them defaults to one so fine, so a finer one comes from a calibration.
_FINEST_DEFAULT_DPI = 1200
_GEOTIFF_UNITS = {9001: "m", 9002: "ft"}  # By EPSG code.
# What absent or garbled metadata raises; the pixels are good all the same.
_UNUSABLE = (LookupError, TypeError, ValueError, ArithmeticError)
#: The distance between neighbours and its unit, by the letter of the axis.
Steps = dict[str, tuple[float, str]]


def read_calibration(tiff: Any, page: Any, volume: bool) -> Calibration | None:
    """The steps along ([Z,] Y, X) in the unit of X, if X has one."""
    for source in (_ome_steps, _imagej_steps, _map_steps, _resolution_steps):
        try:
            steps = source(tiff, page)
        except (*_UNUSABLE, SyntaxError, AttributeError):
            continue
        if "X" in steps and 0 < steps["X"][0] < math.inf:
            return _in_one_unit(steps, volume)
    return None


def read_dpi(page: Any) -> tuple[float, float] | None:
    """The resolution (Y, X) in dots per inch, if it has a unit."""
    if "XResolution" not in page.tags:
        return None
    try:
        unit = _RESOLUTION_UNITS[page.tags.valueof("ResolutionUnit", 2)]
        y, x = (
            MICRONS_PER_INCH / (_tag_length(page, axis) * microns(unit))
            for axis in "YX"
        )
    except _UNUSABLE:
        return None
    return (y, x) if min(y, x) > 0 else None


def _in_one_unit(steps: Steps, volume: bool) -> Calibration:
    x, unit = steps["X"]
    y = _converted(*steps.get("Y", (0, "")), unit) or x
    plane = Calibration((y, x), _spelled(unit))
    if not volume:
        return plane
    if z := _converted(*steps.get("Z", (0, "")), unit):
        return Calibration((z, y, x), plane.unit)
    return plane.with_depth()


def _converted(length: float, unit: str, wanted: str) -> float | None:
    """A step in the unit wanted, or None if it is no length."""
    if not 0 < length < math.inf:
        return None
    if unit == wanted:
        return length
    try:
        length = length * microns(unit) / microns(wanted)
    except KeyError:
        return None
    return float(f"{length:.15g}")  # 200 nm is 0.2 um to the last digit.


def _spelled(unit: str) -> str | None:
    """A unit of length in ASCII, as ImageJ reads it; else None."""
    try:
        microns(unit)
    except KeyError:
        return None
    unit = unicodedata.normalize("NFKC", unit).strip()
    unit = unit.replace("\N{GREEK SMALL LETTER MU}", "u")
    return unit if unit.isascii() else "angstrom"


def _ome_steps(tiff: Any, page: Any) -> Steps:
    root = ElementTree.fromstring(tiff.pages.first.description)
    sizes = root.findall(".//{*}Pixels")[0].attrib
    return {
        axis: (float(size), sizes.get(f"PhysicalSize{axis}Unit", "um"))
        for axis in "ZYX"
        if (size := sizes.get(f"PhysicalSize{axis}"))
    }


def _imagej_steps(tiff: Any, page: Any) -> Steps:
    """ImageJ's keys, which tifffile also stores in its own description."""
    metadata = tiff.imagej_metadata or tiff.shaped_metadata[0]
    if not {"unit", "spacing"} & metadata.keys():
        return {}  # Not calibrated.

    def unit(axis: str) -> str:
        text = metadata.get(f"{axis.lower()}unit", metadata.get("unit", ""))
        # ImageJ writes the micro sign as the six characters \u00B5.
        return re.sub(
            r"\\u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), text
        )

    steps = {axis: (_tag_length(page, axis), unit(axis)) for axis in "YX"}
    # ImageJ leaves out a spacing of 1, and may write a negative one.
    if tiff.is_imagej or "spacing" in metadata:
        steps["Z"] = (abs(float(metadata.get("spacing", 1))), unit("Z"))
    return steps


def _map_steps(tiff: Any, page: Any) -> Steps:
    """The pixel of a projected GeoTIFF; a degree is no length."""
    metadata = tiff.geotiff_metadata
    unit = _GEOTIFF_UNITS[metadata["ProjLinearUnitsGeoKey"]]
    x, y = metadata["ModelPixelScale"][:2]
    return {"X": (abs(x), unit), "Y": (abs(y), unit)}


def _resolution_steps(tiff: Any, page: Any) -> Steps:
    dpi = read_dpi(page)
    if dpi is None or round(min(dpi)) <= _FINEST_DEFAULT_DPI:
        return {}
    y, x = (float(f"{MICRONS_PER_INCH / dots:.12g}") for dots in dpi)
    return {"X": (x, "um"), "Y": (y, "um")}


def _tag_length(page: Any, axis: str) -> float:
    """The length of a pixel by the XResolution or YResolution tag."""
    pixels, length = page.tags.valueof(f"{axis}Resolution", (1, 1))
    return length / pixels
