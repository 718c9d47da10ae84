# SPDX-License-Identifier: BSD-3-Clause
"""``run.json``: what was run on what, and what came out."""

import json
import platform
from dataclasses import asdict
from importlib import metadata
from typing import Any

from lcv.reader import file_checksum
from lcv.rendering.encode import MARK
from lcv.result import Segmentation
from lcv.runs.run import Run
from lcv.runs.settings import Settings
from lcv.runs.wording import Place
from lcv.version import __version__

FORMAT_VERSION = 2
NAME = "run.json"
Record = dict[str, Any]


def describe(run: Run, files: dict[str, int], place: Place) -> Record:
    """The record of ``run``, whose other ``files`` have these sizes."""
    image, result, comparison = run.image, run.result, run.comparison
    libraries = {k: metadata.version(k) for k in ("numpy", "scipy", "pillow")}
    return {
        "program": MARK,
        "format_version": FORMAT_VERSION,
        "input": {
            "name": run.name,
            "sha256": image.sha256,
            "shape": list(image.pixels.shape),
            "dtype": str(image.pixels.dtype),
            "transparency_composited_on": image.background,
            **side_checksums(run.settings),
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
        "objects": _objects(result) if run.settings.measure else None,
        "warnings": list(map(place.word, run.warnings)),
        "comparison": comparison
        and _outcome(comparison)
        | {"warnings": list(map(place.word, comparison.warnings))},
        "files": files,
    }


def _outcome(result: Segmentation) -> Record:
    return {
        "status": result.status,
        "iterations": result.iterations,
        "areas": result.areas.tolist(),
        "means": result.means.tolist(),
    }


def _objects(result: Segmentation) -> Record:
    return {"ground": result.ground, "counts": result.count_objects()}


def side_checksums(settings: Settings) -> dict[str, str | None]:
    """The checksums of the mask and of the start."""
    paths = {"mask_sha256": settings.mask, "init_sha256": settings.init}
    return {key: path and file_checksum(path) for key, path in paths.items()}


def dump(record: Record) -> bytes:
    """The bytes of the file."""
    return json.dumps(record, indent=2, allow_nan=False).encode() + b"\n"
