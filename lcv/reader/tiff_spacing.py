# SPDX-License-Identifier: BSD-3-Clause
"""The size of a pixel or voxel, from OME or ImageJ metadata."""

import math
from typing import Any
from xml.etree import ElementTree

MICRONS = {
    "pm": 1e-6,
    "\N{LATIN CAPITAL LETTER A WITH RING ABOVE}": 1e-4,
    "nm": 1e-3,
    "\N{MICRO SIGN}m": 1.0,
    "\N{GREEK SMALL LETTER MU}m": 1.0,
    "\\u00B5m": 1.0,  # ImageJ escapes the micro sign.
    "um": 1.0,
    "micron": 1.0,
    "microns": 1.0,
    "mm": 1e3,
    "cm": 1e4,
    "m": 1e6,
}
Steps = list[tuple[float, str]]


def read_spacing(tiff: Any, page: Any, ndim: int) -> tuple[float, ...] | None:
    """The steps along ([Z,] Y, X) in the unit of X, if all are known."""
    try:
        if tiff.is_ome:
            steps = _ome_steps(tiff.ome_metadata, "ZYX"[-ndim:])
        elif tiff.is_imagej:
            steps = _imagej_steps(tiff.imagej_metadata, page)[-ndim:]
        else:
            return None
        base = steps[-1][1]
        spacing = tuple(
            step if unit == base else step * MICRONS[unit] / MICRONS[base]
            for step, unit in steps
        )
    except (LookupError, TypeError, ValueError, ArithmeticError, SyntaxError):
        return None  # Absent or garbled; the pixels are good all the same.
    return spacing if all(0 < step < math.inf for step in spacing) else None


def _ome_steps(xml: str, axes: str) -> Steps:
    sizes = ElementTree.fromstring(xml).findall(".//{*}Pixels")[0].attrib
    return [
        (
            float(sizes[f"PhysicalSize{axis}"]),
            sizes.get(f"PhysicalSize{axis}Unit", "um"),
        )
        for axis in axes
    ]


def _imagej_steps(metadata: dict[str, Any], page: Any) -> Steps:
    if not {"unit", "spacing"} & metadata.keys():
        return []  # Not calibrated.
    unit = metadata.get("unit", "")
    # ImageJ leaves out a spacing of 1, and may write a negative one.
    steps = [
        (abs(float(metadata.get("spacing", 1))), metadata.get("zunit", unit))
    ]
    for axis in "YX":
        pixels, length = page.tags.valueof(f"{axis}Resolution", (1, 1))
        steps.append(
            (length / pixels, metadata.get(f"{axis.lower()}unit", unit))
        )
    return steps
