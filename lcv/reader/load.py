# SPDX-License-Identifier: BSD-3-Clause
"""The front door: a file, or a folder of slices, as the image to segment."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from lcv.core.calibration import Calibration, converted, from_spacing
from lcv.core.messages import option
from lcv.errors import InputError, SegmentationWarning
from lcv.reader import formats
from lcv.reader.files import FilePath, is_folder, naming
from lcv.reader.formats import folder as folders
from lcv.reader.image import Header, ImageFile, for_segmenting
from lcv.reader.request import MAX_PIXELS, Request


def load_image(
    path: FilePath,
    *,
    page: int | None = None,
    channel: int | None = None,
    frame: int | None = None,
    position: int | None = None,
    level: int | None = None,
    spacing: str | None = None,
    stack: bool = True,
    max_pixels: int = MAX_PIXELS,
) -> ImageFile:
    """Read an image or a volume, with its metadata.

    Parameters
    ----------
    path : str or path
        A PNG, JPEG, TIFF, GIF, BMP, WebP, PNM, .npy, NIfTI, DICOM, NRRD or
        MetaImage file. The content decides the format, not the extension.
    page : int, optional
        One frame of an animation or one slice of a volume, counted from 0.
    channel : int, optional
        One channel, counted from 0.
    frame : int, optional
        One time point, counted from 0. ``page`` then counts within it.
    position, level : int, optional
        One series of a TIFF, such as a position of an OME file's stage, and
        one level of its pyramid. Both count from 0, the finest level.
    spacing : str, optional
        The size of a pixel, in place of the file's: "0.5um", "2,0.5,0.5um"
        along (Z, Y, X), "300dpi", or "dpi" for a scan's own resolution.
    stack : bool
        Whether the equal grey pages of a TIFF that does not name its axes
        are a volume, or frames of which one is read.
    max_pixels : int
        More pixels or voxels than this are refused before decoding.

    Raises
    ------
    InputError
        For every failure, with the cause and the cure.

    Examples
    --------
    >>> np.save("volume.npy", np.zeros((5, 20, 30)))
    >>> image = load_image("volume.npy", page=2)
    >>> image.shape, image.rgb, image.spacing
    ((20, 30), False, None)
    """
    request = Request(page, channel, frame, stack, max_pixels, position, level)
    return _finished(formats.read(path, request), path, channel, spacing)


def _finished(
    image: ImageFile, path: FilePath, channel: int | None, spacing: str | None
) -> ImageFile:
    """An adapter's image, ready to segment and with the caller's spacing."""
    with naming("read", path):
        image = for_segmenting(image, channel)
        if spacing is not None:
            image = replace(image, calibration=_calibration(image, spacing))
    return replace(image, sha256=folders.file_checksum(path))


def _calibration(image: ImageFile, spacing: str) -> Calibration | None:
    if not (isinstance(spacing, str) and spacing == "dpi"):
        return from_spacing(spacing, len(image.shape))
    if not image.dpi:
        cure = "give it, as in ", option("spacing", "300dpi")
        raise InputError("it has no resolution", cure, code="bad-value")
    steps = tuple(converted(1 / dots, "inch", "mm") for dots in image.dpi)
    plane = Calibration(steps, "mm", source=f"its {image.dpi[1]:.0f} dpi")
    return plane.with_depth() if len(image.shape) == 3 else plane


def load_stack(
    folder: FilePath,
    *,
    page: int | None = None,
    channel: int | None = None,
    spacing: str | None = None,
    max_pixels: int = MAX_PIXELS,
) -> ImageFile:
    """Read a folder of slices as one volume, (Z, H, W) or (Z, H, W, C).

    Parameters
    ----------
    folder : str or path
        Files are ordered by their numbers, and a DICOM series by position.
    page, channel, spacing, max_pixels
        As for `load_image`.

    Raises
    ------
    InputError
        As `load_image` does, and for a mixed set or one with a gap.

    Examples
    --------
    >>> import tempfile
    >>> folder = tempfile.mkdtemp()
    >>> for z in range(3):
    ...     np.save(f"{folder}/slice{z}.npy", np.full((20, 30), z))
    >>> load_stack(folder).shape
    (3, 20, 30)
    """
    image = folders.read(folder, Request(page, channel, max_pixels=max_pixels))
    return _finished(image, folder, channel, spacing)


def read_image(
    path: FilePath,
    *,
    page: int | None = None,
    channel: int | None = None,
    frame: int | None = None,
    position: int | None = None,
    level: int | None = None,
    spacing: str | None = None,
    max_pixels: int = MAX_PIXELS,
) -> np.ndarray:
    """Read a file's pixels: upright, at full depth, in their own values.

    For a mask or a start, use `read_labels`.

    Parameters
    ----------
    path, page, channel, frame, position, level, spacing, max_pixels
        As for `load_image`.

    Returns
    -------
    array of shape (H, W), (H, W, C), (Z, H, W) or (Z, H, W, C)
        It tells ``segment`` of the file's spacing and of what its channels are.

    Raises
    ------
    InputError
        For every failure, with the cause and the cure.

    Warns
    -----
    SegmentationWarning
        For each choice made for the caller, such as a frame or a background.

    Examples
    --------
    >>> np.save("color.npy", np.zeros((20, 30, 3), np.uint16))
    >>> read_image("color.npy", channel=1).shape
    (20, 30)
    """
    image = load_image(**locals())
    for note in image.notes:
        warnings.warn(SegmentationWarning(note), stacklevel=2)
    return image.array


def read_header(
    path: FilePath,
    *,
    page: int | None = None,
    channel: int | None = None,
    frame: int | None = None,
    position: int | None = None,
    level: int | None = None,
    stack: bool = True,
    max_pixels: int = MAX_PIXELS,
) -> Header:
    """The size of what would be read, without decoding a pixel.

    Parameters
    ----------
    path : str or path
        A file, or a folder of slices.
    page, channel, frame, position, level, stack, max_pixels
        As for `load_image`.

    Raises
    ------
    InputError
        If the header is enough to refuse the file.

    Examples
    --------
    >>> np.save("volume.npy", np.zeros((5, 20, 30, 3)))
    >>> header = read_header("volume.npy")
    >>> header.shape, header.channels
    ((5, 20, 30), 3)
    """
    request = Request(page, channel, frame, stack, max_pixels, position, level)
    header = (folders if is_folder(path) else formats).header(path, request)
    return header if channel is None else replace(header, channels=1)


@dataclass(frozen=True)
class Page:
    """A name, and the ``page`` and ``frame`` that `load_image` takes."""

    name: str
    page: int | None = None
    frame: int | None = None


def list_pages(
    path: FilePath,
    *,
    position: int | None = None,
    level: int | None = None,
    max_pixels: int = MAX_PIXELS,
) -> list[Page]:
    """Each page of a file; or each volume, if it has both depth and time.

    Parameters
    ----------
    path, position, level, max_pixels
        As for `load_image`. The limit holds for one page.

    Raises
    ------
    InputError
        If the header is enough to refuse the file.

    Examples
    --------
    >>> np.save("volume.npy", np.zeros((2, 20, 30)))
    >>> [(each.name, each.page) for each in list_pages("volume.npy")]
    [('page_0', 0), ('page_1', 1)]
    """
    request = Request(0, max_pixels=max_pixels, position=position, level=level)
    part = formats.header(path, request).part
    volumes = part.frames > 1 and part.depth > 1
    count = part.frames if volumes else part.pages
    digits = len(str(count - 1))
    if volumes:
        return [Page(f"time_{i:0{digits}}", frame=i) for i in range(count)]
    return [Page(f"page_{i:0{digits}}", page=i) for i in range(count)]
