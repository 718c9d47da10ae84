# SPDX-License-Identifier: BSD-3-Clause
"""``summary.csv``: a row for each image of a batch."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from lcv.runs.batch.members import Member
from lcv.runs.job import Front

_FIRST = ["image", "folder", "status", "iterations"]
_LAST = ["warnings", "error"]


def table(members: Iterable[Member], front: Front) -> bytes:
    """The table in UTF-8, with its messages in the words of ``front``."""
    rows = [_row(member, front) for member in members]
    others = [key for row in rows for key in row if key not in _LAST]
    text = io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(_FIRST + others + _LAST))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode(errors="backslashreplace")


def _text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from reading a formula."""
    risky = text.lstrip().startswith(tuple("=+-@")) or text[:1].isspace()
    return f"'{text}" if risky else text


def _row(member: Member, front: Front) -> dict[str, Any]:
    row: dict[str, Any] = {"image": _text(str(member.image))}
    if member.page is not None:
        row["page"] = member.page
    if (record := member.record) is None:
        error = front.word(member.error)
        return row | {"status": "failed", "error": _text(error)}
    row["folder"] = _text(member.folder.name)
    row |= {key: record[key] for key in ("status", "iterations")}
    row |= {f"area_{i}": area for i, area in enumerate(record["areas"], 1)}
    for i, mean in enumerate(record["means"], 1):
        if isinstance(mean, list):
            row |= {f"mean_{i}_channel_{k}": x for k, x in enumerate(mean)}
        else:
            row[f"mean_{i}"] = mean
    if objects := record.get("objects"):
        row["objects"] = sum(objects["counts"])
        row |= {f"objects_{i}": n for i, n in enumerate(objects["counts"], 1)}
    warnings = map(front.word, record["warnings"])
    return row | {"warnings": _text(" | ".join(warnings))}
