# SPDX-License-Identifier: BSD-3-Clause
"""The reader's two types: what a header says, and the image itself."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from lcv.core.alpha import flatten_alpha
from lcv.core.calibration import Calibration
from lcv.core.input_image import MOST_CHANNELS
from lcv.core.messages import Message
from lcv.reader.file_axes import FileAxes, with_axes
from lcv.reader.geometry.affine import Geometry, Georeference
from lcv.reader.request import Part, choose


@dataclass(frozen=True)
class Header:
    """The size of what would be read of a file.

    Attributes
    ----------
    shape : (H, W) or (Z, H, W)
        As stored: turning the image upright may exchange H and W.
    channels : int
        As declared: transparency and palettes may change their number.
    part : Part
        Its ``frames`` and ``depth`` count the whole file's frames and slices.
    """

    shape: tuple[int, ...]
    channels: int = 1
    part: Part = field(default_factory=Part)


@dataclass(frozen=True, eq=False)
class ImageFile:
    """The pixels of a file, with their axes and geometry.

    Attributes
    ----------
    pixels : array of shape (H, W), (H, W, C), (Z, H, W) or (Z, H, W, C)
        Upright, at full depth, C-contiguous, in native byte order, and
        without an alpha channel. No-data pixels are NaN, or are masked if
        the values are integers.
    channel_axis : -1 or None
    rgb : bool
        Whether the channels are red, green and blue.
    calibration : Calibration or None
        :attr:`spacing`, :attr:`unit`, and the ``source`` that they came from.
    notes : tuple of str
        One line, with a ``code``, for each choice made on the user's behalf.
    background : "black", "white" or None
        What transparency was composited on.
    sha256 : str
        The checksum of the file's bytes.
    dpi : (float, float) or None
        The resolution of a scan or print, down and across.
    """

    pixels: np.ndarray = field(repr=False)
    channel_axis: int | None = -1
    rgb: bool = False
    calibration: Calibration | None = None
    notes: tuple[Message, ...] = ()
    background: str | None = None
    sha256: str = ""
    dpi: tuple[float, float] | None = None
    geometry: Geometry | None = field(default=None, repr=False)
    part: Part = field(default_factory=Part, repr=False)
    #: Whether the values are as displayed, in another order than as stored.
    reordered: bool = field(default=False, repr=False)
    #: Until `for_segmenting`: whether the last channel is straight alpha, and
    #: its full value if the format defines that.
    alpha: bool = field(default=False, repr=False)
    opaque: int | None = field(default=None, repr=False)
    georeference: Georeference | None = field(default=None, repr=False)
    #: The stored values of the no-data pixels, for a method that takes all.
    no_data: np.ndarray | None = field(default=None, repr=False)

    @property
    def shape(self) -> tuple[int, ...]:
        """The spatial shape."""
        return self.pixels.shape[: self.channel_axis]

    @property
    def spacing(self) -> tuple[float, ...] | None:
        """The step along each spatial axis, in :attr:`unit`."""
        return self.calibration.spacing if self.calibration else None

    @property
    def unit(self) -> str | None:
        """The unit of length, such as "mm" or "um", if the file has one."""
        return self.calibration.unit if self.calibration else None

    @property
    def depth_is_guessed(self) -> bool:
        """Whether the step along Z stands in for one that the file lacks."""
        return bool(self.calibration and self.calibration.guessed)

    @property
    def affine(self) -> np.ndarray | None:
        """For a medical scan: from (column, row, slice, 1) to RAS, in mm."""
        return self.geometry.affine if self.geometry else None

    @property
    def axes(self) -> FileAxes:
        """What the shape of the pixels cannot tell."""
        file = replace(self, pixels=np.empty(self.pixels.shape, dtype=[]))
        return FileAxes(self.channel_axis, self.rgb, self.calibration, file)

    @property
    def array(self) -> np.ndarray:
        """The pixels, as an array that tells ``segment`` of its axes."""
        shape, part = self.shape, self.part
        flat = len(shape) == 2 or shape[-1] > MOST_CHANNELS
        obvious = self.rgb if self.channel_axis else flat
        partial = part.pages > math.prod(shape[:-2])
        known = self.calibration or self.georeference or self.reordered
        if obvious and not (known or partial) and self.no_data is None:
            return self.pixels
        return with_axes(self.pixels, self.axes)


def noted(image: ImageFile, *notes: Message) -> ImageFile:
    """The image with further notes."""
    return replace(image, notes=image.notes + notes)


def own_array(array: np.ndarray) -> np.ndarray:
    """The array as a writable, C-contiguous one in native byte order."""
    return np.require(array, array.dtype.newbyteorder("="), ["C", "A", "W"])


def for_segmenting(image: ImageFile, channel: int | None = None) -> ImageFile:
    """Flatten an adapter's image, choose a channel and leave out no-data."""
    pixels = np.ma.getdata(image.pixels)
    background, no_data, notes = None, None, []
    if pixels.dtype == bool:
        pixels = np.where(pixels, np.uint8(255), np.uint8(0))
    if image.alpha:
        pixels, background = flatten_alpha(pixels, opaque=image.opaque)
    if background:
        cause = f"transparency is composited on {background}"
        notes.append(Message("transparency", cause))

    has_channels = channel is None and pixels.shape[-1] > 1
    first = choose("channel", channel, pixels.shape[-1])
    kept = slice(first, pixels.shape[-1] if has_channels else first + 1)
    pixels = own_array(pixels[..., kept])
    if np.ma.is_masked(image.pixels[..., kept]):
        missing = np.ma.getmaskarray(image.pixels)[..., kept]
        no_data = pixels[missing]
        if pixels.dtype.kind == "f":
            pixels[missing] = np.nan
        else:
            pixels = np.ma.MaskedArray(pixels, missing.copy())
        count = np.count_nonzero(missing.any(axis=-1))
        cause = f"{count:,} pixels are marked as no data"
        notes.append(Message("no-data", cause))
    return replace(
        noted(image, *notes),
        pixels=pixels if has_channels else pixels[..., 0],
        channel_axis=-1 if has_channels else None,
        rgb=image.rgb and has_channels,
        background=background,
        alpha=False,
        no_data=no_data,
    )
