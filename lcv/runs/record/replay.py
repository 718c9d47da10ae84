# SPDX-License-Identifier: BSD-3-Clause
"""Hold a run against the record of an earlier one: to replay, or to resume."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from lcv.errors import InputError
from lcv.reader import file_checksum
from lcv.runs.record import read as stored
from lcv.runs.record import write as record
from lcv.runs.record.write import Record
from lcv.runs.settings import Settings


class _Change(NamedTuple):
    """How a method's result may differ from that of an earlier release."""

    share: float  # of the pixels
    words: str


# The methods that have changed, by the format that the release wrote.
_CHANGES = {
    (1, "auto"): _Change(
        1.0,
        "method auto has changed since release 1.0 wrote this record, so the "
        "result may differ, and values that you did not give are estimated "
        "afresh",
    ),
    (1, "descent"): _Change(
        0.01,
        "method descent has changed slightly since release 1.0 wrote this "
        "record, so up to about 1% of the pixels may differ",
    ),
}
# What a batch's summary reads from a record.
_OUTCOME = {
    "status": str,
    "iterations": int,
    "areas": list,
    "means": list,
    "warnings": list,
}


def other_files(old: Record, image: Path, settings: Settings) -> Iterator[str]:
    """A warning for each input that is not the recorded file."""
    now = {"sha256": file_checksum(image), **record.side_checksums(settings)}
    for name, key in zip(("image", "mask", "init"), now, strict=True):
        if old["input"].get(key) != now[key]:
            yield (
                f"the checksum of the {name} differs from the recorded one, "
                "so this is not the same run"
            )


def other_method(old: Record) -> Iterator[str]:
    """A warning if the method has changed since the record was written."""
    if change := _change(old):
        yield change.words


def other_outcome(old: Record, new: Record) -> Iterator[str]:
    """How a replay on the same files differs, beyond a change of method."""
    change = _change(old)
    before = old.get("parameters")
    if isinstance(before, dict) and not change:
        after = json.loads(json.dumps(new["parameters"]))  # tuples as lists
        for name, value in before.items():
            if value != after.get(name):
                yield (
                    f"the replay took {name} = {after.get(name)} from "
                    f"'settings', but 'parameters' has {json.dumps(value)}"
                )
    if _moved(old.get("areas"), new["areas"]) > (change.share if change else 0):
        yield (
            f"the phases have the areas {new['areas']} and not the recorded "
            f"{json.dumps(old.get('areas'))}; the record was edited, or "
            "another release read the files differently"
        )


def _change(old: Record) -> _Change | None:
    method = old["settings"]["options"]["method"]
    return _CHANGES.get((old["format_version"], method))


def _moved(before: Any, after: list[int]) -> float:
    """The least share of the pixels that must have changed phase."""
    try:
        stayed = sum(map(min, zip(before, after, strict=True)))
        return 1 - stayed / max(sum(before), sum(after))
    except (TypeError, ValueError):  # no areas, or of other phases
        return 1.0


def _is_outdated(old: Record) -> bool:
    """Whether the same settings now mean another run."""
    # Release 1.0 read a start as it is displayed, and not as it is stored.
    had_start = old["format_version"] == 1 and old["settings"]["init"]
    return bool(_change(old) or had_start)


def _has_outcome(old: Record) -> bool:
    """Whether a batch's summary can be made from a record."""
    if old["settings"].get("measure"):
        objects = old.get("objects")
        if not (isinstance(objects, dict) and "counts" in objects):
            return False
    return all(type(old.get(key)) is kind for key, kind in _OUTCOME.items())


def finished(folder: Path, image: Path, settings: Settings) -> Record | None:
    """The record in ``folder``, if it is a whole result of just this run."""
    try:
        old, asked = stored.load(folder / record.NAME)
        # Paths and limits change no result, and more files include fewer.
        asked = replace(
            asked,
            mask=settings.mask,
            init=settings.init,
            max_pixels=settings.max_pixels,
            measure=asked.measure and settings.measure,
        )
        if settings.labels_only:
            asked = replace(asked, labels_only=True, compare=settings.compare)
        done = (
            asked == settings
            and not _is_outdated(old)
            and _has_outcome(old)
            and all(
                (folder / name).stat().st_size == size
                for name, size in old["files"].items()
            )
            and not any(other_files(old, image, settings))
        )
    except (InputError, OSError):
        return None
    return old if done else None
