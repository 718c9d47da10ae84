# SPDX-License-Identifier: BSD-3-Clause
"""TIFF: find the pages to read, and gather what the file says of them."""

from typing import Any, BinaryIO
from xml.etree import ElementTree

import numpy as np
import tifffile

from lcv.core.input_image import MOST_CHANNELS
from lcv.errors import InputError
from lcv.reader.formats.quiet import logged_errors
from lcv.reader.formats.tiff.axes import Stack, select, standard_axes
from lcv.reader.formats.tiff.color import check_color, interpret
from lcv.reader.formats.tiff.no_data import find_no_data
from lcv.reader.formats.tiff.samples import read_page
from lcv.reader.formats.tiff.spacing import read_calibration, read_dpi
from lcv.reader.raster import DamagedError, Raster
from lcv.reader.request import Part, Request

ORIENTATION = 274


def decode(file: BinaryIO, request: Request) -> Raster:
    """Read a picture or a volume from the first series of a file."""
    # Companion files stay unread: the checksum covers this file alone.
    with (
        logged_errors("tifffile") as errors,
        tifffile.TiffFile(file, name="image.tif", _multifile=False) as tiff,
    ):
        _check_complete(tiff)
        notes = _series_notes(tiff, request)
        if _has_axes(tiff.series):
            stack = _series_stack(tiff, tiff.series[0], request)
            raster = _read_stack(tiff, stack, request)
        else:
            raster = _read_plain_pages(tiff, request)
    if errors:
        notes.append(
            "some of the TIFF metadata is damaged and is ignored; check that "
            "the picture looks right"
        )
    raster.notes += notes
    return raster


def _read_plain_pages(tiff: Any, request: Request) -> Raster:
    """Read pages that no metadata arranges."""
    pages = _pictures(tiff)
    if all(_alike(page, pages[0]) for page in pages):
        return _read_stack(tiff, _page_stack(pages, request), request)
    part = request.choose_part(len(pages))
    whole = Request(max_pixels=request.max_pixels, stored=request.stored)
    raster = _read_stack(tiff, _page_stack([pages[part.frame]], whole), whole)
    raster.part = part
    return raster


def _page_stack(pages: list[Any], request: Request) -> Stack:
    key = pages[0]
    return Stack(
        key,
        "I" + key.axes,
        (len(pages), *key.shape),
        lambda index: read_page(pages[index], request),
    )


def _read_stack(tiff: Any, stack: Stack, request: Request) -> Raster:
    key = stack.key
    check_color(key)
    samples, part = select(stack, request)
    raster = interpret(samples, key, request.stored)
    raster.part = part
    raster.missing = find_no_data(samples, raster, key, request)
    raster.calibration = read_calibration(tiff, key, volume=part.z is None)
    raster.dpi = read_dpi(key)
    raster.turn_upright(key.tags.valueof(ORIENTATION))
    if "Z" not in stack.axes and not request.stored:
        raster.notes += _volume_notes(part)
    if tiff.is_imagej and part.pages == 1:
        raster.notes += _channel_notes(raster.samples.shape[-1])
    return raster


def _volume_notes(part: Part) -> list[str]:
    """The notice for a volume made of pages that nothing calls slices."""
    if part.z is not None:
        return []
    return [
        f"its {part.depth} pages are taken as the slices of one volume; if "
        "they are separate pictures, --each-page runs each, and --page N "
        "chooses one"
    ]


def _channel_notes(channels: int) -> list[str]:
    """Unless told its axes, tifffile saves a volume for ImageJ as channels."""
    if channels <= MOST_CHANNELS:
        return []
    return [
        f"the file calls its {channels} pages channels; if they are slices, "
        "save it again with the axes ZYX"
    ]


