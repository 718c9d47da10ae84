# SPDX-License-Identifier: BSD-3-Clause
"""Where the pixels of a GeoTIFF lie on the map, by the OGC's standard 1.1."""

import json
import math
import re
from bisect import bisect
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import numpy as np

from lcv.core.calibration import Calibration
from lcv.reader.geometry.affine import steps_of

SCALE, TIE_POINTS, MATRIX = 33550, 33922, 34264  # Tags that place the pixels.
KEYS, NUMBERS, TEXT = 34735, 34736, 34737  # Tags that define the map.
TAG_TYPES = dict.fromkeys((SCALE, TIE_POINTS, MATRIX, NUMBERS), "d")
TAG_TYPES |= {KEYS: "H", TEXT: "s"}  # As the struct module spells them.
_MODEL, _RASTER, _GEOGRAPHIC, _PROJECTED = 1024, 1025, 2048, 3072  # Keys.
_METHOD, _UNIT = 3075, 3076
_IN_DEGREES = _PIXEL_IS_POINT = 2  # Values of the first two keys.
_USER_DEFINED = 32767
# By EPSG code: the metre, the foot, and the slightly longer US survey foot.
_UNITS = {9001: (1, "m"), 9002: (1, "ft"), 9003: (1.000002, "ft")}
# The methods that keep areas within a few hundredths: transverse and oblique
# Mercator, then the equal-area ones of Lambert and Albers, and the sinusoidal.
_TRUE_TO_AREA = (1, 3, 10, 11, 24)
_WEB_MERCATOR = r"(?i)\b(3857|3785)\b|(web|pseudo|global).mercator|=@null"
_RADIUS, _ECCENTRICITY = 6_378_137, 0.0818191908  # Of WGS 84.


@dataclass(frozen=True, eq=False)
class Georeference:
    """A GeoTIFF's own tags, by their codes, and what they mean."""

    tags: dict[int, Any]

    @property
    def keys(self) -> dict[int, int]:
        """The keys whose values are codes. A header of 4 numbers is first."""
        rows = np.reshape(self.tags.get(KEYS, ()), (-1, 4))[1:].tolist()
        return {key: value for key, tag, _, value in rows if tag == 0}

    @property
    def epsg(self) -> int | None:
        """The code of the coordinate system, if it is a registered one."""
        in_degrees = self.keys.get(_MODEL) == _IN_DEGREES
        code = self.keys.get(_GEOGRAPHIC if in_degrees else _PROJECTED, 0)
        return code if 0 < code < _USER_DEFINED else None

    @property
    def transform(self) -> np.ndarray | None:
        """From (x, y, 1), in pixels from the picture's corner, to the map.

        None if the file has only control points, between which a map warps.
        """
        if MATRIX in self.tags:
            matrix = np.reshape(self.tags[MATRIX], (4, 4))[:2, [0, 1, 3]]
        elif SCALE in self.tags:
            i, j, _, x, y = self.tags.get(TIE_POINTS, (0,) * 5)[:5]
            dx, dy = self.tags[SCALE][:2]
            matrix = np.array([[dx, 0, x - i * dx], [0, -dy, y + j * dy]])
        else:
            return None
        sound = np.isfinite(matrix).all() and np.linalg.det(matrix[:, :2])
        return (
            np.vstack([matrix, [0, 0, 1]]) @ self._from_corner
            if sound
            else None
        )

    @property
    def _from_corner(self) -> np.ndarray:
        """The tags may count from the centre of the first pixel."""
        shift = -0.5 if self.keys.get(_RASTER) == _PIXEL_IS_POINT else 0
        return np.array([[1, 0, shift], [0, 1, shift], [0, 0, 1]])

    def coarser(self, down: float, across: float) -> "Georeference":
        """The same ground, in pixels so many times as large."""
        if (transform := self.transform) is None or down == across == 1:
            return self
        matrix = np.eye(4)
        scaled = transform * (across, down, 1)
        matrix[:2, [0, 1, 3]] = (scaled @ np.linalg.inv(self._from_corner))[:2]
        kept = {k: v for k, v in self.tags.items() if k >= KEYS}
        return Georeference({MATRIX: matrix.ravel().tolist()} | kept)

    def calibration(self, shape: tuple[int, int]) -> Calibration | None:
        """The size of a pixel; None on a map in degrees, which are no length.

        Raises KeyError if the unit is not known.
        """
        keys, transform = self.keys, self.transform
        if transform is None or keys.get(_MODEL) == _IN_DEGREES:
            return None
        unit, distorts = 0, keys.get(_METHOD) not in _TRUE_TO_AREA
        if self.epsg:  # Version 1.1 leaves the unit to the registry.
            table = files(__package__).joinpath("epsg.json").read_bytes()
            rows = json.loads(table)["rows"]
            after = bisect(rows, self.epsg, key=lambda row: row[0])
            _, unit, distorts = rows[after - 1]
        length, name = _UNITS[keys.get(_UNIT, unit)]
        source = "the GeoTIFF's map"
        doubt = "the projection may stretch areas" if distorts else ""
        if re.search(_WEB_MERCATOR, f"{self.epsg or self.tags.get(TEXT)}"):
            north = transform[1] @ (shape[1] / 2, shape[0] / 2, 1)
            latitude = math.atan(math.sinh(north / _RADIUS))
            # The root of the ratio of the ellipsoid's areas to the map's.
            length *= math.cos(latitude) * math.sqrt(1 - _ECCENTRICITY**2)
            length /= 1 - (_ECCENTRICITY * math.sin(latitude)) ** 2
            source = "the GeoTIFF's Web Mercator map"
            doubt = (
                "that is its size on the ground only at the middle latitude, "
                f"{math.degrees(latitude):.1f} degrees"
            )
        x, y = (length * steps_of(transform[:2, :2])).tolist()
        return Calibration((y, x), name, source=source, doubt=doubt)
