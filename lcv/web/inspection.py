# SPDX-License-Identifier: BSD-3-Clause
"""A finished run looked into: any slice, the value at a pixel, the areas."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from lcv.errors import InputError
from lcv.reader import ImageFile
from lcv.rendering.display import DisplayRange
from lcv.rendering.labeled import LabeledPicture, filled
from lcv.rendering.palette import contour_color, phase_colors
from lcv.rendering.slices import MiddleSlices
from lcv.runs.record.write import Record

_WHITE = 255


def displayed(image: ImageFile) -> np.ndarray:
    """A 2-D image as 8-bit grey or RGB, before any run."""
    values = _with_channels(image)
    used = np.isfinite(values).all(axis=-1)
    used &= ~np.ma.getmaskarray(image.pixels).reshape(values.shape).any(-1)
    if not used.any():
        return np.zeros(image.shape, np.uint8)
    return DisplayRange(values[used])(values)


def color_layer(labels: np.ndarray, phases: int) -> np.ndarray:
    """The overlay's colours as RGBA, clear where no phase is."""
    colors = filled(labels, phase_colors(phases))
    return np.dstack([colors, (labels >= 0) * np.uint8(_WHITE)])


class Inspection:
    """An image, and the labels and the record of its run.

    ``z`` names a slice of a volume. Where it is None, the picture meant is
    that of the run's panels: the image, or a volume's three middle slices.
    """

    def __init__(
        self, image: ImageFile, labels: np.ndarray, record: Record
    ) -> None:
        self._values, self._labels = _with_channels(image), labels
        self._calibration, self._record = image.axes.calibration, record
        self._phases = len(record["areas"])

    def phases(self) -> list[dict[str, Any]]:
        """Each phase's colour and area; ``size`` is in :attr:`unit`."""
        scale = self._calibration
        pixel = math.prod(scale.spacing) if scale and self.unit else None
        return [
            {
                "colour": f"#{color.tobytes().hex()}",
                "pixels": area,
                "size": pixel and area * pixel,
            }
            for color, area in zip(
                phase_colors(self._phases), self._record["areas"], strict=True
            )
        ]

    @property
    def unit(self) -> str | None:
        """The unit of length, if the file gives the whole size of a pixel."""
        scale = self._calibration
        return scale.unit if scale and not scale.guessed else None

    def picture(self, name: str, z: int | None) -> np.ndarray | None:
        """The "colours", "original" or "contours"; None for another name."""
        labels = self._flat(self._labels, z, -1)
        if name == "colours":
            return color_layer(labels, self._phases)
        shown = self._tone(self._flat(self._values, z, 0))
        if name == "contours":
            marks = LabeledPicture(
                shown, labels, self._phases, contour_color(shown)
            )
            return marks.contours()
        return shown if name == "original" else None

    def pixel(self, x: int, y: int, z: int | None) -> dict[str, Any]:
        """Where a point of the picture lies, its values and its label."""
        shape = self._labels.shape
        indices: tuple[np.ndarray, ...] = np.indices(shape, sparse=True)
        place = tuple(
            _at(self._flat(np.broadcast_to(along, shape), z, -1), x, y)
            for along in indices
        )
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
            return self._middle_slices(array, gap)
        if self._labels.ndim == 2 or not 0 <= z < len(array):
            raise InputError(f"this run has no slice {z}")
        return array[z]

    @cached_property
    def _middle_slices(self) -> MiddleSlices:
        return MiddleSlices(
            self._labels.shape, self._record["parameters"]["spacing"]
        )

    @cached_property
    def _tone(self) -> DisplayRange:
        """One for the whole volume, so that its slices can be compared."""
        return DisplayRange(self._values[self._labels >= 0])


def _with_channels(image: ImageFile) -> np.ndarray:
    return np.ma.getdata(image.pixels).reshape(*image.shape, -1)


def _at(picture: np.ndarray, x: int, y: int) -> int:
    height, width = picture.shape
    if not (0 <= x < width and 0 <= y < height):
        raise InputError(f"({x}, {y}) is outside the {width} x {height} pixels")
    return int(picture[y, x])
