# SPDX-License-Identifier: BSD-3-Clause
"""A mask from GeoJSON polygons, in pixels or in the coordinates of a map."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from lcv.core.messages import Message, Option
from lcv.errors import InputError
from lcv.reader.geometry.affine import Georeference

_REPROJECT = "save them in the image's own coordinate system, as ogr2ogr does"


def draw(
    text: bytes, shape: tuple[int, ...], on_map: Georeference | None
) -> tuple[np.ndarray, list[Message]]:
    """1 at each pixel whose centre is in a polygon, and notes on the choice."""
    if len(shape) != 2:
        cause = "polygons need a flat image to lie on"
        cures = "choose one slice", ("name the image with ", Option("like"))
        raise InputError(cause, *cures, code="mask-mismatch")
    try:
        content = json.loads(text)
        polygons = list(_polygons(content))
        corners = np.vstack([ring for rings in polygons for ring in rings])
        crs = content.get("crs") if isinstance(content, dict) else None
        name = str(crs["properties"]["name"]) if crs else ""
        sound = corners.shape[1] == 2 and np.isfinite(corners).all()
    except (ValueError, LookupError, TypeError, RecursionError):
        sound = False
    if not sound:
        cause = "it is not valid GeoJSON that holds polygons and nothing else"
        cure = "export the areas again, without points or lines"
        raise InputError(cause, cure, code="damaged")

    notes, size = [], shape[::-1]
    code = "4326" if "CRS84" in name else re.sub(r".*\D", "", name)
    if name and not (on_map and code == str(on_map.epsg)):
        cause = f"its polygons are in {name!r}, and the image is not"
        raise InputError(cause, _REPROJECT, code="mask-mismatch")
    # Our own outlines name their maker, and have a "crs" if they are on a map.
    if on_map and ("crs" in content or "generator" not in content):
        moved = on_map.to_pixels(corners)
        meets = (moved.max(0) > 0).all() and (moved.min(0) < size).all()
        if meets or name:
            corners = moved
            polygons = [[*map(on_map.to_pixels, rings)] for rings in polygons]
        if not name:
            units = "the image's map" if meets else "pixels"
            notes.append(
                f"it names no coordinates, so they are those of {units}"
            )
    if (corners < -1).any() or (corners - 1 > size).any():
        notes.append("its polygons reach beyond the image")
    mask = np.zeros(shape, np.uint8)
    for rings in polygons:
        _fill(mask, rings)
    if not mask.any():
        cause = "its polygons hold no pixel of the image"
        cure = "check that they were drawn on it"
        raise InputError(cause, cure, _REPROJECT, code="mask-mismatch")
    return mask, [Message("mask-position", cause) for cause in notes]


def _polygons(node: Any) -> Iterator[list[np.ndarray]]:
    """The (N, 2) rings of each polygon. QuPath may give a bare list."""
    if isinstance(node, list):
        for each in node:
            yield from _polygons(each)
    elif node and node["type"] in ("Polygon", "MultiPolygon"):
        found = node["coordinates"]
        for rings in filter(
            None, [found] if node["type"] == "Polygon" else found
        ):
            yield [np.array([xy[:2] for xy in ring], float) for ring in rings]
    elif node:
        inner = {"FeatureCollection": "features", "Feature": "geometry"}
        yield from _polygons(node[inner.get(node["type"], "geometries")])


def _fill(mask: np.ndarray, rings: list[np.ndarray]) -> None:
    """Set the pixels that have an odd number of edges to their left."""
    starts = np.vstack(rings) - 0.5  # Centres are now at whole numbers.
    ends = np.vstack([np.roll(ring, -1, axis=0) for ring in rings]) - 0.5
    corners = np.clip(np.ceil([starts, ends]), 0, mask.shape[::-1]).astype(int)
    (left, top), (right, bottom) = corners[0].min(0), corners[0].max(0)
    crossed = np.zeros((bottom - top, right - left + 1), np.uint8)
    spans = np.sort(corners[..., 1], axis=0).T
    for (x0, y0), (x1, y1), span in zip(starts, ends, spans, strict=True):
        rows = np.arange(*span)
        x = np.ceil(x0 + (rows - y0) * (x1 - x0) / (y1 - y0))
        crossed[rows - top, np.clip(x, left, right).astype(int) - left] ^= 1
    inside = np.bitwise_xor.accumulate(crossed, axis=1)[:, :-1]
    mask[top:bottom, left:right] |= inside
