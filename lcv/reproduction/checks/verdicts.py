# SPDX-License-Identifier: BSD-3-Clause
"""The findings of ``verify`` as text: a table for each group, and a legend."""

import textwrap
from collections.abc import Sequence
from itertools import groupby

from lcv.reproduction.checks.findings import FAILED, NOT_CHECKED, Finding, Group

#: The title of each group, and the heads of its columns.
GROUPS: dict[Group, tuple[str, list[str]]] = {
    "article": (
        "1. What the article or its program gives",
        ["Result", "Place", "Published", "Ours", "Verdict"],
    ),
    "theory": (
        "2. The maths, against theory",
        ["Property", "Expected", "Ours", "Verdict"],
    ),
    "observation": (
        "3. Our own observations, with no verdict on the article",
        ["Observation", "Ours"],
    ),
}
_LEGEND = """\
Legend
passed, FAILED        A test of this package. Only FAILED sets the exit status.
holds, does not hold  A statement of the article, measured as its note says.
not checked           It needs one of the article's images.
program               The authors' program, run at its commit 14db827.
energy (LCV)          The article's equation (LCV), on the 0/1 regions, with the
                      perimeter by central differences. Their program prints
                      another, which weights the regions by an arctangent.
FD                    Finite differences.
phantom               An image that lcv/reproduction/phantoms.py draws."""
_NOTE_WIDTH = 80
_INDENT = "    "


def as_text(findings: Sequence[Finding]) -> str:
    """The whole report."""
    parts = []
    for group, (title, heads) in GROUPS.items():
        rows = [row for row in findings if row.check.group == group]
        parts.append("\n".join([title, *_table(heads, rows)]))
    verdicts = [finding.verdict for finding in findings]
    failed, skipped = verdicts.count(FAILED), verdicts.count(NOT_CHECKED)
    summary = f"Not reproduced: {failed}. Left unchecked: {skipped}."
    return "\n\n".join([*parts, _LEGEND, summary])


def _table(heads: list[str], findings: list[Finding]) -> list[str]:
    """Aligned rows. Those that share a basis have it once, below them."""
    columns = zip(heads, *map(_cells, findings), strict=True)
    widths = [max(map(len, column)) for column in columns]

    def aligned(cells: list[str]) -> str:
        return "  ".join(map(str.ljust, cells, widths)).rstrip()

    lines = [aligned(heads)]
    for basis, rows in groupby(findings, lambda row: row.check.basis):
        lines += [aligned(_cells(row)) for row in rows]
        note = textwrap.wrap(basis, _NOTE_WIDTH - len(_INDENT))
        lines += [_INDENT + line for line in note]
    return lines


def _cells(row: Finding) -> list[str]:
    check = row.check
    if check.group == "observation":
        return [check.claim, row.ours]
    place = [check.source] if check.group == "article" else []
    return [check.claim, *place, check.expected, row.ours, row.verdict]
