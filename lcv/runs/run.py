# SPDX-License-Identifier: BSD-3-Clause
"""Read a file and segment it, with the Chan-Vese comparison if asked."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lcv.api import quietly
from lcv.errors import SegmentationWarning
from lcv.methods import METHODS
from lcv.reader import ImageFile, load_image, read_labels
from lcv.rendering.evolution import Evolution
from lcv.result import Segmentation
from lcv.runs.settings import Settings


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

    @property
    def notices(self) -> list[str]:
        """The warnings, then what only the comparison has to say."""
        others = self.comparison.warnings if self.comparison else ()
        return [
            *self.warnings,
            *(
                f"in the Chan-Vese comparison, {doubt}"
                for doubt in others
                if doubt not in self.warnings
            ),
        ]


def compute(
    path: Path, settings: Settings, checkpoint: Callable[[], None] | None = None
) -> Run:
    """Segment one file. Nothing is written, printed or warned.

    ``checkpoint`` is called after each pass, and may raise to end the run.
    """
    general = METHODS[settings.options["method"]].general
    image = load_image(
        path,
        page=settings.page,
        channel=settings.channel,
        stack=general,
        max_pixels=settings.max_pixels,
    )
    notes = list(image.notes)
    options = _options(image, settings, notes)
    evolution = Evolution(options.get("spacing"))
    pictures = not settings.labels_only
    comparison = None

    def watch(n: int, labels: np.ndarray) -> None:
        if checkpoint:
            checkpoint()
        if pictures:
            evolution(n, labels)

    result = quietly(
        image.pixels,
        track_energy=pictures,
        callback=watch if pictures or checkpoint else None,
        **options,
    )
    notes += result.warnings
    if pictures and settings.compare:
        options["callback"] = checkpoint and (lambda *_: checkpoint())
        comparison = _chan_vese(image, options, result, notes)
    return Run(
        path.name, settings, image, result, comparison, evolution, tuple(notes)
    )


def _options(
    image: ImageFile, settings: Settings, notes: list[str]
) -> dict[str, Any]:
    """The keywords of ``segment``, completed by what the files say."""
    options = dict(settings.options)
    options["channel_axis"] = image.channel_axis
    three = image.channel_axis and image.pixels.shape[-1] == 3
    if three and not image.rgb and options["color_space"] == "lab":
        options["color_space"] = "rgb"
        notes.append("the channels are not RGB, so they are not turned to Lab")
    if image.spacing and options.get("spacing") is None:
        if METHODS[options["method"]].general:
            options["spacing"] = image.spacing
        elif len(set(image.spacing)) > 1:
            notes.append(
                "the file's pixels are not square; methods 'descent' and "
                "'auto' take that into account"
            )
    for name, path in ("mask", settings.mask), ("init", settings.init):
        if path is not None:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", SegmentationWarning)
                options[name] = read_labels(
                    path, max_pixels=settings.max_pixels
                )
            notes += [f"{name}: {warning.message}" for warning in caught]
    return options


def _chan_vese(
    image: ImageFile,
    options: dict[str, Any],
    result: Segmentation,
    notes: list[str],
) -> Segmentation | None:
    """The same run with beta = 0, and with constant levels if it was "auto"."""
    used = result.parameters
    plain: dict[str, Any] = options | {"beta": 0}
    if used["method"] == "auto":
        plain |= {"method": "descent", "lam": None, "dt": None}
    elif used["beta"] == 0:
        return result
    elif used["lam"] == 0:
        notes.append("lambda is 0, so there is no Chan-Vese comparison")
        return None
    return quietly(image.pixels, **plain)
