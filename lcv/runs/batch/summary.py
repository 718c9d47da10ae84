# SPDX-License-Identifier: BSD-3-Clause
"""``summary.csv``: a row for each image of a batch."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lcv.runs.output.folder import write_own, write_whole, writing
from lcv.runs.record.write import Record

NAME = "summary.csv"


@dataclass(frozen=True)
class Outcome:
    """What became of one image: its record, or why it has none."""

    image: Path
    folder: Path
    page: int | None = None
    record: Record | None = None
    error: str = ""
    skipped: bool = False


def withdraw(out: Path) -> None:
    """Remove an earlier summary, so that a killed batch does not look done."""
    path = out / NAME
    with writing(out):
        write_own(path, b"")  # an unwritable folder fails here, only once
        path.unlink()


def write(out: Path, outcomes: Sequence[Outcome]) -> None:
    """Write the table, in UTF-8."""
    rows = [_row(outcome) for outcome in outcomes]
    first, last = (
        ["image", "folder", "status", "iterations"],
        ["warnings", "error"],
    )
    numbers = dict.fromkeys(key for row in rows for key in row)
    columns = first + [key for key in numbers if key not in first + last] + last
    text = io.StringIO()
    table = csv.DictWriter(text, columns)
    table.writeheader()
    table.writerows(rows)
    with writing(out):
        write_whole(
            out / NAME, text.getvalue().encode(errors="backslashreplace")
        )


def _text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from reading a formula."""
    risky = text.lstrip().startswith(tuple("=+-@")) or text[:1].isspace()
    return f"'{text}" if risky else text


def _row(outcome: Outcome) -> dict[str, Any]:
    row: dict[str, Any] = {"image": _text(str(outcome.image))}
    if outcome.page is not None:
        row["page"] = outcome.page
    if (record := outcome.record) is None:
        return row | {"status": "failed", "error": _text(outcome.error)}
    row["folder"] = _text(outcome.folder.name)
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
    return row | {"warnings": _text(" | ".join(record["warnings"]))}
