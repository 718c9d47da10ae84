# SPDX-License-Identifier: BSD-3-Clause
"""The outlines of objects as GeoJSON, along the edges of their pixels.

Traced here for a right answer: the marching squares of matplotlib and
scikit-image cut the corners, where these polygons have exactly the object's
area. Pixel (row, column) is the unit square from (column, row).
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import ndimage

Ring = list[list[int]]  # [x, y] corners; the last repeats the first.
Polygon = list[Ring]  # The outer ring, then the holes.

# An outline heads east, south, west or north, with the object on its right.
# So it runs along the top, right, bottom or left side of a pixel, and ends
# at these (x, y) corners of it.
_HEADINGS = 4
_END_CORNERS = np.array([(1, 0), (1, 1), (0, 1), (0, 0)])


def feature_collection(labels: np.ndarray, phases: np.ndarray) -> dict:
    """A feature for each object of the table, as QuPath reads them."""
    objects = zip(phases.tolist(), polygons(labels), strict=True)
    features = [_feature(n, *one) for n, one in enumerate(objects, 1)]
    return {"type": "FeatureCollection", "features": features}


def _feature(number: int, phase: int, polygons: list[Polygon]) -> dict:
    geometry: dict[str, Any] = {"type": "MultiPolygon", "coordinates": polygons}
    if len(polygons) == 1:
        geometry = {"type": "Polygon", "coordinates": polygons[0]}
    properties = {
        "objectType": "annotation",
        "name": str(number),
        "classification": {"name": f"label {phase}"},
        "object": number,
        "phase": phase,
    }
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def polygons(numbers: np.ndarray) -> list[list[Polygon]]:
    """The polygons of each object.

    A valid ring may not touch itself, so the parts of an object that meet
    only at a corner get a polygon each.
    """
    numbers = np.pad(numbers, 1)
    parts, total = np.zeros_like(numbers), 0
    boxes = ndimage.find_objects(numbers)
    for number, box in enumerate(boxes, 1):  # Each alone, for they may touch.
        own, count = ndimage.label(numbers[box] == number)  # By their sides.
        np.add(own, total, out=parts[box], where=own > 0)
        total += count
    by_part: dict[int, Polygon] = {}
    by_object: list[list[Polygon]] = [[] for _ in boxes]
    for pixel, ring in _rings(parts):
        part = parts.flat[pixel]
        if part not in by_part:  # Its outer ring comes before its holes.
            by_part[part] = []
            by_object[numbers.flat[pixel] - 1].append(by_part[part])
        by_part[part].append(ring)
    return by_object


def _rings(parts: np.ndarray) -> Iterator[tuple[int, Ring]]:
    """Each ring of a padded label image, and the first pixel along it."""
    pixels, headings, successors = _edges(parts)
    rows, columns = np.divmod(pixels, parts.shape[1])
    unpadded = np.column_stack([columns - 1, rows - 1])
    ends = unpadded + _END_CORNERS[headings]
    turns = (headings[successors] != headings).tolist()
    following = successors.tolist()
    visited = [False] * len(following)
    for start in range(len(following)):
        corners, edge = [], start
        while not visited[edge]:
            visited[edge] = True
            if turns[edge]:
                corners.append(edge)
            edge = following[edge]
        if corners:
            yield pixels[start], ends[[*corners, corners[0]]].tolist()


def _edges(parts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pixel and heading of each edge of a part, and the next edge."""
    flat, width = parts.ravel(), parts.shape[1]
    forward = np.array([1, width, -1, -width])  # In `flat`, by heading.
    leftward = np.roll(forward, 1)

    exposed = [(flat > 0) & (flat != np.roll(flat, -step)) for step in leftward]
    pixels, headings = np.nonzero(np.column_stack(exposed))

    # Turn left if the part goes on there, else go straight, else turn right.
    ahead = pixels + forward[headings]
    ahead_left = ahead + leftward[headings]
    choices = [flat[ahead_left] == flat[pixels], flat[ahead] == flat[pixels]]
    next_pixels = np.select(choices, [ahead_left, ahead], pixels)
    next_headings = (headings + np.select(choices, [-1, 0], 1)) % _HEADINGS

    keys = pixels * _HEADINGS + headings  # They rise, as nonzero lists them.
    next_keys = next_pixels * _HEADINGS + next_headings
    return pixels, headings, np.searchsorted(keys, next_keys)
