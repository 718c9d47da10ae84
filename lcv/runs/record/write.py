# SPDX-License-Identifier: BSD-3-Clause
"""``run.json``: what was run on what, and what came out."""

import json
import platform
from collections.abc import Callable, Sequence
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from lcv.core.messages import Message
from lcv.reader import file_checksum
from lcv.rendering.encode import MARK
from lcv.result import Segmentation
from lcv.runs.run import Run
from lcv.runs.settings import Settings
from lcv.version import __version__

FORMAT_VERSION = 3
NAME = "run.json"
#: The outputs that hold an input again, the truest first.
COPIES = {
    "strokes": ("strokes_used.png", "strokes_used.tif"),
    "guide": ("guide_used.npz", "guide.npz"),
}
COPY_NAMES = [name for names in COPIES.values() for name in names]
Record = dict[str, Any]


def store(
    run: Run,
    folder: Path,
    files: dict[str, int],
    objects: Record | None,
    word: Callable[[Message], str],
) -> Record:
    """Write the record of ``run`` beside its ``files``, which have these sizes.

    ``word`` spells each warning.
    """

    def outcome(result: Segmentation, warnings: Sequence[Message]) -> Record:
        return {
            "status": result.status,
            "iterations": result.iterations,
            "areas": result.areas.tolist(),
            "means": result.means.tolist(),
            "warnings": list(map(word, warnings)),
            "warning_codes": [warning.code for warning in warnings],
        }

    image, result, comparison = run.image, run.result, run.comparison
    libraries = {k: metadata.version(k) for k in ("numpy", "scipy", "pillow")}
    copies = [name for name in COPY_NAMES if name in files]
    size = result.calibration
    record = {
        "program": MARK,
        "format_version": FORMAT_VERSION,
        "input": {
            "name": run.name,
            "sha256": image.sha256,
            "shape": list(image.pixels.shape),
            "dtype": str(image.pixels.dtype),
            "transparency_composited_on": image.background,
            **file_checksums(run.settings),
            "mask_share": run.mask_share,
            "pixel_size": size and asdict(size) | {"text": str(size)},
            "legend": run.strokes and run.strokes.legend,
            "copies": {name: file_checksum(folder / name) for name in copies},
        },
        "settings": asdict(run.settings),
        "parameters": result.parameters,
        "versions": {
            "lcv": __version__,
            "python": platform.python_version(),
            **libraries,
        },
        **outcome(result, run.warnings),
        "energy": None if run.settings.labels_only else result.energy,
        "objects": objects,
        "comparison": comparison and outcome(comparison, comparison.warnings),
        "files": files,
    }
    text = json.dumps(record, indent=2, allow_nan=False)
    (folder / NAME).write_bytes(text.encode() + b"\n")
    return json.loads(text)  # just as a later run would read it


def file_checksums(settings: Settings) -> dict[str, str | None]:
    """The checksum of each file but the image, such as the mask."""
    paths = settings.of_role("file").items()
    return {f"{name}_sha256": p and file_checksum(p) for name, p in paths}
