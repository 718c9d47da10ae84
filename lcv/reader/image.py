# SPDX-License-Identifier: BSD-3-Clause
"""A file, or a folder of slices, as the picture to segment."""

import warnings
from dataclasses import dataclass, field

import numpy as np

from lcv.core.alpha import flatten_alpha
from lcv.core.calibration import Calibration
from lcv.errors import SegmentationWarning
from lcv.reader.file_axes import FileAxes, Source, with_axes
from lcv.reader.files import FilePath, checksum, open_file
from lcv.reader.folders import decode_folder, file_checksum
from lcv.reader.formats.detect import decode
from lcv.reader.geometry.affine import Geometry, directions
from lcv.reader.raster import Raster, own_array
from lcv.reader.request import MAX_PIXELS, Part, Request


@dataclass(frozen=True, eq=False)
class ImageFile:
    """The pixels of a file, and what is known about them.

    Attributes
    ----------
    pixels : array of shape (H, W), (H, W, C), (Z, H, W) or (Z, H, W, C)
        Upright, at full depth, C-contiguous, in native byte order, and
        without an alpha channel. No-data pixels are NaN, or are masked if
        the values are integers.
    channel_axis : -1 or None
    rgb : bool
        Whether the channels are red, green and blue.
    spacing : tuple of float, or None
        The step along each spatial axis, in :attr:`unit`.
    notes : tuple of str
        One line for each choice made on the user's behalf.
    background : "black", "white" or None
        What transparency was composited on.
    sha256 : str
        The checksum of the file's bytes.
    unit : str or None
    dpi : (float, float) or None
        The resolution of a scan or print, down and across.
    """

    pixels: np.ndarray = field(repr=False)
    channel_axis: int | None
    rgb: bool
    spacing: tuple[float, ...] | None
    notes: tuple[str, ...]
    background: str | None
    sha256: str
    unit: str | None = None
    dpi: tuple[float, float] | None = None
    depth_is_guessed: bool = field(default=False, repr=False)
    geometry: Geometry | None = field(default=None, repr=False)
    part: Part = field(default_factory=Part, repr=False)
    reordered: bool = field(default=False, repr=False)

    @property
    def shape(self) -> tuple[int, ...]:
        """The spatial shape."""
        return self.pixels.shape[: self.channel_axis]

    @property
    def affine(self) -> np.ndarray | None:
        """For NIfTI and DICOM: from (column, row, slice, 1) to RAS, in mm."""
        return self.geometry.affine if self.geometry else None

    @property
    def axes(self) -> FileAxes:
        """What the shape of the pixels cannot tell."""
        calibration = None
        if self.spacing:
            guessed = self.depth_is_guessed
            calibration = Calibration(self.spacing, self.unit, guessed)
        source = Source(self.sha256, self.reordered, directions(self.affine))
        return FileAxes(self.channel_axis, self.rgb, calibration, source=source)

    @property
    def array(self) -> np.ndarray:
        """The pixels, as an array that tells ``segment`` of its axes."""
        if self.axes.are_obvious(self.pixels.shape):
            return self.pixels
        return with_axes(self.pixels, self.axes)


def load_image(
    path: FilePath,
    *,
    page: int | None = None,
    channel: int | None = None,
    frame: int | None = None,
    stack: bool = True,
    max_pixels: int = MAX_PIXELS,
) -> ImageFile:
    """Read an image or a volume, with its metadata.

    Parameters
    ----------
    path : str or path
        A PNG, JPEG, TIFF, GIF, BMP, WebP, PNM, .npy, NIfTI or DICOM file.
        The content decides the format, not the extension.
    page : int, optional
        One frame of an animation or one slice of a volume, counted from 0.
    channel : int, optional
        One channel, counted from 0.
    frame : int, optional
        One time point, counted from 0. ``page`` then counts within it.
    stack : bool
        Whether the equal grey pages of a TIFF that does not name its axes
        are a volume, or frames of which one is read.
    max_pixels : int
        More pixels or voxels than this are refused before decoding.

    Raises
    ------
    InputError
        For every failure, with the cause and the cure.
    """
    request = Request(page, channel, stack, max_pixels, frame)
    with open_file(path) as file:
        return to_image(decode(file, request), request, checksum(file))


def load_stack(
    folder: FilePath,
    *,
    page: int | None = None,
    channel: int | None = None,
    max_pixels: int = MAX_PIXELS,
) -> ImageFile:
    """Read a folder as one volume, with the options of `load_image`.

    Numbered files are ordered by their numbers, and a DICOM series by
    position. A mixed set, or one with a gap, is refused.
    """
    request = Request(page, channel, max_pixels=max_pixels)
    raster = decode_folder(folder, request)
    return to_image(raster, request, file_checksum(folder))


def read_image(
    path: FilePath,
    *,
    page: int | None = None,
    channel: int | None = None,
    frame: int | None = None,
    max_pixels: int = MAX_PIXELS,
) -> np.ndarray:
    """Read a file's pixels: upright, at full depth, in their own values.

    The shape is (H, W), (H, W, C), (Z, H, W) or (Z, H, W, C). Where the file
    has a spacing, or channels that are not RGB, the array tells ``segment``
    so. Each choice made for the caller, such as a frame or a background, is
    reported as a `SegmentationWarning`. `load_image` describes the options.
    For a mask or a start, use `read_labels`.
    """
    image = load_image(
        path, page=page, channel=channel, frame=frame, max_pixels=max_pixels
    )
    for note in image.notes:
        warnings.warn(note, SegmentationWarning, stacklevel=2)
    return image.array


def to_image(raster: Raster, request: Request, sha256: str) -> ImageFile:
    """Flatten transparency, choose the channel and leave out no-data."""
    pixels, missing, notes = raster.samples, raster.missing, list(raster.notes)
    background = None
    if pixels.dtype == bool:
        pixels = np.where(pixels, np.uint8(255), np.uint8(0))
    if raster.alpha:
        pixels, background = flatten_alpha(pixels, opaque=raster.opaque)
    if background:
        notes.append(f"transparency is composited on {background}")

    has_channels = request.channel is None and pixels.shape[-1] > 1
    kept = slice(None)
    if not has_channels:
        channel = request.choose_channel(pixels.shape[-1])
        kept = slice(channel, channel + 1)
    if missing is not None:
        missing = np.broadcast_to(missing, pixels.shape)[..., kept]
    pixels = own_array(pixels[..., kept])
    if missing is not None and missing.any():
        pixels = _without(pixels, missing)
        count = np.count_nonzero(missing.any(axis=-1))
        notes.append(f"{count:,} pixels are marked as no data, and left out")

    calibration = raster.calibration
    return ImageFile(
        pixels=pixels if has_channels else pixels[..., 0],
        channel_axis=-1 if has_channels else None,
        rgb=raster.rgb and has_channels,
        spacing=calibration.spacing if calibration else None,
        notes=tuple(notes),
        background=background,
        sha256=sha256,
        unit=calibration.unit if calibration else None,
        dpi=raster.dpi,
        depth_is_guessed=bool(calibration and calibration.guessed),
        geometry=raster.geometry,
        part=raster.part,
        reordered=raster.reordered,
    )


def _without(pixels: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Mark pixels as missing, and keep the type of the others."""
    if pixels.dtype.kind != "f":
        return np.ma.MaskedArray(pixels, missing.copy())
    pixels[missing] = np.nan
    return pixels
