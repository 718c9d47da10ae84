# SPDX-License-Identifier: BSD-3-Clause
"""Read a file and segment it, with the Chan-Vese comparison if asked."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lcv.api import Callback, quietly
from lcv.core.diagnostics import stayed_on_start
from lcv.methods import METHODS
from lcv.reader import ImageFile, load_image, load_labels, load_stack
from lcv.rendering.evolution import Evolution
from lcv.result import Segmentation
from lcv.runs.memory import estimate as memory
from lcv.runs.settings import Settings
from lcv.suggestion import suggest

#: Is told each stage and pass of a run in words, and may raise to end it.
Watcher = Callable[[str], None]


@dataclass(frozen=True, eq=False)
class Run:
    """All that the outputs are made from."""

    name: str
    settings: Settings
    image: ImageFile
    result: Segmentation
    comparison: Segmentation | None
    evolution: Evolution
    #: What the user should know: choices made for them, then doubts.
    warnings: tuple[str, ...]
    #: The share of the pixels that the mask keeps, if there is one.
    mask_share: float | None = None

    @property
    def comparison_stuck(self) -> bool:
        """Whether the comparison is still its checkerboard start."""
        return bool(
            self.comparison and stayed_on_start(self.comparison.warnings)
        )


def compute(
    path: Path, settings: Settings, watch: Watcher | None = None
) -> Run:
    """Segment one file. Nothing is written, printed or warned."""
    memory.check(path, settings)
    image = load(path, settings)
    notes = list(image.notes)
    options = _options(image, settings, notes)
    if settings.suggest:
        callback = _callback("searching for values", watch)
        options |= suggest(image.array, callback=callback, **options)
    pictures = not settings.labels_only
    takes_spacing = METHODS[options["method"]].general
    from_file = image.spacing if takes_spacing else None
    evolution = Evolution(options.get("spacing") or from_file)
    result = quietly(
        image.array,
        track_energy=pictures,
        callback=_callback(
            "segmenting", watch, evolution if pictures else None
        ),
        **options,
    )
    notes += result.warnings
    comparison = None
    if pictures and settings.compare:
        options["callback"] = _callback("comparing with Chan-Vese", watch)
        comparison = _chan_vese(image, options, result, notes)
    mask = options.get("mask")
    share = None if mask is None else np.count_nonzero(mask) / mask.size
    return Run(
        os.path.basename(os.path.abspath(path)),  # a stack may be "."
        settings,
        image,
        result,
        comparison,
        evolution,
        tuple(notes),
        share,
    )


def load(path: Path, settings: Settings) -> ImageFile:
    """The image, or the part of it that ``settings`` ask for."""
    part: dict[str, Any] = {
        "page": settings.page,
        "channel": settings.channel,
        "max_pixels": settings.max_pixels,
    }
    if settings.stack:
        return load_stack(path, **part)
    stack = settings.pages_are_slices
    return load_image(path, frame=settings.frame, stack=stack, **part)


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


def _options(
    image: ImageFile, settings: Settings, notes: list[str]
) -> dict[str, Any]:
    """The keywords of ``segment``, with the mask and the start read."""
    options = dict(settings.options)
    for name, path in ("mask", settings.mask), ("init", settings.init):
        if path is not None:
            read = load_labels(path, like=image, max_pixels=settings.max_pixels)
            options[name] = read.values
            notes += [f"{name}: {note}" for note in read.notes]
    return options


def _chan_vese(
    image: ImageFile,
    options: dict[str, Any],
    result: Segmentation,
    notes: list[str],
) -> Segmentation | None:
    """The same run with beta = 0, by a method that is then Chan-Vese."""
    used = result.parameters
    plain: dict[str, Any] = options | {"beta": 0}
    if method := METHODS[used["method"]].chan_vese:
        own = "lam", "dt", "sigma", "objects", "kind", "sensitivity"
        plain |= {"method": method, **dict.fromkeys(own)}
    elif used["beta"] == 0:
        return result
    elif used["lam"] == 0:
        notes.append("lambda is 0, so there is no Chan-Vese comparison")
        return None
    return quietly(image.array, **plain)
