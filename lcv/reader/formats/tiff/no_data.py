# SPDX-License-Identifier: BSD-3-Clause
"""The pixels of a TIFF that hold no measurement, as GDAL marks them."""

from typing import Any

import numpy as np

from lcv.reader.formats.tiff.samples import read_page
from lcv.reader.raster import Raster
from lcv.reader.request import Request

GDAL_NODATA = 42113
# The largest float32 is a usual marker, and the tag may round it to 6 digits.
_HUGE, _ROUNDING = 1e38, 1e-5


def find_no_data(
    samples: np.ndarray, raster: Raster, page: Any, request: Request
) -> np.ndarray | None:
    """Where ([Z,] H, W, C, S) samples are missing, as `Raster.missing`."""
    samples = samples.reshape(*samples.shape[:-2], -1)
    missing = marked(samples, raster, page.tags.valueof(GDAL_NODATA))
    if missing is None:
        return _masked_out(samples.shape[:-1], page, request)
    return missing


def marked(samples: np.ndarray, raster: Raster, tag: Any) -> np.ndarray | None:
    """Where stored samples have the value of the no-data tag, if it has one."""
    try:
        marker = float(tag.replace(",", "."))
    except (AttributeError, ValueError):
        return None
    missing = _equal(samples, marker)
    if raster.rgb and samples.dtype == np.uint8:
        # In a photograph marked with 0, pure red is still a colour.
        return missing[..., :3].min(axis=-1, keepdims=True)
    if raster.alpha or missing.shape != raster.samples.shape:
        return missing[..., :1]
    return missing


def _equal(samples: np.ndarray, marker: float) -> np.ndarray:
    if samples.dtype.kind != "f":
        return samples == marker
    if abs(marker) < _HUGE:
        with np.errstate(over="ignore"):
            return samples == samples.dtype.type(marker)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.abs(samples / np.float64(marker) - 1) < _ROUNDING


def _masked_out(
    shape: tuple[int, ...], page: Any, request: Request
) -> np.ndarray | None:
    """The zeros of the mask page that may follow a picture."""
    pages = page.parent.pages
    if not isinstance(page.index, int) or page.index + 1 >= len(pages):
        return None
    following = pages[page.index + 1].aspage()
    if not following.is_mask or following.shape != shape:
        return None
    return read_page(following, request).reshape(*shape, 1) == 0
