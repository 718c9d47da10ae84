# SPDX-License-Identifier: BSD-3-Clause
"""A caller's Pillow image, with what Pillow leaves undone of its file."""

from typing import Any

import numpy as np

from lcv.errors import InputError
from lcv.reader.formats.pillow import exif_orientation, to_raster
from lcv.reader.formats.tiff.color import MIN_IS_WHITE, PHOTOMETRIC_TAG, invert
from lcv.reader.formats.tiff.no_data import GDAL_NODATA, marked
from lcv.reader.raster import Raster

_TURNED = range(2, 9)  # The orientations other than upright.
_BITS_TAG, _SAMPLE_FORMAT_TAG = 258, 339
_UNSIGNED, _SIGNED = 1, 2  # Sample formats.
# The samples that Pillow holds with the wrong sign, by mode, format and bits.
_TRUE_TYPES = {("L", _SIGNED, 8): np.int8, ("I", _UNSIGNED, 32): np.uint32}


def from_memory(image: Any, stored: bool = False) -> Raster:
    """What the file of a caller's Pillow image would give."""
    cut = _is_cut_to_bytes(image)
    _load(image)
    if 0 in image.size:
        raise InputError("the image is empty; it needs a pixel or more")
    raster = to_raster(image, stored)
    if hasattr(image, "tag_v2"):
        _apply_tiff_tags(raster, image, stored)
    if cut:
        raster.notes.append(
            "Pillow keeps 8 of the file's 16 bits; lcv.read_image keeps all"
        )
    orientation = exif_orientation(image.info.get("exif", b""))
    if orientation in _TURNED:
        raster.turn_upright(orientation)
        raster.notes.append("it is turned upright, as its EXIF data asks")
    if (frames := getattr(image, "n_frames", 1)) > 1:
        raster.notes.append(
            f"only frame {image.tell()} of the Pillow image's {frames} is used"
        )
    return raster


def _apply_tiff_tags(raster: Raster, image: Any, stored: bool) -> None:
    """Pillow ignores no-data, some signs, and min-is-white beyond 8 bits."""
    tags, bits = image.tag_v2, _tiff_bits(image)
    sample_format = tags.get(_SAMPLE_FORMAT_TAG, (_UNSIGNED,))[0]
    if true_type := _TRUE_TYPES.get((image.mode, sample_format, bits)):
        raster.samples = raster.samples.view(true_type)
    as_stored = raster.samples
    if image.mode == "P":
        as_stored = np.atleast_3d(np.asarray(image))
    if tags.get(PHOTOMETRIC_TAG) == MIN_IS_WHITE:
        if image.mode in ("1", "L"):  # Pillow has inverted these.
            as_stored, displayed = ~raster.samples, raster.samples
        else:
            displayed = invert(as_stored, 2**bits - 1)
        raster.samples = as_stored if stored else displayed
    raster.missing = marked(as_stored, raster, tags.get(GDAL_NODATA))


def _tiff_bits(image: Any) -> int:
    """The bits of a sample in a TIFF; 1 is the default of the tag."""
    return max(getattr(image, "tag_v2", {}).get(_BITS_TAG, (1,)))


def _is_cut_to_bytes(image: Any) -> bool:
    """Whether the file has 16-bit colour. A PNG tells only until it loads."""
    layouts = [str(tile[-1]) for tile in getattr(image, "tile", None) or []]
    deep_png = image.format == "PNG" and any(";16" in x for x in layouts)
    return len(image.getbands()) > 1 and (deep_png or _tiff_bits(image) > 8)


def _load(image: Any) -> None:
    # Pillow garbles a turned TIFF if it has a name to map into memory.
    name = getattr(image, "filename", "")
    if name:
        image.filename = ""
    try:
        image.load()
    except (OSError, ValueError, AssertionError) as error:
        raise InputError(
            "Pillow cannot load the image; check that its file is whole, and "
            "keep it open"
        ) from error
    finally:
        if name:
            image.filename = name
