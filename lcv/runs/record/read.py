# SPDX-License-Identifier: BSD-3-Clause
"""Read a ``run.json`` back, and name whatever is wrong with it."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from lcv.errors import InputError
from lcv.methods import OPTIONS
from lcv.reader.files import open_file
from lcv.runs.record.write import FORMAT_VERSION, Record
from lcv.runs.settings import Settings

_LARGEST = 1 << 22  # bytes; a record has a few thousand
_NULL = type(None)
_Types = Mapping[str, tuple[type, ...]]
_WORDS = {
    dict: "an object",
    int: "a whole number",
    bool: "true or false",
    str: "text",
    _NULL: "null",
}
_PARTS: _Types = {"settings": (dict,), "input": (dict,), "files": (dict,)}
_SETTINGS_OF_FORMAT_1: _Types = {
    "options": (dict,),
    "compare": (bool,),
    "labels_only": (bool,),
    "page": (int, _NULL),
    "channel": (int, _NULL),
    "mask": (str, _NULL),
    "init": (str, _NULL),
    "max_pixels": (int,),
}
_SETTINGS_OF_FORMAT_2: _Types = {
    **_SETTINGS_OF_FORMAT_1,
    "suggest": (bool,),
    "measure": (bool,),
    "frame": (int, _NULL),
    "stack": (bool,),
}
_ALWAYS_STORED = ("method", "phases", "color_space", "rescale", "max_iter")


def load(path: Path) -> tuple[Record, Settings]:
    """Read a record, and the settings that repeat its run."""
    with open_file(path) as file:
        record = _parse(file.read(_LARGEST))
        _check(record, {"format_version": (int,)})
        version = record["format_version"]
        if version > FORMAT_VERSION:
            raise InputError(
                f"it has format version {version}, from a later release; "
                "upgrade lcv"
            )
        if version < 1:
            raise _damaged(f"its 'format_version' is {version}")
        _check(record, _PARTS)
        types = _SETTINGS_OF_FORMAT_1 if version == 1 else _SETTINGS_OF_FORMAT_2
        _check(record["settings"], types, "settings.")
        _check_known(record["settings"], _SETTINGS_OF_FORMAT_2, "settings.")
        _check_options(record["settings"])
        try:
            return record, Settings(**record["settings"])
        except InputError as error:
            cause = str(error).partition("; ")[0]
            raise _damaged(f"in 'settings.options', {cause}") from error


def _damaged(cause: str) -> InputError:
    return InputError(
        f"{cause}; correct it, or name the run.json of a folder of results"
    )


def _parse(content: bytes) -> Record:
    """``json`` itself detects a byte-order mark, UTF-16 and UTF-32."""
    if not content.strip():
        raise _damaged("it is empty")
    try:
        record = json.loads(content)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        cut = error.pos >= len(error.doc.rstrip()) or "Unterm" in error.msg
        problem = "cut short" if cut else f"not valid JSON ({error.msg})"
        raise _damaged(f"it is {problem} at {where}") from error
    except UnicodeError as error:
        raise _damaged("it is not text in UTF-8 or UTF-16") from error
    except (ValueError, RecursionError) as error:
        raise _damaged(f"it is not valid JSON ({error})") from error
    if not isinstance(record, dict):
        raise _damaged("it is not a JSON object")
    return record


def _check(part: Mapping[str, Any], types: _Types, prefix: str = "") -> None:
    for key, allowed in types.items():
        if key not in part:
            raise _damaged(f"it has no {prefix + key!r}")
        if type(part[key]) not in allowed:
            wanted = " or ".join(_WORDS[kind] for kind in allowed)
            found = json.dumps(part[key])[:40]
            raise _damaged(f"its {prefix + key!r} is {found}, not {wanted}")


def _check_known(
    part: Mapping[str, Any], known: Collection[str], prefix: str
) -> None:
    for key in part:
        if key not in known:
            raise _damaged(f"its {prefix + key!r} is not a known setting")


def _check_options(settings: Mapping[str, Any]) -> None:
    """``segment`` has a default for a null or a gap, but no record has one."""
    options, prefix = settings["options"], "settings.options."
    _check_known(options, list(OPTIONS), prefix)
    for key in (*_ALWAYS_STORED, *_weights_stored(settings), *options):
        if key not in options:
            raise _damaged(f"it has no {prefix + key!r}")
        if options[key] is None:
            raise _damaged(f"its {prefix + key!r} is null")


def _weights_stored(settings: Mapping[str, Any]) -> tuple[str, ...]:
    """The weights that such a run neither estimates nor searches for."""
    method = settings["options"].get("method")
    if method not in ("paper", "descent", "fd"):
        return ()
    if settings.get("suggest"):
        return ("sigma",)
    if method == "fd":  # its dt is stored only if it was typed
        return ("lam", "beta", "sigma")
    return ("lam", "beta", "dt", "sigma")
