# SPDX-License-Identifier: BSD-3-Clause
"""TIFF through tifffile: choose the pages, and gather what is said of them."""

from dataclasses import replace
from typing import Any, BinaryIO
from xml.etree import ElementTree

import numpy as np
import tifffile

from lcv.core.input_image import MOST_CHANNELS
from lcv.core.messages import Flag, Message, Option
from lcv.reader.formats import DamagedError, Opened, unsupported
from lcv.reader.formats.samples import masked, no_data, upright
from lcv.reader.formats.tiff.axes import page_stack, select, series_stack
from lcv.reader.formats.tiff.color import check_color, interpret
from lcv.reader.formats.tiff.decompress import read_page
from lcv.reader.formats.tiff.spacing import ome_pixels, read_dpi, read_scale
from lcv.reader.image import ImageFile
from lcv.reader.request import Request, choose


def open_image(file: BinaryIO, request: Request) -> Opened:
    """Open a picture or a volume in one series of a file."""
    tiff, notes = _open_alone(file, request)
    _check_complete(tiff)
    asked, part = request, None
    choose_one = "choose one with ", Option("page")
    positions = len(tiff.series) if _has_axes(tiff.series) else 1
    position = choose("position", request.position, positions)
    levels = tiff.series[position].levels if tiff.series else [None]
    level = choose("level", request.level, len(levels))
    if positions > 1 and request.position is None:
        another = "choose another with ", Option("position")
        cause = f"series 0 of {positions} is used"
        notes.append(Message("part-chosen", cause, another))
    if level or _has_axes(tiff.series):
        stack = series_stack(tiff, levels[level], request)
        finest = series_stack(tiff, levels[0], request)
    else:
        pages = _pictures(tiff)
        if tiff.pages.first.is_ome and len(pages) > 1:
            cause = (
                "the OME metadata does not describe this file alone, so its "
                "pages may be channels or time points"
            )
            notes.append(Message("axes-guessed", cause, choose_one))
        if not all(_alike(page, pages[0]) for page in pages):
            part = request.choose_part(len(pages))
            pages = [pages[part.frame]]
            asked = replace(request, page=None, frame=None)
        stack = finest = page_stack(pages, request)
    key = stack.key
    check_color(key)
    header, read_samples = select(stack, asked)
    part = part or header.part
    if level + 1 < len(levels):
        coarser = "choose ", Option("level"), f" up to {len(levels) - 1}"
        request.check_size(header.shape, 1, coarser)
    cause = ""
    if "Z" not in stack.axes and not request.stored:
        cause = f"its {part.depth} pages are taken as the slices of one volume"
    if part.frames == 1 and (
        (tiff.imagej_metadata or {}).get("finterval")
        or ome_pixels(tiff, position).get("TimeIncrement")
    ):
        cause = "its slices have a time interval, so they may be time points"
    if cause and part.z is None:
        apart = "if they are separate pictures, ", choose_one
        cures = apart, ("run each with ", Flag("each_page"))
        notes.insert(0, Message("axes-guessed", cause, *cures))
    # Unless told its axes, tifffile saves a volume for ImageJ as channels.
    if tiff.is_imagej and part.pages == 1 and header.channels > MOST_CHANNELS:
        cause = f"the file calls its {header.channels} pages channels"
        cure = "if they are slices, save it again with the axes ZYX"
        notes.insert(0, Message("axes-guessed", cause, cure))

    def read() -> ImageFile:
        samples = read_samples()
        image = interpret(samples, key, request.stored)
        stored = samples.reshape(*header.shape, -1)
        missing = no_data(stored, image, key.tags.valueof("GDAL_NODATA"))
        if missing is None:
            missing = _mask_page(header.shape, key, request)
        image = replace(
            image,
            pixels=masked(image.pixels, missing),
            dpi=None if level else read_dpi(key),
            notes=(*image.notes, *notes),
        )
        image = read_scale(image, finest, stack, position)
        return upright(image, key.tags.valueof("Orientation"))

    return replace(header, part=part), read


def _open_alone(file: BinaryIO, request: Request) -> tuple[Any, list[Message]]:
    """Open a file but none that it names, which its checksum would not cover.

    tifffile follows the UUIDs of OME metadata to other files. So the metadata
    of a set is withheld from it, and that of a lone file loses its UUIDs.
    """

    def reopen(**options: Any) -> Any:
        file.seek(0)  # The fixed name keeps it from looking for namesakes.
        return tifffile.TiffFile(file, name="image.tif", **options)

    tiff = reopen()
    try:
        root = ElementTree.fromstring(tiff.ome_metadata or "")
    except (SyntaxError, ValueError):
        return tiff, []
    named = {root.get("UUID")} - {None, ""}
    for parent in root.findall(".//{*}UUID/.."):
        named |= {(x.text or "").strip() for x in parent.findall("{*}UUID")}
        del parent[:]
    if len(named) < 2 and root.find("{*}BinaryOnly") is None:
        return reopen(omexml=ElementTree.tostring(root, "unicode")), []
    if request.in_folder:
        cause = "the files belong to an OME set, and are stacked by their names"
        cure = "check that they are slices, and not channels or time points"
        return reopen(is_ome=False), [Message("axes-guessed", cause, cure)]
    note = Message(
        "part-chosen",
        "it is one file of a multi-file OME set, and the others are not read",
        ("join single slices with ", Flag("stack")),
        "export the set as one file",
    )
    return reopen(is_ome=False), [note]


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
        cause = "its pages are only previews, as in a camera's raw file"
        raise unsupported(cause, "export it as a plain TIFF or PNG")
    return pictures or pages


def _alike(page: Any, first: Any) -> bool:
    """Whether one set of tags describes both pages."""
    names = ("shape", "dtype", "bitspersample", "photometric", "extrasamples")
    return (
        all(getattr(page, name) == getattr(first, name) for name in names)
        and len({x.tags.valueof("Orientation") for x in (page, first)}) == 1
        and np.array_equal(page.colormap, first.colormap)
    )


def _mask_page(
    shape: tuple[int, ...], page: Any, request: Request
) -> np.ndarray | None:
    """The zeros of the mask that GDAL may write after a picture."""
    pages = page.parent.pages
    if not isinstance(page.index, int) or page.index + 1 >= len(pages):
        return None
    following = pages[page.index + 1].aspage()
    if not following.is_mask or following.shape != shape:
        return None
    return read_page(following, request).reshape(*shape, 1) == 0
