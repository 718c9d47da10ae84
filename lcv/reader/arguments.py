# SPDX-License-Identifier: BSD-3-Clause
"""The arguments of ``segment`` that are more than plain arrays.

An array from `read_image` and a Pillow image both bring their file's metadata.
"""

import math
import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lcv.core.calibration import SAME_STEP, Calibration, from_spacing
from lcv.core.input_image import InputImage, as_numbers, prepare
from lcv.core.messages import Message, Option, option
from lcv.methods import use_general
from lcv.reader.file_axes import FileAxes, axes_of
from lcv.reader.formats.paint import to_labels
from lcv.reader.geometry.affine import directions
from lcv.reader.image import ImageFile, for_segmenting

_SAME_COSINE = 0.01  # Half a degree. Headers round by far less.


def unpack(
    call: Mapping[str, Any], general: bool
) -> tuple[InputImage, Calibration | None, dict[str, Any]]:
    """A call's image and calibration, and the call as its file completes it.

    What the caller says overrules the file. ``general`` says whether the
    method takes a spacing, and can leave pixels out.
    """
    call, notes = dict(call), list[Message]()
    if read := _from_pillow(call["image"], stored=False):
        read = for_segmenting(read)
        call["image"], notes = read.array, list(read.notes)
    array = as_numbers(call["image"], "the image")
    axes, channel_axis = axes_of(array) or FileAxes(), call["channel_axis"]
    if isinstance(channel_axis, str) and channel_axis == "auto":
        channel_axis = axes.channel_axis
    if axes.file and axes.file.no_data is not None and not general:
        array = np.array(array)
        np.place(array, np.isnan(array), axes.file.no_data.astype(array.dtype))
        why = (
            " cannot leave out no-data pixels, and segments their stored value"
        )
        subject = option("method", call["method"])
        cures = use_general(", which leave them out")
        notes.append(Message("no-data-used", (subject, why), *cures))
    mask = _labels(call["mask"], "mask", axes, notes)
    image = prepare(array, channel_axis, mask)
    notes += image.notes

    not_rgb = isinstance(axes.channel_axis, int) and not axes.rgb
    if not_rgb and len(image.channels) == 3 and call["color_space"] == "lab":
        call["color_space"] = "rgb"
        cause = "the channels are not RGB, so they are not turned to Lab"
        notes.append(Message("not-rgb", cause))

    if axes.calibration and len(axes.calibration.spacing) != len(image.shape):
        axes = replace(axes, calibration=None)
    typed = from_spacing(call["spacing"], len(image.shape))
    if typed is None:
        notes += _spacing_notes(axes, general)
    elif axes.calibration and not typed.unit:
        # With the file's step along X, it must be in the file's unit.
        across = typed.spacing[-1], axes.calibration.spacing[-1]
        if math.isclose(*across, rel_tol=SAME_STEP):
            typed = replace(typed, unit=axes.calibration.unit)
    call["init"] = _labels(call["init"], "init", axes, notes)
    return replace(image, notes=(*notes,)), typed or axes.calibration, call


def _from_pillow(value: Any, stored: bool) -> ImageFile | None:
    """None if ``value`` is no Pillow image, and then Pillow is not loaded."""
    pillow = sys.modules.get("PIL.Image")
    if pillow is None or not isinstance(value, pillow.Image):
        return None
    from lcv.reader.formats.pillow_object import from_memory

    return from_memory(value, stored)


def _labels(
    value: Any, name: str, image: FileAxes, notes: list[Message]
) -> Any:
    """A mask or a start as stored. Adds to ``notes`` what might mislead."""
    if read := _from_pillow(value, stored=True):
        value, choices = to_labels(read)
        notes += [note.about(name) for note in (*read.notes, *choices)]
    if not ((axes := axes_of(value)) and (file := axes.file)):
        return value
    if file.reordered and file.sha256 != getattr(image.file, "sha256", ""):
        cause = (
            "read_image gave its file as displayed, which inverts or reorders "
            "the stored values"
        )
        cure = "read it with ", Option("lcv.read_labels")
        notes.append(Message("mask-values", cause, cure).about(name))
    ours = directions(file.affine)
    theirs = image.file and directions(image.file.affine)
    if ours and theirs and not np.allclose(ours, theirs, atol=_SAME_COSINE):
        cause = "the axes of its file point other ways than the image's"
        how = Option("lcv.read_labels"), "(path, like=lcv.reader.load_image"
        turn = *how, "(scan)) turns it to match"
        notes.append(Message("mask-position", cause, turn).about(name))
    return value


def _spacing_notes(axes: FileAxes, takes_spacing: bool) -> list[Message]:
    calibration, cure = axes.calibration, ("give it as ", Option("spacing"))
    notes = []
    if calibration and calibration.caveat:
        cause = f"a pixel is taken as {calibration}, but {calibration.caveat}"
        better = "give a better size as ", Option("spacing")
        notes.append(Message("spacing-doubtful", cause, better))
    if not takes_spacing and calibration and not calibration.is_square:
        cures = use_general(", which take that into account")
        cause = "the file's pixels are not square"
        notes.append(Message("spacing-ignored", cause, *cures))
    elif takes_spacing and axes.spacing_lost:
        cause = (
            "the file's pixels are not square, but the array was resampled, "
            "so their size is unknown"
        )
        notes.append(Message("spacing-unknown", cause, cure))
    elif takes_spacing and calibration and calibration.guessed:
        cause = (
            "the distance between slices is not given, and is taken to be a "
            "pixel's width"
        )
        notes.append(Message("spacing-unknown", cause, cure))
    return notes
