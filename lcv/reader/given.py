# SPDX-License-Identifier: BSD-3-Clause
"""What a caller hands to ``segment``: arrays, lazy arrays, Pillow images."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from lcv.core.calibration import Calibration, overridden
from lcv.core.input_image import InputImage, as_numbers, prepare
from lcv.core.parameters import pixel_sizes
from lcv.reader.file_axes import FileAxes, Source, axes_of
from lcv.reader.image import to_image
from lcv.reader.paint import to_labels
from lcv.reader.request import Request

_SAME_COSINE = 0.01  # Headers round far less than this, which is half a degree.


@dataclass(frozen=True, eq=False)
class Given:
    """A caller's image, with the options that its file completes."""

    picture: InputImage
    color_space: str
    spacing: tuple[float, ...] | None  # For the solver.
    calibration: Calibration | None  # For measuring, with any method.
    notes: tuple[str, ...]
    source: Source


def take_in(
    image: Any,
    mask: Any,
    channel_axis: Any,
    color_space: str,
    spacing: Any,
    *,
    takes_spacing: bool,
) -> Given:
    """Check an image and its mask. What the caller says overrules the file."""
    notes: list[str] = []
    array = as_numbers(_pixels(image, notes), "the image")
    axes = axes_of(array) or FileAxes("auto", rgb=True, calibration=None)
    if isinstance(channel_axis, str) and channel_axis == "auto":
        channel_axis = axes.channel_axis
    mask = as_labels(mask, "mask", axes.source, notes)
    picture = prepare(array, channel_axis, mask, notes)
    spacing = pixel_sizes(spacing, len(picture.shape))

    measured_channels = isinstance(axes.channel_axis, int) and not axes.rgb
    three = len(picture.channels) == 3
    if measured_channels and three and color_space == "lab":
        color_space = "rgb"
        notes.append("the channels are not RGB, so they are not turned to Lab")

    calibration = axes.calibration
    if calibration and len(calibration.spacing) != len(picture.shape):
        calibration = None
    if spacing is not None:
        calibration = overridden(calibration, spacing)
    else:
        notes += _spacing_notes(calibration, axes.lost, takes_spacing)
        if calibration and takes_spacing:
            spacing = calibration.spacing
    return Given(
        picture, color_space, spacing, calibration, tuple(notes), axes.source
    )


def as_labels(value: Any, name: str, image: Source, notes: list[str]) -> Any:
    """A mask or a start. A Pillow image gives the values that it stores."""
    if axes := axes_of(value):
        notes += _source_notes(name, axes.source, image)
    if not _is_pillow_image(value):
        return value
    from lcv.reader.formats.pillow_object import from_memory

    raster = from_memory(value, stored=True)
    labels, choices = to_labels(raster)
    notes += [f"{name}: {note}" for note in raster.notes + choices]
    return labels


def _source_notes(name: str, labels: Source, image: Source) -> list[str]:
    """Where the command line would make something else of the same file."""
    notes = []
    if labels.reordered and labels.sha256 != image.sha256:
        notes.append(
            f"{name}: read_image gave its file as displayed, which inverts or "
            "reorders the stored values; read it with lcv.read_labels"
        )
    ours, theirs = labels.directions, image.directions
    if ours and theirs and not np.allclose(ours, theirs, atol=_SAME_COSINE):
        notes.append(
            f"{name}: the axes of its file point other ways than the image's; "
            "lcv.read_labels(path, like=lcv.reader.load_image(scan)) turns it "
            "to match"
        )
    return notes


def _pixels(image: Any, notes: list[str]) -> Any:
    if not _is_pillow_image(image):
        return image
    from lcv.reader.formats.pillow_object import from_memory

    read = to_image(from_memory(image), Request(), sha256="")
    notes += read.notes
    return read.pixels


def _is_pillow_image(value: Any) -> bool:
    """Whoever has such an image has loaded Pillow; others need not."""
    pillow = sys.modules.get("PIL.Image")
    return pillow is not None and isinstance(value, pillow.Image)


def _spacing_notes(
    calibration: Calibration | None, lost: bool, takes_spacing: bool
) -> list[str]:
    if not takes_spacing:
        if calibration is None or calibration.is_square:
            return []
        return [
            "the file's pixels are not square; method 'descent' or 'auto' "
            "takes that into account"
        ]
    if lost:
        return [
            "the file's pixels are not square, but the array was resampled, "
            "so their size is unknown; give it as spacing"
        ]
    if calibration and calibration.guessed:
        return [
            "the distance between slices is not given, and is taken to be a "
            "pixel's width; change spacing to set it"
        ]
    return []
