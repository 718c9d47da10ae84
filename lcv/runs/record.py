# SPDX-License-Identifier: BSD-3-Clause
"""``run.json``: what was run on what, and what came out."""

import json
import platform
from dataclasses import asdict, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from lcv.errors import InputError
from lcv.reader import file_checksum
from lcv.reader.formats import open_file
from lcv.rendering.encode import MARK
from lcv.result import Segmentation
from lcv.runs.run import Run
from lcv.runs.settings import Settings
from lcv.runs.wording import Place
from lcv.version import __version__

FORMAT_VERSION = 2
NAME = "run.json"
Record = dict[str, Any]
_LARGEST = 1 << 22  # bytes; a record has a few thousand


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


def side_checksums(settings: Settings) -> dict[str, str | None]:
    """The checksums of the mask and of the start."""
    paths = {"mask_sha256": settings.mask, "init_sha256": settings.init}
    return {key: path and file_checksum(path) for key, path in paths.items()}


def dump(record: Record) -> bytes:
    """The bytes of the file."""
    return json.dumps(record, indent=2, allow_nan=False).encode() + b"\n"


def load(path: Path) -> tuple[Record, Settings]:
    """Read a record and the settings that repeat its run."""
    with open_file(path) as file:
        try:
            record = json.loads(file.read(_LARGEST))
            if record["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"it has format version {record['format_version']}, from "
                    "a later release; upgrade lcv"
                )
            settings = Settings(**record["settings"])
            record["files"] = dict(record["files"])
            record["input"] = dict(record["input"])
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise InputError(
                "it is not a whole run.json of this program; name the one in "
                "a folder of results"
            ) from error
    return record, settings


def differences(record: Record, image: Path, settings: Settings) -> list[str]:
    """Which of "image", "mask" and "init" are not the recorded files."""
    now = {"sha256": file_checksum(image), **side_checksums(settings)}
    names = ("image", "mask", "init")
    return [
        name
        for name, (key, value) in zip(names, now.items(), strict=True)
        if record["input"].get(key) != value
    ]


def finished(folder: Path, image: Path, settings: Settings) -> Record | None:
    """The record in ``folder``, if it is a whole result of just this run."""
    try:
        record, old = load(folder / NAME)
        # Paths and limits change no result, and pictures include the labels.
        old = replace(
            old,
            mask=settings.mask,
            init=settings.init,
            max_pixels=settings.max_pixels,
        )
        if settings.labels_only:
            old = replace(old, labels_only=True, compare=settings.compare)
        whole = all(
            (folder / name).stat().st_size == size
            for name, size in record["files"].items()
        )
        same = old == settings and not differences(record, image, settings)
    except (InputError, OSError):
        return None
    return record if whole and same else None
