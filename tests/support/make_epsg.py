# SPDX-License-Identifier: BSD-3-Clause
"""Print lcv/reader/formats/tiff/epsg.json, from pyproj's registry."""

import json
from itertools import groupby

import numpy as np
import pyproj

UNITS = {"metre": 9001, "foot": 9002, "US survey foot": 9003}
TRUE_AREA = 0.02  # A map's areas count as true within this fraction.


def describe(code):
    """The EPSG code of a projection's unit, and whether it distorts areas."""
    crs = pyproj.CRS.from_epsg(code)
    unit = UNITS.get(crs.axis_info[0].unit_name, 0)
    west, south, east, north = crs.area_of_use.bounds
    east += 360 * (east < west)
    steps = np.linspace(0.05, 0.95, 5)
    longitudes, latitudes = np.meshgrid(
        west + steps * (east - west), south + steps * (north - south)
    )
    meridian = crs.prime_meridian
    longitudes -= np.degrees(
        meridian.longitude * meridian.unit_conversion_factor
    )
    try:
        areas = pyproj.Proj(crs).get_factors(longitudes, latitudes).areal_scale
    except pyproj.exceptions.ProjError:  # A method that PROJ lacks.
        return unit, True
    return unit, not (np.abs(np.abs(areas) - 1) < TRUE_AREA).all()


if __name__ == "__main__":
    found = pyproj.get_codes("EPSG", "PROJECTED_CRS", allow_deprecated=True)
    codes = sorted(code for code in map(int, found) if code < 2**15)
    rows = [[next(run), *kind] for kind, run in groupby(codes, describe)]
    version = pyproj.database.get_database_metadata("EPSG.VERSION")
    table = {
        "source": f"Derived from IOGP's EPSG Dataset {version} (epsg.org) by "
        "tests/support/make_epsg.py",
        "columns": ["first code of a run", "unit's code", "distorts areas"],
        "rows": rows,
    }
    print(json.dumps(table, separators=(",", ":")))
