# SPDX-License-Identifier: BSD-3-Clause
"""Read a ``run.json`` back, and name whatever is wrong with it."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from lcv.core.diagnostics import STAYED_ON_START
from lcv.core.messages import Clause
from lcv.core.parameters import Parameters
from lcv.errors import InputError
from lcv.form.presets import CUSTOM, SUGGEST, keywords
from lcv.methods import METHODS, OPTIONS
from lcv.reader.files import open_file
from lcv.runs.record.write import FORMAT_VERSION, Record
from lcv.runs.settings import RUN_OPTIONS, Settings, choose

_LARGEST = 1 << 22  # bytes; a record has a few thousand
_WORDS = {
    dict: "an object",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    str: "text",
    type(None): "null",
}
_SETTINGS = {"options": (dict,)} | {k: o.types for k, o in RUN_OPTIONS.items()}
#: How many of the settings, from the first, every record of a format has.
_REQUIRED = {1: 8, 2: 12, 3: 21}


def load(path: Path) -> tuple[Record, Settings]:
    """Read a record, and the settings that repeat its run."""
    with open_file(path) as file:
        record = _parse(file.read(_LARGEST))
        _check(record, "format_version", (int,))
        if (version := record["format_version"]) > FORMAT_VERSION:
            cause = f"it has format version {version}, from a later release"
            raise InputError(cause, "upgrade lcv", code="later-record")
        if version < 1:
            raise _damaged(f"its 'format_version' is {version}")
        for key in "settings", "input", "files":
            _check(record, key, (dict,))
        _add_codes(record)
        return record, _settings(record["settings"], _REQUIRED[version])


def _add_codes(record: Record) -> None:
    """Formats 1 and 2 lack codes. Only this one is ever read, so infer it."""
    if isinstance(comparison := record.get("comparison"), dict):
        stuck = "checkerboard start" in str(comparison.get("warnings"))
        comparison.setdefault("warning_codes", [STAYED_ON_START] * stuck)


def _damaged(cause: Clause) -> InputError:
    cures = "correct it", "name the run.json of a folder of results"
    return InputError(cause, *cures, code="damaged-record")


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


def _check(part: Mapping[str, Any], path: str, types: Collection[type]) -> None:
    """Check the value at the last key of a dotted ``path``."""
    if (key := path.rpartition(".")[2]) not in part:
        raise _damaged(f"it has no {path!r}")
    if type(part[key]) not in types:
        wanted = " or ".join(_WORDS[kind] for kind in types)
        found = json.dumps(part[key])[:40]
        raise _damaged(f"its {path!r} is {found}, not {wanted}")


def _settings(stored: Mapping[str, Any], required: int) -> Settings:
    for key in (*list(_SETTINGS)[:required], *stored):
        if key not in _SETTINGS:
            raise _damaged(f"its {f'settings.{key}'!r} is not a known setting")
        _check(stored, f"settings.{key}", _SETTINGS[key])
    options = stored["options"]
    _check(options, "settings.options.method", (str,))
    for key in (*_always_stored(options["method"], stored), *options):
        path = f"settings.options.{key}"
        if key not in OPTIONS:
            raise _damaged(f"its {path!r} is not a known setting")
        if key not in options:
            raise _damaged(f"it has no {path!r}")
        if options[key] is None:
            raise _damaged(f"its {path!r} is null")
    try:
        return Settings(**stored)
    except InputError as error:
        cause = "in 'settings.options', ", error.message.cause
        raise _damaged(cause) from error


def _always_stored(method: str, stored: Mapping[str, Any]) -> list[str]:
    """The options in every record of a method: a missing one is damage."""
    if method not in METHODS:  # which ``Settings`` will say
        return []
    preset = SUGGEST if stored.get("suggest") else CUSTOM
    usual = keywords(choose({"method": method, "preset": preset}))
    return [key for key in Parameters.checks() if key in usual]
