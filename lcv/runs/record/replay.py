# SPDX-License-Identifier: BSD-3-Clause
"""Hold a run against the record of an earlier one: to replay, or to resume."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from lcv.core.messages import Message
from lcv.errors import InputError
from lcv.methods import METHODS
from lcv.reader import file_checksum
from lcv.runs.record import read
from lcv.runs.record.write import COPIES, NAME, Record, file_checksums
from lcv.runs.settings import Settings

# What a batch's summary reads from a record.
_SUMMARISED = {
    "status": str,
    "iterations": int,
    "areas": list,
    "means": list,
    "warnings": list,
}


def other_files(old: Record, image: Path, settings: Settings) -> Iterator[str]:
    """A warning for each input that is not the recorded file."""
    now = {"sha256": file_checksum(image), **file_checksums(settings)}
    names = "image", *settings.of_role("file")
    for name, key in zip(names, now, strict=True):
        if now[key] not in (old["input"].get(key), *_copies(old).values()):
            yield Message(
                "other-input",
                f"the checksum of the {name} differs from the recorded one, "
                "so this is not the same run",
            )


def as_recorded(old: Record, folder: Path, settings: Settings) -> Settings:
    """The settings, with the copies in ``folder`` of the strokes and guide.

    An earlier release's search is not made again, since it has changed.
    """
    used, searched = old.get("parameters"), ("lam", "beta", "dt")
    changes: dict[str, Any] = {}
    if settings.suggest and old["format_version"] < 3 and type(used) is dict:
        found = {name: used[name] for name in searched if name in used}
        changes = {"options": found | settings.options, "suggest": False}
    for name, choices in COPIES.items():
        copies = [folder.absolute() / k for k in choices if k in _copies(old)]
        if getattr(settings, name) and copies and copies[0].exists():
            changes[name] = str(copies[0])
    return replace(settings, **changes)


def _copies(old: Record) -> dict[str, str]:
    copies = old["input"].get("copies")
    return copies if isinstance(copies, dict) else {}


def other_outcome(old: Record, new: Record) -> Iterator[Message]:
    """How a replay on the same files differs, beyond a change of method."""
    share, changed = method_change(old)
    before = old.get("parameters")
    if isinstance(before, dict) and not changed:
        after = new["parameters"]
        for name, value in before.items():
            if value != after.get(name):
                yield Message(
                    "other-parameter",
                    f"the replay took {name} = {after.get(name)} from "
                    f"'settings', but 'parameters' has {json.dumps(value)}",
                )
    if _moved(old.get("areas"), new["areas"]) > share:
        yield Message(
            "other-areas",
            f"the phases have the areas {new['areas']} and not the recorded "
            f"{json.dumps(old.get('areas'))}; the record was edited, or "
            "another release read the files differently",
        )


def method_change(old: Record) -> tuple[float, list[Message]]:
    """The share of the pixels that may differ now, and the warning of it."""
    method, versions = old["settings"]["options"]["method"], old.get("versions")
    version = versions.get("lcv") if isinstance(versions, dict) else None
    release = ".".join(str(version).split(".")[:2])
    if old["format_version"] == 1:
        release = "1.0"
    if release not in METHODS[method].changed_since:
        return 0.0, []
    share, effect = METHODS[method].changed_since[release]
    cause = (
        f"method {method} has changed since release {release} wrote this "
        f"record, so {effect}"
    )
    return share, [Message("method-changed", cause)]


def _moved(before: Any, after: list[int]) -> float:
    """The least share of the pixels that must have changed phase."""
    try:
        stayed = sum(map(min, zip(before, after, strict=True)))
        return 1 - stayed / max(sum(before), sum(after))
    except (TypeError, ValueError):  # no areas, or of other phases
        return 1.0


def _can_be_kept(old: Record) -> bool:
    """Whether a record means the same run today, and can be summarised."""
    # Release 1.0 read a start as it is displayed, and not as it is stored.
    had_start = old["format_version"] == 1 and old["settings"]["init"]
    if had_start or method_change(old)[1]:
        return False
    if old["settings"].get("measure"):
        objects = old.get("objects")
        if not (isinstance(objects, dict) and "counts" in objects):
            return False
    return all(type(old.get(key)) is kind for key, kind in _SUMMARISED.items())


def finished(folder: Path, image: Path, settings: Settings) -> Record | None:
    """The record in ``folder``, if it is a whole result of just this run."""
    try:
        old, asked = read.load(folder / NAME)
        # Paths and limits change no result, and extra outputs do no harm.
        asked = replace(
            asked,
            measure=asked.measure and settings.measure,
            **settings.of_role("file", "limit"),
        )
        if settings.labels_only:
            asked = replace(asked, labels_only=True, compare=settings.compare)
        done = (
            asked == settings
            and _can_be_kept(old)
            and all(
                (folder / name).stat().st_size == size
                for name, size in old["files"].items()
            )
            and not any(other_files(old, image, settings))
        )
    except (InputError, OSError):
        return None
    return old if done else None
