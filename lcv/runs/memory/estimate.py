# SPDX-License-Identifier: BSD-3-Clause
"""What a run will need of memory, and its refusal if that is not free.

``python -m benchmarks.memory`` holds the estimate against measured peaks.
"""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from lcv.core.messages import Clause, Flag, option, use
from lcv.core.method import Memory
from lcv.errors import InputError
from lcv.methods import METHODS
from lcv.reader import Header, read_header
from lcv.runs.memory.free import for_process
from lcv.runs.settings import Settings

_DRAWING = Memory(30, per_channel=10)
_KEPT = 3  # bytes a pixel of the first result, held during the comparison
# On a photograph, whose objects are many and ragged, or as large as the image.
_MEASURING, _SPLITTING = Memory(116, per_channel=4), Memory(166, per_channel=4)
_SEARCHING = 8  # bytes a pixel of the reference and the best trial so far
_MEGABYTE = 1e6
_PROCESS = 80 * _MEGABYTE  # Python with NumPy and SciPy
_PLOTTING = 30 * _MEGABYTE  # matplotlib, and the overview's sheet


def needed(size: Header, settings: Settings) -> float:
    """The bytes that a run adds to a process, at its peak."""
    method, phases = settings.options["method"], settings.options["phases"]
    pixels, channels = math.prod(size.shape), size.channels
    stages = [METHODS[method].memory.per_pixel(channels, phases)]
    stages[0] += _SEARCHING * settings.suggest
    if settings.measure:
        stage = _SPLITTING if settings.split else _MEASURING
        stages.append(stage.per_pixel(channels, phases))
    if settings.labels_only:
        return pixels * max(stages)
    stages.append(_DRAWING.per_pixel(channels, phases))
    if settings.compare:
        plain = METHODS[METHODS[method].chan_vese or method].memory
        stages.append(_KEPT + plain.per_pixel(channels, phases))
    return _PLOTTING + pixels * max(stages)


def _size(image: Path, settings: Settings) -> Header:
    try:
        return read_header(image, **settings.reading)
    except InputError:  # its run will fail, and give the reason
        return Header((0,))


def for_worker(image: Path, settings: Settings) -> float:
    """The bytes of a new process that runs ``image``."""
    return _PROCESS + needed(_size(image, settings), settings)


def check(image: Path, settings: Settings) -> None:
    """Refuse a run that cannot fit, before its image is decoded."""
    size = _size(image, settings)
    need, free = needed(size, settings), for_process()
    if need <= free or 0 in size.shape:
        return
    sides = " x ".join(map(str, reversed(size.shape)))
    raise InputError(
        f"{os.path.basename(image)!r} ({sides}) needs about {_amount(need)} "
        f"of memory, and {_amount(free)} is free",
        *_cures(size, settings, free),
        code="out-of-memory",
    )


def _cures(size: Header, settings: Settings, free: float) -> Iterator[Clause]:
    """Those that would be enough, and the two that always are."""

    def fits(size: Header = size, **changes: Any) -> bool:
        return needed(size, replace(settings, **changes)) <= free

    if fits(compare=False):
        yield use("compare", False)
    if fits(labels_only=True):
        yield use("labels_only")
    if fits(measure=False):
        yield "leave out ", option("measure")
    if fits(replace(size, channels=1)):
        yield "take one channel with ", option("channel")
    if fits(options=settings.options | {"phases": 2}):
        yield "ask for fewer phases"
    if fits(replace(size, shape=size.shape[-2:])) and not settings.stack:
        yield "run the slices one by one with ", Flag("each_page")
    fixed = needed(replace(size, shape=(0,)), settings)
    share = (free - fixed) / (needed(size, settings) - fixed)
    percent = math.floor(100 * share)
    yield "crop or shrink it" + f" to {percent}% of its pixels" * (percent > 0)
    yield "free more memory"


def _amount(count: float) -> str:
    megabytes = max(count, 0) / _MEGABYTE
    if megabytes < 1000:
        return f"{megabytes:.0f} MB"
    return f"{megabytes / 1000:.1f} GB"
