# SPDX-License-Identifier: BSD-3-Clause
"""What a run will need of memory, and its refusal if that is not free.

``python -m benchmarks.memory`` holds the estimate against measured peaks.
"""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lcv.core.method import Memory
from lcv.errors import InputError
from lcv.methods import METHODS
from lcv.runs.memory import free as free_memory
from lcv.runs.memory.image_size import Size, image_size
from lcv.runs.settings import Settings

_DRAWING = Memory(30, per_channel=10)
_KEPT = 3  # bytes a pixel of the first result, held during the comparison
_MEGABYTE = 1e6
_PROCESS = 80 * _MEGABYTE  # Python with NumPy and SciPy
_PLOTTING = 30 * _MEGABYTE  # matplotlib, and the overview's sheet


def needed(size: Size, settings: Settings) -> float:
    """The bytes that a run adds to a process, at its peak."""
    method, phases = settings.options["method"], settings.options["phases"]
    stages = [METHODS[method].memory.per_pixel(size.channels, phases)]
    if settings.labels_only:
        return size.pixels * max(stages)
    stages.append(_DRAWING.per_pixel(size.channels, phases))
    if settings.compare:
        plain = METHODS[METHODS[method].chan_vese or method].memory
        stages.append(_KEPT + plain.per_pixel(size.channels, phases))
    return _PLOTTING + size.pixels * max(stages)


def for_worker(image: Path, settings: Settings) -> float:
    """The bytes of a new process that runs ``image``."""
    size = image_size(image, settings)
    return _PROCESS + (needed(size, settings) if size else 0)


def check(image: Path, settings: Settings) -> None:
    """Refuse a run that cannot fit, before its image is decoded."""
    if (size := image_size(image, settings)) is None:
        return
    need, free = needed(size, settings), free_memory.for_process()
    if need <= free:
        return
    sides = " x ".join(map(str, reversed(size.shape)))
    *cures, last = _cures(size, settings, free)
    raise InputError(
        f"{os.path.basename(image)!r} ({sides}) needs about {_amount(need)} "
        f"of memory, and {_amount(free)} is free; {', '.join(cures)}, or {last}"
    )


def _cures(size: Size, settings: Settings, free: float) -> Iterator[str]:
    """Those that would be enough, and the two that always are."""
    two_phases = settings.options | {"phases": 2}
    lighter = {
        "use --no-compare": (size, replace(settings, compare=False)),
        "use --labels-only": (size, replace(settings, labels_only=True)),
        "take one channel with --channel N": (Size(size.shape, 1), settings),
        "ask for fewer phases": (size, replace(settings, options=two_phases)),
        "run the slices one by one with --each-page": (
            Size(size.shape[-2:], size.channels),
            settings,
        ),
    }
    for cure, run in lighter.items():
        if needed(*run) <= free and not (settings.stack and "--each" in cure):
            yield cure
    fixed = needed(Size((0,), size.channels), settings)
    share = (free - fixed) / (needed(size, settings) - fixed)
    if (percent := math.floor(100 * share)) > 0:
        yield f"crop or shrink it to {percent}% of its pixels"
    else:
        yield "crop or shrink it"
    yield "free more memory"


def _amount(count: float) -> str:
    megabytes = max(count, 0) / _MEGABYTE
    if megabytes < 1000:
        return f"{megabytes:.0f} MB"
    return f"{megabytes / 1000:.1f} GB"