def _series_notes(tiff: Any, request: Request) -> list[str]:
    """Notices on what the file holds, or points to, and is left unread."""
    notes = []
    arranged = _has_axes(tiff.series)
    in_set = _is_one_of_a_set(tiff)
    if in_set and request.in_folder:
        notes.append(
            "the files belong to an OME set, and are stacked by their names; "
            "check that they are slices, and not channels or time points"
        )
    elif in_set:
        notes.append(
            "it is one file of a multi-file OME set, and the others are not "
            "read; --stack DIR joins single slices, or export the set as one "
            "file"
        )
    if arranged and len(tiff.series) > 1:
        notes.append(
            f"series 0 of {len(tiff.series)} is used; save another as a "
            "file of its own to segment it"
        )
    if not arranged and tiff.is_ome and len(_pictures(tiff)) > 1:
        notes.append(
            "the OME metadata does not describe this file alone, so its "
            "pages may be channels or time points; --page N chooses one"
        )
    return notes


def _is_one_of_a_set(tiff: Any) -> bool:
    """Whether OME metadata places pixels, or itself, in another file."""
    try:
        root = ElementTree.fromstring(tiff.ome_metadata or "")
    except (SyntaxError, ValueError):
        return False
    if root.find("{*}BinaryOnly") is not None:
        return True
    files = {(x.text or "").strip() for x in root.iterfind(".//{*}UUID")}
    if own := root.get("UUID"):
        files.add(own)
    return len(files) > 1


def _check_complete(tiff: Any) -> None:
    """Refuse a broken chain of pages, which tifffile reads as a short one."""
    if len(tiff.pages) == 0:
        raise DamagedError("it has no pages")
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    link = tiff.filehandle.read(tiff.tiff.offsetsize)
    if any(link) or len(link) < tiff.tiff.offsetsize:
        raise DamagedError(f"the pages after {len(tiff.pages) - 1} are lost")
    declared = (tiff.imagej_metadata or {}).get("images", 1)
    first = tiff.pages.first
    # ImageJ may write one page header, followed by the data of all pages.
    if declared > len(tiff.pages) and first.is_contiguous:
        end = first.dataoffsets[0] + declared * first.nbytes
        if end > tiff.filehandle.size:
            raise DamagedError(f"it holds fewer than its {declared} images")


def _has_axes(series: list[Any]) -> bool:
    """Whether metadata arranges the pages, rather than a guess."""
    if not series or series[0].kind in ("generic", "uniform"):
        return False
    # A stack that tifffile wrote page by page has a series for each.
    return series[0].kind != "shaped" or len(series) == 1 or len(series[0]) > 1


def _pictures(tiff: Any) -> list[Any]:
    """The pages of a plain TIFF, without thumbnails and masks."""
    pages = [page.aspage() for page in tiff.pages]
    pictures = [p for p in pages if not (p.is_reduced or p.is_mask)]
    if not pictures and pages[0].subifds:
        raise InputError(
            "its pages are only previews, as in a camera's raw file; export "
            "it as a plain TIFF or PNG"
        )
    return pictures or pages


def _alike(page: Any, first: Any) -> bool:
    """Whether one set of tags describes both pages."""
    names = ("shape", "dtype", "bitspersample", "photometric", "extrasamples")
    return (
        all(getattr(page, name) == getattr(first, name) for name in names)
        and page.tags.valueof(ORIENTATION) == first.tags.valueof(ORIENTATION)
        and np.array_equal(page.colormap, first.colormap)
    )


def _series_stack(tiff: Any, series: Any, request: Request) -> Stack:
    key = series.keyframe

    def read(index: int) -> np.ndarray:
        if series.is_truncated:  # Only the first page has a header.
            tiff.filehandle.seek(key.dataoffsets[0] + index * key.nbytes)
            dtype = key.dtype.newbyteorder(tiff.byteorder)
            return tiff.filehandle.read_array(dtype, key.size)
        if (page := series[index]) is None:
            raise DamagedError(f"page {index} is missing")
        return read_page(page, request)

    axes = standard_axes(series.axes, key)
    return Stack(key, axes, tuple(series.shape), read)
