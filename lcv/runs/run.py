# SPDX-License-Identifier: BSD-3-Clause
"""Read a file and segment it, with the Chan-Vese comparison if asked."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

import lcv
from lcv import reader
from lcv.api import Callback, quietly
from lcv.core.messages import Message
from lcv.methods import METHODS
from lcv.reader.files import open_file
from lcv.rendering.evolution import Evolution
from lcv.result import Segmentation
from lcv.runs.memory import estimate
from lcv.runs.settings import Settings

#: Is told each stage and pass of a run in words, and may raise to end it.
Watcher = Callable[[str], None]


@dataclass(frozen=True, eq=False)
class Run:
    """All that the outputs are made from."""

    name: str
    settings: Settings
    image: reader.ImageFile
    result: Segmentation
    #: The choices that were made for the user, then the result's warnings.
    warnings: list[Message]
    comparison: Segmentation | None = None
    evolution: Evolution | None = None
    #: The share of the pixels that the mask keeps, if there is one.
    mask_share: float | None = None
    strokes: reader.StrokesFile | None = None
    #: All the file's channels, where one was chosen and they are measured.
    channels: np.ndarray | None = None


def compute(
    path: Path, settings: Settings, watch: Watcher | None = None
) -> Run:
    """Segment one file. Nothing is written, printed or warned."""
    estimate.check(path, settings)
    image = whole = load(path, settings)
    if settings.channel is not None and (settings.measure or settings.strokes):
        whole = load(path, replace(settings, channel=None))
    if settings.rules:  # refused now, and not after a long run
        from lcv.measuring.objects import check

        check(settings.rules, image.calibration, len(image.shape))
    options, notes, strokes = dict(settings.options), list(image.notes), None
    limit, classes = settings.max_pixels, 0
    for name, file in ("mask", settings.mask), ("init", settings.init):
        if file:
            read = reader.load_labels(file, like=image, max_pixels=limit)
            options[name] = read.values
            notes += [note.about(name) for note in read.notes]
    if settings.guide:
        with open_file(settings.guide) as opened:
            options["guide"] = lcv.read_guide(opened)
        classes = options["guide"].classes
    if settings.strokes:
        strokes = reader.load_strokes(settings.strokes, whole, max_pixels=limit)
        options["strokes"] = strokes.values
        notes += [note.about("strokes") for note in strokes.notes]
        classes = max(classes, int(strokes.values.max()) + 1)
    if classes > options["phases"]:  # which the header could not tell
        more = settings.options | {"phases": classes}
        estimate.check(path, replace(settings, options=more))
    if settings.suggest:
        callback = _callback("searching for values", watch)
        array = image.array
        options |= lcv.suggest(array, start=True, callback=callback, **options)
    pictures = not settings.labels_only
    from_file = image.spacing if METHODS[options["method"]].general else None
    evolution = Evolution(options.get("spacing") or from_file)
    callback = _callback("segmenting", watch, evolution if pictures else None)
    result = quietly(
        image.array, track_energy=pictures, callback=callback, **options
    )
    notes += result.warnings
    comparison = None
    if pictures and settings.compare:
        options["callback"] = _callback("comparing with Chan-Vese", watch)
        options["tol"] = settings.options.get("tol")  # never a suggested one
        comparison = _chan_vese(image, options, result, notes)
    mask = options.get("mask")
    share = None if mask is None else np.count_nonzero(mask) / mask.size
    name = os.path.basename(os.path.abspath(path))  # a stack may be "."
    channels = whole.pixels if whole.pixels.ndim > image.pixels.ndim else None
    extras = comparison, evolution, share, strokes, channels
    return Run(name, settings, image, result, notes, *extras)


def load(path: Path, settings: Settings) -> reader.ImageFile:
    """The image, or the part of it that ``settings`` ask for."""
    part: dict[str, Any] = settings.reading | {"spacing": settings.pixel_size}
    if not settings.stack:
        return reader.load_image(path, **part)
    del part["frame"], part["level"], part["position"], part["stack"]
    return reader.load_stack(path, **part)


def _callback(
    stage: str, watch: Watcher | None, then: Callback | None = None
) -> Callback | None:
    """None if nobody listens, since a callback costs time on each pass."""
    if watch is None:
        return then

    def callback(n: int, labels: np.ndarray) -> None:
        watch(f"{stage}, pass {n}")
        if then is not None:
            then(n, labels)

    return callback


def _chan_vese(
    image: reader.ImageFile,
    options: dict[str, Any],
    result: Segmentation,
    notes: list[Message],
) -> Segmentation | None:
    """The same run with beta = 0, by a method that is then Chan-Vese."""
    used, row = result.parameters, METHODS[options["method"]]
    if row.chan_vese:  # which takes its own defaults
        own = *row.defaults, *row.inputs
        options = {k: v for k, v in options.items() if k not in own}
        options |= {"method": row.chan_vese, "phases": len(result.areas)}
    elif not used["beta"]:
        return result
    elif used["lam"] == 0:
        cause = "lambda is 0, so there is no Chan-Vese comparison"
        notes.append(Message("no-comparison", cause))
        return None
    return quietly(image.array, **options | {"beta": 0})
