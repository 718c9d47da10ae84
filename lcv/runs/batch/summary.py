# SPDX-License-Identifier: BSD-3-Clause
"""A batch's tables: a row for each image, and a row for each object."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from lcv.runs.batch.members import OBJECTS, Member

_FIRST = ["image", "folder", "status", "iterations"]
_LAST = ["warnings", "error"]


def table(members: Iterable[Member]) -> bytes:
    """The table of the images, in UTF-8."""
    rows = [_row(member) for member in members]
    others = [key for row in rows for key in row if key not in _LAST]
    header = {key: key for key in _FIRST + others + _LAST}
    return _lines(header, [header, *rows])


def objects(members: Sequence[Member]) -> Iterator[bytes]:
    """The members' tables of objects as one; in parts, since it may be long."""
    header = {key: key for key in ("file", "frame", "object")}
    for member in members:
        header |= {key: key for key in _objects_of(member).fieldnames or ()}
    yield _lines(header, [header])
    for member in members:
        chosen = member.page, member.settings.frame, member.settings.page
        frame = next((n for n in chosen if n is not None), 0)
        source = {"file": _text(str(member.image)), "frame": frame}
        yield _lines(header, (source | row for row in _objects_of(member)))


def _objects_of(member: Member) -> csv.DictReader:
    text = (member.folder / OBJECTS).read_text("utf-8")
    return csv.DictReader(io.StringIO(text))


def _lines(columns: Collection[str], rows: Iterable[dict[str, Any]]) -> bytes:
    csv.DictWriter(text := io.StringIO(), columns).writerows(rows)
    return text.getvalue().encode(errors="backslashreplace")


def _text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from reading a formula."""
    risky = text.lstrip().startswith(tuple("=+-@")) or text[:1].isspace()
    return f"'{text}" if risky else text


def _row(member: Member) -> dict[str, Any]:
    row: dict[str, Any] = {"image": _text(str(member.image))}
    if member.page is not None:
        row["page"] = member.page
    if (record := member.record) is None:
        return row | {"status": "failed", "error": _text(member.error)}
    row["folder"] = _text(member.folder.name)
    row |= {key: record[key] for key in ("status", "iterations")}
    row |= {f"area_{i}": area for i, area in enumerate(record["areas"], 1)}
    for i, mean in enumerate(record["means"], 1):
        if isinstance(mean, list):
            row |= {f"mean_{i}_channel_{k}": x for k, x in enumerate(mean)}
        else:
            row[f"mean_{i}"] = mean
    if found := record.get("objects"):
        row["objects"] = sum(found["counts"])
        row |= {f"objects_{i}": n for i, n in enumerate(found["counts"], 1)}
        row |= {f"removed_{k}": n for k, n in found.get("removed", {}).items()}
    return row | {"warnings": _text(" | ".join(record["warnings"]))}
