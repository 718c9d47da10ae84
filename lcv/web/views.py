# SPDX-License-Identifier: BSD-3-Clause
"""What the page shows beyond a run's files: any slice, a pixel, the areas."""

import json
import math
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from lcv.errors import InputError
from lcv.reader import ImageFile, read_image
from lcv.rendering.display import DisplayRange
from lcv.rendering.labeled import LabeledPicture, filled
from lcv.rendering.palette import contour_color, phase_colors
from lcv.rendering.slices import MiddleSlices


def displayed(image: ImageFile) -> np.ndarray:
    """A 2-D image as 8-bit grey or RGB, before any run."""
    if len(image.shape) == 3:
        cure = "name a page in part"
        raise InputError("a volume is no picture", cure, code="bad-request")
    values = np.ma.getdata(image.pixels).reshape(*image.shape, -1)
    masked = np.ma.getmaskarray(image.pixels).reshape(values.shape)
    used = (np.isfinite(values) & ~masked).all(axis=-1)
    if not used.any():
        return np.zeros(image.shape, np.uint8)
    return DisplayRange(values[used])(values)


def color_layer(labels: np.ndarray, phases: int) -> np.ndarray:
    """The overlay's colours as RGBA, clear where no phase is."""
    colors = filled(labels, phase_colors(phases))
    return np.dstack([colors, (labels >= 0) * np.uint8(255)])


class RunView:
    """The run of ``image``, read back from its ``files``.

    ``z`` names a slice of a volume. None means the picture of the run's
    panels: the image, or a volume's three middle slices.
    """

    def __init__(self, image: ImageFile, files: dict[str, Path]) -> None:
        record = json.loads(files["run.json"].read_bytes())
        codes = read_image(files.get("labels.tif") or files["labels.png"])
        # 255, for an excluded pixel, becomes -1.
        self._labels = np.asarray(codes).view(np.int8).reshape(image.shape)
        self._values = np.ma.getdata(image.pixels).reshape(*image.shape, -1)
        spacing = record["parameters"]["spacing"]
        self._slices = MiddleSlices(image.shape, spacing)
        self._areas, self._scale = record["areas"], image.calibration

    def areas(self) -> dict[str, Any]:
        """Each phase's colour and area, with a size if the file has a unit."""
        unit = pixel = None
        if (scale := self._scale) and scale.unit and not scale.guessed:
            unit, pixel = scale.unit, math.prod(scale.spacing)
        colors = [f"#{bytes(c).hex()}" for c in phase_colors(len(self._areas))]
        phases = [
            {"colour": color, "pixels": area, "size": pixel and area * pixel}
            for color, area in zip(colors, self._areas, strict=True)
        ]
        return {"phases": phases, "unit": unit}

    def picture(self, name: str, z: int | None) -> np.ndarray:
        """The "colours", the "original" or the "contours"."""
        labels, phases = self._flat(self._labels, z, -1), len(self._areas)
        if name == "colours":
            return color_layer(labels, phases)
        shown = self._display(self._flat(self._values, z, 0))
        if name == "original":
            return shown
        color = contour_color(shown)
        return LabeledPicture(shown, labels, phases, color).contours()

    def pixel(self, x: int, y: int, z: int | None) -> dict[str, Any]:
        """Where a point of the picture lies, its values and its label."""
        axes = np.broadcast_arrays(*np.indices(self._labels.shape, sparse=True))
        indices = [self._flat(along, z, -1) for along in axes]
        height, width = indices[0].shape
        if not (0 <= x < width and 0 <= y < height):
            cause = f"({x}, {y}) is outside the {width} x {height} pixels"
            raise InputError(cause, code="bad-request")
        place = tuple(int(index[y, x]) for index in indices)
        if -1 in place:  # the gap between two middle slices
            return {"place": None}
        return {
            "place": place,
            # As text, since JSON has no NaN and rounds 64-bit integers.
            "values": [str(value) for value in self._values[place]],
            "label": int(self._labels[place]),
        }

    def _flat(self, array: np.ndarray, z: int | None, gap: int) -> np.ndarray:
        if z is None:
            return self._slices(array, gap)
        if self._labels.ndim == 2 or not 0 <= z < len(array):
            raise InputError(f"this run has no slice {z}", code="bad-request")
        return array[z]

    @cached_property
    def _display(self) -> DisplayRange:
        """One for the whole volume, so that its slices can be compared."""
        return DisplayRange(self._values[self._labels >= 0])
