# SPDX-License-Identifier: BSD-3-Clause
"""What the page shows beyond a run's files: any slice, a pixel, the areas."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from lcv.errors import InputError
from lcv.reader import ImageFile, load_image
from lcv.rendering.display import DisplayRange
from lcv.rendering.labeled import LabeledPicture, hatched
from lcv.rendering.palette import contour_color, phase_colors
from lcv.rendering.slices import MiddleSlices

DRAWN = "original, contours, uncertainty, colours, objects"
_STORED = "labels.png", "labels.tif", "objects.tif", "uncertainty.tif"
_OBJECT_COLORS = 8  # the palette's first, which are the least alike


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


def css(colors: np.ndarray) -> list[str]:
    """Rows of 8-bit RGB, as a style sheet writes them."""
    return [f"#{bytes(color).hex()}" for color in colors]


def layer(picture: np.ndarray, opaque: np.ndarray | np.bool_) -> np.ndarray:
    """An RGB picture as RGBA, to lie over another."""
    return np.insert(picture, 3, opaque * np.uint8(255), axis=-1)


def spans(strokes: np.ndarray) -> list[list[int]]:
    """Each marked stretch of a row, as [z, y, start, stop, class]."""
    planes = strokes.reshape(-1, *strokes.shape[-2:])
    rows = np.pad(planes, [(0, 0), (0, 0), (1, 1)], constant_values=-1)
    z, y, x = np.nonzero(rows[..., 1:] != rows[..., :-1])
    found = np.c_[z, y, x, np.roll(x, -1), rows[z, y, x + 1]]
    return found[found[:, -1] >= 0].tolist()


class RunView:
    """The run of ``image``, read back from its ``files``.

    ``z`` names a slice of a volume. None means the picture of the run's
    panels: the image, or a volume's three middle slices.
    """

    def __init__(self, image: ImageFile, files: dict[str, Path]) -> None:
        record = self._record = json.loads(files["run.json"].read_bytes())
        lines = files["algo_info.txt"].read_text().splitlines()
        self._info = dict(line.split("=", 1) for line in lines)
        self._stored = {
            path.stem: load_image(path).pixels.reshape(image.shape)
            for path in filter(None, map(files.get, _STORED))
        }
        self._labels = self._stored["labels"].view(np.int8)  # 255 becomes -1
        self._values = np.ma.getdata(image.pixels).reshape(*image.shape, -1)
        spacing = record["parameters"]["spacing"]
        self._slices = MiddleSlices(image.shape, spacing)
        self._areas, self._ground = record["areas"], int(self._info["ground"])
        # One range and one colour for a volume, so that its slices compare.
        self._display = DisplayRange(self._values[self._labels >= 0])
        self._color = contour_color(self.picture("original", None))

    def summary(self) -> dict[str, Any]:
        """The DDL's ``info``, the phases, the objects and the pixel's size."""
        unit = pixel = None
        scale = self._record["input"]["pixel_size"]
        if scale and scale["unit"] and not scale["guessed"]:
            unit, pixel = scale["unit"], math.prod(scale["spacing"])
        colors = css(self._labeled(None).tints())
        phases = [
            {"colour": color, "pixels": area, "size": pixel and area * pixel}
            for color, area in zip(colors, self._areas, strict=True)
        ]
        phases[self._ground]["colour"] = "#ffffff"  # the overlay leaves it bare
        others = {"pixel_size": scale, "objects": self._record["objects"]}
        return {"info": self._info, "phases": phases, "unit": unit} | others

    def picture(self, name: str, z: int | None) -> np.ndarray:
        """One of ``DRAWN``. "colours" and "objects" lie over the original."""
        if name == "objects":
            numbers = self._stored_flat(name, z)
            colors = phase_colors(_OBJECT_COLORS)[numbers % _OBJECT_COLORS]
            return layer(colors, numbers > 0)
        if name == "original":
            return self._display(self._flat(self._values, z, 0))
        labeled = self._labeled(z)
        if name == "uncertainty":
            return labeled.uncertainty(self._stored_flat(name, z) / 255)
        if name == "colours":
            tinted = hatched(labeled.overlay(self._ground), labeled.labels < 0)
            everywhere = np.broadcast_to(True, self._labels.shape)
            return layer(tinted, self._flat(everywhere, z, False))
        return labeled.contours()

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
        numbers = self._stored.get("objects")
        return {
            "place": place,
            # As text, since JSON has no NaN and rounds 64-bit integers.
            "values": [str(value) for value in self._values[place]],
            "label": int(self._labels[place]),
        } | ({} if numbers is None else {"object": int(numbers[place])})

    def _stored_flat(self, name: str, z: int | None) -> np.ndarray:
        if name not in self._stored:
            raise InputError(f"this run has no {name}.tif", code="bad-request")
        return self._flat(self._stored[name], z, 0)

    def _flat(self, array: np.ndarray, z: int | None, gap: int) -> np.ndarray:
        if z is None:
            return self._slices(array, gap)
        if self._labels.ndim == 2 or not 0 <= z < len(array):
            raise InputError(f"this run has no slice {z}", code="bad-request")
        return array[z]

    def _labeled(self, z: int | None) -> LabeledPicture:
        layers = self.picture("original", z), self._flat(self._labels, z, -1)
        return LabeledPicture(*layers, len(self._areas), self._color)
