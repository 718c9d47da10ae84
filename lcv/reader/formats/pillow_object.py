# SPDX-License-Identifier: BSD-3-Clause
"""A caller's Pillow image, with what Pillow leaves undone of its file."""

from dataclasses import replace
from typing import Any

import numpy as np
from PIL.ExifTags import Base as Tag

from lcv.core.messages import Message, Option
from lcv.errors import InputError
from lcv.reader.formats import samples
from lcv.reader.formats.pillow import convert, exif_orientation
from lcv.reader.image import ImageFile, noted

_TURNED = range(2, 9)  # The orientations other than upright.
_MIN_IS_WHITE = 0
_UNSIGNED, _SIGNED = 1, 2  # Sample formats.
# The samples that Pillow holds with the wrong sign, by mode, format and bits.
_TRUE_TYPES = {("L", _SIGNED, 8): np.int8, ("I", _UNSIGNED, 32): np.uint32}


def from_memory(given: Any, stored: bool) -> ImageFile:
    """What an adapter would give for the file of a caller's Pillow image."""
    notes = []
    if _is_cut_to_bytes(given):
        cause = "Pillow keeps 8 of the file's 16 bits"
        instead = Option("lcv.read_image"), " keeps all"
        notes.append(Message("bits-lost", cause, instead))
    _load(given)
    if 0 in given.size:
        cure = "it needs a pixel or more"
        raise InputError("the image is empty", cure, code="no-pixels")
    image = convert(given, stored)
    if hasattr(given, "tag_v2"):
        image = _apply_tiff_tags(image, given, stored)
    orientation = exif_orientation(given.info.get("exif"))
    if orientation in _TURNED:
        cause = "it is turned upright, as its EXIF data asks"
        notes.append(Message("turned", cause))
    if (count := getattr(given, "n_frames", 1)) > 1:
        cause = f"only frame {given.tell()} of the Pillow image's {count}"
        notes.append(Message("part-chosen", f"{cause} is used"))
    return noted(samples.upright(image, orientation), *notes)


def _apply_tiff_tags(image: ImageFile, given: Any, stored: bool) -> ImageFile:
    """Pillow ignores no-data, some signs, and min-is-white beyond 8 bits."""
    tags, bits, pixels = given.tag_v2, _tiff_bits(given), image.pixels
    sample_format = tags.get(Tag.SampleFormat, (_UNSIGNED,))[0]
    if true_type := _TRUE_TYPES.get((given.mode, sample_format, bits)):
        pixels = pixels.view(true_type)
    raw = np.atleast_3d(np.asarray(given)) if given.mode == "P" else pixels
    if tags.get(Tag.PhotometricInterpretation) == _MIN_IS_WHITE:
        if given.mode in ("1", "L"):  # Pillow has inverted these.
            raw, displayed = ~pixels, pixels
        else:
            displayed = samples.invert(raw, 2**bits - 1)
        pixels = raw if stored else displayed
    missing = samples.no_data(raw, image, tags.get(samples.GDAL_NODATA))
    return replace(image, pixels=samples.masked(pixels, missing))


def _tiff_bits(image: Any) -> int:
    """The bits of a sample in a TIFF; 1 is the default of the tag."""
    return max(getattr(image, "tag_v2", {}).get(Tag.BitsPerSample, (1,)))


def _is_cut_to_bytes(image: Any) -> bool:
    """Whether the file has 16-bit colour. A PNG tells only until it loads."""
    layouts = [str(tile[-1]) for tile in getattr(image, "tile", None) or []]
    deep_png = image.format == "PNG" and any(";16" in x for x in layouts)
    return len(image.getbands()) > 1 and (deep_png or _tiff_bits(image) > 8)


def _load(image: Any) -> None:
    # Pillow garbles a turned TIFF if it has a name to map into memory.
    if name := getattr(image, "filename", ""):
        image.filename = ""
    try:
        image.load()
    except (OSError, ValueError, AssertionError) as error:
        raise InputError(
            "Pillow cannot load the image",
            "check that its file is whole, and keep it open",
            code="damaged",
        ) from error
    finally:
        if name:
            image.filename = name
