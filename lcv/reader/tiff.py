# SPDX-License-Identifier: BSD-3-Clause
"""TIFF: choose the pages to read, and say what their axes mean."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import tifffile

from lcv.errors import InputError
from lcv.reader.quiet import tifffile_errors
from lcv.reader.raster import DamagedError, Raster
from lcv.reader.request import Request
from lcv.reader.tiff_colour import check_colour, interpret, is_grey
from lcv.reader.tiff_pages import read_page
from lcv.reader.tiff_spacing import read_spacing

ORIENTATION = 274


@dataclass
class Stack:
    """An array with named axes, whose leading axes run over equal pages.

    The letters are tifffile's: Y and X; S for the samples of a pixel; C for
    channels; Z for depth; I and Q for unknown. Any other counts frames.
    """

    key: Any  # The page whose tags describe them all.
    axes: str
    shape: tuple[int, ...]
    read: Callable[[int], np.ndarray]


def decode(file: BinaryIO, request: Request) -> Raster:
    """Read a picture or a volume from the first series of a file."""
    # Companion files stay unread: the checksum covers this file alone.
    with (
        tifffile_errors() as errors,
        tifffile.TiffFile(file, name="image.tif", _multifile=False) as tiff,
    ):
        _check_complete(tiff)
        series = tiff.series
        notes = []
        if _has_axes(series):
            stack = _series_stack(tiff, series[0], request)
            if len(series) > 1:
                notes.append(
                    f"series 0 of {len(series)} is used; save another as a "
                    "file of its own to segment it"
                )
        else:
            pages = _pictures(tiff)
            if tiff.is_ome and len(pages) > 1:
                notes.append(
                    "the OME metadata does not describe this file alone, so "
                    "its pages may be channels or time points; --page N "
                    "chooses one"
                )
            if not all(_alike(page, pages[0]) for page in pages):
                notes += request.frame_notes(len(pages))
                pages = [pages[request.choose_page(len(pages))]]
                request = Request(max_pixels=request.max_pixels)
            stack = Stack(
                pages[0],
                "I" + pages[0].axes,
                (len(pages), *pages[0].shape),
                lambda index: read_page(pages[index], request),
            )
        check_colour(stack.key)
        samples, choices = _select(stack, request)
        raster = interpret(samples, stack.key)
        raster.spacing = read_spacing(tiff, stack.key, raster.samples.ndim - 1)
        raster.turn_upright(stack.key.tags.valueof(ORIENTATION))
    if errors:
        notes.append(
            "some of the TIFF metadata is damaged and is ignored; check that "
            "the picture looks right"
        )
    raster.notes += notes + choices
    return raster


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

    return Stack(key, series.axes, tuple(series.shape), read)


def _select(stack: Stack, request: Request) -> tuple[np.ndarray, list[str]]:
    """Read what the request asks for, as ([Z,] H, W, C, S), with notes."""
    named = list(zip(stack.axes, stack.shape, strict=True))
    named = [(axis, n) for axis, n in named if n != 1 or axis in "YX"]
    axes, shape = "".join(a for a, _ in named), [n for _, n in named]
    others = [i for i, axis in enumerate(axes) if axis not in "ZYXCS"]
    frames = math.prod(shape[i] for i in others)
    notes = request.frame_notes(frames)

    unnamed = len(others) == 1 and axes[others[0]] in "IQ"
    if unnamed and not set(axes) & set("ZCS") and is_grey(stack.key):
        if request.stack:
            axes = axes.replace(axes[others[0]], "Z")
            others, frames, notes = [], 1, []
        elif notes:
            notes = [
                f"page 0 of {frames} is used; --page N chooses another, and "
                "--method descent segments the whole stack"
            ]

    sizes = dict(zip(axes, shape, strict=True))
    depth = sizes.get("Z", 1)
    volume = depth > 1 and request.page is None
    if volume and notes:
        notes = [
            f"volume 0 of {frames} is used; --page N chooses one slice, "
            "counting through all the volumes"
        ]
    kept = "ZYXCS" if volume else "YXCS"
    wanted = [sizes.get(axis, 1) for axis in kept]
    request.check_size(wanted[:-2], wanted[-2] * wanted[-1])

    frame, z = divmod(request.choose_page(frames * depth), depth)
    index: list[Any] = [slice(None)] * len(axes)
    for i in reversed(others):
        frame, index[i] = divmod(frame, shape[i])
    if "Z" in axes and not volume:
        index[axes.index("Z")] = z

    samples = _gather(stack, shape, index, request)
    left = [axis for axis in axes if axis in kept]
    order = [left.index(axis) for axis in kept if axis in left]
    return samples.transpose(order).reshape(wanted), notes


def _gather(
    stack: Stack, shape: list[int], index: list[Any], request: Request
) -> np.ndarray:
    """Compute array[index], decoding only the pages that it touches."""
    request.check_values(stack.key.size)
    splits = range(len(shape) + 1)
    split = next(
        (i for i in splits if math.prod(shape[i:]) == stack.key.size), None
    )
    if split is None:
        raise DamagedError("the declared axes do not match the pages")
    chosen = [
        range(n) if isinstance(i, slice) else [i]
        for i, n in zip(index, shape, strict=True)
    ]
    result = np.empty([len(c) for c in chosen], stack.key.dtype)
    inner = tuple(slice(c[0], c[-1] + 1) for c in chosen[split:])
    for place in np.ndindex(result.shape[:split]):
        number = 0
        for axis, position in enumerate(place):
            number = number * shape[axis] + chosen[axis][position]
        result[place] = stack.read(number).reshape(shape[split:])[inner]
    return result[tuple(i if isinstance(i, slice) else 0 for i in index)]
