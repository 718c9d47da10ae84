# SPDX-License-Identifier: BSD-3-Clause
"""A file as the picture to segment."""

import warnings
from dataclasses import dataclass, field

import numpy as np

from lcv.core.alpha import flatten_alpha
from lcv.errors import SegmentationWarning
from lcv.reader.formats import FilePath, checksum, decode, open_file
from lcv.reader.request import MAX_PIXELS, Request


@dataclass(frozen=True, eq=False)
class ImageFile:
    """The pixels of a file, and what is known about them.

    Attributes
    ----------
    pixels : array of shape (H, W), (H, W, C), (Z, H, W) or (Z, H, W, C)
        Upright, at full depth, C-contiguous, in native byte order, and
        without an alpha channel.
    channel_axis : -1 or None
    rgb : bool
        Whether the channels are red, green and blue.
    spacing : tuple of float, or None
        The step along each spatial axis, from ImageJ or OME metadata.
    notes : tuple of str
        One line for each choice made on the user's behalf.
    background : "black", "white" or None
        What transparency was composited on.
    sha256 : str
        The checksum of the file's bytes.
    """

    pixels: np.ndarray = field(repr=False)
    channel_axis: int | None
    rgb: bool
    spacing: tuple[float, ...] | None
    notes: tuple[str, ...]
    background: str | None
    sha256: str


def load_image(
    path: FilePath,
    *,
    page: int | None = None,
    channel: int | None = None,
    stack: bool = True,
    max_pixels: int = MAX_PIXELS,
) -> ImageFile:
    """Read an image or a volume, with its metadata.

    Parameters
    ----------
    path : str or path
        A PNG, JPEG, TIFF, GIF, BMP, WebP, PNM or .npy file. The content
        decides the format, not the extension.
    page : int, optional
        One frame of an animation or one slice of a volume, counted from 0.
    channel : int, optional
        One channel, counted from 0.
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
    request = Request(page, channel, stack, max_pixels)
    with open_file(path) as file:
        raster = decode(file, request)
        pixels, background = raster.samples, None
        if pixels.dtype == bool:
            pixels = np.where(pixels, np.uint8(255), np.uint8(0))
        if raster.alpha:
            pixels, background = flatten_alpha(pixels, opaque=raster.opaque)
        if background:
            raster.notes.append(f"transparency is composited on {background}")
        has_channels = channel is None and pixels.shape[-1] > 1
        if not has_channels:
            pixels = pixels[..., request.choose_channel(pixels.shape[-1])]
        return ImageFile(
            pixels=own_array(pixels),
            channel_axis=-1 if has_channels else None,
            rgb=raster.rgb and has_channels,
            spacing=raster.spacing,
            notes=tuple(raster.notes),
            background=background,
            sha256=checksum(file),
        )


def read_image(
    path: FilePath,
    *,
    page: int | None = None,
    channel: int | None = None,
    max_pixels: int = MAX_PIXELS,
) -> np.ndarray:
    """Read a file's pixels: upright, at full depth, in their own values.

    The shape is (H, W), (H, W, C), (Z, H, W) or (Z, H, W, C). Each choice
    made for the caller, such as a frame or a background, is reported as a
    `SegmentationWarning`. `load_image` describes the options, and also
    tells channels from depth.
    """
    image = load_image(path, page=page, channel=channel, max_pixels=max_pixels)
    for note in image.notes:
        warnings.warn(note, SegmentationWarning, stacklevel=2)
    return image.pixels


def own_array(array: np.ndarray) -> np.ndarray:
    """The array as a writable, C-contiguous one in native byte order."""
    return np.require(array, array.dtype.newbyteorder("="), ["C", "A", "W"])
