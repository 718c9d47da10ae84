# SPDX-License-Identifier: BSD-3-Clause
"""``run.json``: what was run on what, and what came out."""

import json
import platform
from collections.abc import Callable
from dataclasses import asdict
from importlib import metadata
from typing import Any

from lcv.reader import file_checksum
from lcv.rendering.encode import MARK
from lcv.result import Segmentation
from lcv.runs.run import Run
from lcv.runs.settings import Settings
from lcv.version import __version__

FORMAT_VERSION = 2
NAME = "run.json"
Record = dict[str, Any]


def describe(run: Run, files: dict[str, int]) -> Record:
    """The record of ``run``, whose other ``files`` have these sizes."""
    image, result, comparison = run.image, run.result, run.comparison
    libraries = {k: metadata.version(k) for k in ("numpy", "scipy", "pillow")}
    objects = None
    if run.settings.measure:
        objects = {"ground": result.ground, "counts": result.count_objects()}
    return {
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
        },
        "settings": asdict(run.settings),
        "parameters": result.parameters,
        "versions": {
            "lcv": __version__,
            "python": platform.python_version(),
            **libraries,
        },
        **_outcome(result),
        "energy": None if run.settings.labels_only else result.energy,
        "objects": objects,
        "warnings": run.warnings,
        "comparison": comparison
        and _outcome(comparison) | {"warnings": comparison.warnings},
        "files": files,
    }


def _outcome(result: Segmentation) -> Record:
    return {
        "status": result.status,
        "iterations": result.iterations,
        "areas": result.areas.tolist(),
        "means": result.means.tolist(),
    }


def file_checksums(settings: Settings) -> dict[str, str | None]:
    """The checksum of each file but the image, such as the mask."""
    paths = settings.of_role("file").items()
    return {f"{name}_sha256": p and file_checksum(p) for name, p in paths}


def dump(record: Record, word: Callable[[str], str]) -> bytes:
    """The bytes of the file, with each warning as ``word`` spells it."""

    def worded(part: Record) -> Record:
        return part | {"warnings": list(map(word, part["warnings"]))}

    if record["comparison"]:
        record = record | {"comparison": worded(record["comparison"])}
    text = json.dumps(worded(record), indent=2, allow_nan=False)
    return text.encode() + b"\n"
