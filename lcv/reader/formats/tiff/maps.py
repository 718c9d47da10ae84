# SPDX-License-Identifier: BSD-3-Clause
"""Where the pixels of a GeoTIFF lie on the map, by the OGC's standard 1.1."""

import json
import math
import re
from importlib.resources import files
from typing import Any

import numpy as np

from lcv.core.calibration import Calibration
from lcv.reader.geometry.affine import Georeference, steps_of

_KEYS, _TEXT = 34735, 34737  # The first and last of the tags that define a map.
_IN_DEGREES = _PIXEL_IS_POINT = 2  # A model type, and a raster type.
_USER_DEFINED = 32767
# By EPSG code: the metre, the foot, and the slightly longer US survey foot.
_UNITS = {9001: (1, "m"), 9002: (1, "ft"), 9003: (1.000002, "ft")}
# The methods that keep areas within a few hundredths: transverse and oblique
# Mercator, then the equal-area ones of Lambert and Albers, and the sinusoidal.
_TRUE_TO_AREA = (1, 3, 10, 11, 24)
_WEB_MERCATOR = r"(?i)^(3857|3785)$|(web|pseudo|global).mercator|=@null"
_RADIUS, _ECCENTRICITY = 6_378_137, 0.0818191908  # Of WGS 84.


def read_map(page: Any, down: float, across: float) -> Georeference:
    """The place of pixels so many times as large as the page's own."""
    keys = page.geotiff_tags
    if (matrix := keys.get("ModelTransformation")) is None:
        i, j, _, x, y = np.ravel(keys.get("ModelTiepoint", [0] * 5))[:5]
        dx, dy = keys["ModelPixelScale"][:2]
        matrix = [[dx, 0, 0, x - i * dx], [0, -dy, 0, y + j * dy]]
    affine = np.eye(4)
    affine[:2, [0, 1, 3]] = np.array(matrix)[:2, [0, 1, 3]]
    if not 0 < abs(np.linalg.det(affine)) < math.inf:
        raise ValueError("the pixels have no area")
    # The tags count from the first pixel's corner, unless it is a point.
    centre = 0 if keys.get("GTRasterTypeGeoKey") == _PIXEL_IS_POINT else 0.5
    first = centre + (across - 1) / 2, centre + (down - 1) / 2, 0, 1
    affine[:, 3] = affine @ first
    in_degrees = keys.get("GTModelTypeGeoKey") == _IN_DEGREES
    code = keys.get(
        f"{'Geographic' if in_degrees else 'ProjectedCS'}TypeGeoKey"
    )
    epsg = int(code) if code and code < _USER_DEFINED else None
    tags = [  # The text is kept as bytes, into which the keys point.
        (t.code, t.dtype, t.count, t.value) if t.code < _TEXT else t.astuple()
        for t in page.tags
        if _KEYS <= t.code <= _TEXT
    ]
    return Georeference(affine * (across, down, 1, 1), epsg, centre, tags)


def map_pixel(page: Any, on_map: Georeference, shape: Any) -> Calibration:
    """The size of a pixel. Raises KeyError for degrees, which are no length."""
    keys = page.geotiff_tags
    unit, distorts = 0, keys.get("ProjCoordTransGeoKey") not in _TRUE_TO_AREA
    if on_map.epsg:  # Version 1.1 leaves the unit to the registry.
        table = json.loads(files(__package__).joinpath("epsg.json").read_text())
        _, unit, distorts = max(x for x in table["rows"] if x[0] <= on_map.epsg)
    if keys.get("GTModelTypeGeoKey") == _IN_DEGREES:
        raise KeyError("degree")
    length, name = _UNITS[keys.get("ProjLinearUnitsGeoKey", unit)]
    caveat = "the projection may stretch areas" if distorts else ""
    if re.search(_WEB_MERCATOR, f"{on_map.epsg or page.tags.valueof(_TEXT)}"):
        _, north = on_map.from_pixels(np.divide(shape[::-1], 2)[:2])
        latitude = math.atan(math.sinh(north / _RADIUS))
        # The root of the ratio of the ellipsoid's areas to the map's.
        length *= math.cos(latitude) * math.sqrt(1 - _ECCENTRICITY**2)
        length /= 1 - (_ECCENTRICITY * math.sin(latitude)) ** 2
        caveat = (
            "it is Web Mercator, brought to the ground's scale only at the "
            f"middle latitude, {math.degrees(latitude):.1f} degrees"
        )
    x, y = (length * steps_of(on_map.affine[:2, :2])).tolist()
    return Calibration((y, x), name, source="the GeoTIFF's map", caveat=caveat)
