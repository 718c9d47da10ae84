# SPDX-License-Identifier: BSD-3-Clause
"""The size of a pixel or voxel, from the metadata of a TIFF."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from lcv.core.calibration import Calibration, converted, in_ascii
from lcv.reader.formats.tiff.axes import Stack
from lcv.reader.formats.tiff.maps import map_pixel, read_map
from lcv.reader.image import ImageFile

# By the value of the ResolutionUnit tag, which is 2 when it is absent.
_RESOLUTION_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}
# Cameras and editors write a resolution whatever the scene's size. None of
# them defaults to one so fine, so a finer one comes from a calibration.
_FINEST_DEFAULT_DPI = 1200
# Converters turn these defaults into a size in ImageJ's or OME's metadata.
_SCREEN_DPI, _SAME_DPI = (72, 96), 2e-4
# What absent or garbled metadata raises; the pixels are good all the same.
_UNUSABLE = (LookupError, TypeError, ValueError, ArithmeticError, SyntaxError)
#: The distance between neighbours and its unit, by the letter of the axis.
Steps = dict[str, tuple[float, str]]


def read_scale(
    image: ImageFile, finest: Stack, stack: Stack, position: int
) -> ImageFile:
    """The image with the size and place of its pixels.

    The metadata describes the ``finest`` level of a pyramid.
    """
    page, sizes = finest.key, dict(zip(stack.axes, stack.shape, strict=True))
    times = {
        axis: size / sizes.get(axis, 1)
        for axis, size in zip(finest.axes, finest.shape, strict=True)
    }
    volume = len(image.shape) == 3
    with suppress(*_UNUSABLE, AttributeError):
        on_map = read_map(page, times["Y"], times["X"])
        image = replace(image, georeference=on_map)
        found = map_pixel(page, on_map, image.shape)
        return replace(
            image, calibration=found.with_depth() if volume else found
        )
    for source, read in {
        "the OME metadata": _ome_steps,
        "the ImageJ metadata": _imagej_steps,
        "the FEI microscope's tag": _fei_steps,
        "the TIFF's resolution tags": _resolution_steps,
    }.items():
        with suppress(*_UNUSABLE):
            steps = read(page, position)
            caveat = _screen(*steps["X"])
            if read is _resolution_steps:
                caveat = "they may describe a camera's sensor"
            found = _in_one_unit(steps, times, volume)
            found = replace(found, source=source, caveat=caveat)
            return replace(image, calibration=found)
    return image


def _screen(length: float, unit: str) -> str:
    """The caveat about a pixel that is as large as a screen's."""
    dpi = converted(1, "inch", unit) / length if in_ascii(unit) else 0
    usual = any(math.isclose(dpi, x, rel_tol=_SAME_DPI) for x in _SCREEN_DPI)
    return f"that is a screen's {dpi:.0f} dpi" if usual else ""


def ome_pixels(tiff: Any, position: int) -> dict[str, str]:
    """What OME says of the pixels of a series, if anything."""
    try:
        root = ElementTree.fromstring(tiff.pages.first.description)
        # tifffile makes no series of an image that has no pixels here.
        found = root.findall(".//{*}TiffData/..") or root.findall("*/{*}Pixels")
        return found[position].attrib
    except _UNUSABLE:
        return {}


def read_dpi(page: Any) -> tuple[float, float] | None:
    """The resolution (Y, X) in dots per inch, if it has a unit."""
    if "XResolution" not in page.tags:
        return None
    try:
        unit = _RESOLUTION_UNITS[page.tags.valueof("ResolutionUnit", 2)]
        y, x = (converted(1, "inch", unit) / _tag_length(page, k) for k in "YX")
    except _UNUSABLE:
        return None
    return (y, x) if min(y, x) > 0 else None


def _in_one_unit(
    steps: Steps, times: dict[str, float], volume: bool
) -> Calibration:
    """The steps along ([Z,] Y, X) in the unit of X. KeyError if X has none."""
    unit, sound = steps["X"][1], {}
    for axis, step in steps.items():
        with suppress(KeyError):  # Its unit is no length.
            if 0 < (length := converted(*step, unit)) < math.inf:
                sound[axis] = length * times.get(axis, 1)
    spacing = sound.get("Y", sound["X"]), sound["X"]
    plane = Calibration(spacing, in_ascii(unit))
    if volume and "Z" in sound:
        return replace(plane, spacing=(sound["Z"], *spacing))
    return plane.with_depth() if volume else plane


def _ome_steps(page: Any, position: int) -> Steps:
    sizes = ome_pixels(page.parent, position)
    return {
        axis: (float(size), sizes.get(f"PhysicalSize{axis}Unit", "um"))
        for axis in "ZYX"
        if (size := sizes.get(f"PhysicalSize{axis}"))
    }


def _imagej_steps(page: Any, position: int) -> Steps:
    """ImageJ's keys, which tifffile also stores in its own description."""
    tiff = page.parent
    metadata = tiff.imagej_metadata or tiff.shaped_metadata[position]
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


def _fei_steps(page: Any, position: int) -> Steps:
    """The tag of FEI's and Thermo Fisher's electron microscopes, in metres."""
    scan = page.parent.fei_metadata["Scan"]
    sizes = {"X": scan["PixelWidth"], "Y": scan["PixelHeight"]}
    return {k: (converted(h, "m", "um"), "um") for k, h in sizes.items()}


def _resolution_steps(page: Any, position: int) -> Steps:
    dpi = read_dpi(page)
    if dpi is None or round(min(dpi)) <= _FINEST_DEFAULT_DPI:
        return {}
    inch = converted(1, "inch", "um")
    y, x = (float(f"{inch / dots:.12g}") for dots in dpi)
    return {"X": (x, "um"), "Y": (y, "um")}


def _tag_length(page: Any, axis: str) -> float:
    """The length of a pixel by the XResolution or YResolution tag."""
    pixels, length = page.tags.valueof(f"{axis}Resolution", (1, 1))
    return length / pixels
