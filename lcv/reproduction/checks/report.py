# SPDX-License-Identifier: BSD-3-Clause
"""The report of ``verify``: its rows, as JSON and as tables with a legend."""

import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import groupby

from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.images import REPOSITORY
from lcv.reproduction.published import IMAGES, Case

FAILED, NOT_CHECKED = "FAILED", "not checked"
#: The title of each group, and the heads of its columns.
GROUPS = {
    "article": (
        "1. What the article or its program gives",
        ["Result", "Place", "Published", "Ours", "Verdict"],
    ),
    "theory": (
        "2. The code, against theory and against independent code",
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
FD                    Finite differences."""
_NOTE = textwrap.TextWrapper(80, "    ", "    ")  # its width and indents


@dataclass(frozen=True)
class Check:
    """One row, in one of the :data:`GROUPS`. It starts out as not checked.

    ``source`` is the place that gives the ``expected`` value, and ``basis``
    names the energy, image or criterion with which ``ours`` is measured.
    """

    group: str
    claim: str
    source: str = ""
    expected: str = ""
    basis: str = ""
    ours: str = "needs the images"
    verdict: str = NOT_CHECKED

    def required(self, ours: str, right: object) -> "Check":
        """The result of a test of this package, which must pass."""
        return replace(self, ours=ours, verdict="passed" if right else FAILED)

    def stated(self, ours: str, true: object) -> "Check":
        """The result for a statement of the article, which cannot fail."""
        verdict = "holds" if true else "does not hold"
        return replace(self, ours=ours, verdict=verdict)

    def observed(self, ours: str) -> "Check":
        """The result of a measurement of ours, which passes no verdict."""
        return replace(self, ours=ours, verdict="observed")

    def as_json(self) -> dict[str, str]:
        """The row. Only what the authors gave counts as ``published``."""
        published = self.expected if self.group == "article" else ""
        return asdict(self) | {"published": published}


Measure = Callable[[Check, ArticleRuns], Check]


class Checks(list[tuple[Check, Measure, Iterable[Case]]]):
    """Rows, each with the function that measures it and the runs it needs."""

    def add(
        self, *cells: str, needs: Iterable[Case] = (), **more: str
    ) -> Callable[[Measure], Measure]:
        """A decorator. The function's docstring is the row's ``basis``."""

        def register(measure: Measure) -> Measure:
            basis = " ".join((measure.__doc__ or "").split())
            row = replace(Check(*cells, **more), basis=basis)
            self.append((row, measure, needs))
            return measure

        return register


def percents(values: Iterable[float]) -> str:
    """Several values of one row."""
    return ", ".join(f"{value:.0f}%" for value in values)


def as_text(checks: Sequence[Check], runs: ArticleRuns) -> str:
    """The whole report. Its last line says what was checked, and what not."""
    parts = []
    for group, (title, heads) in GROUPS.items():
        rows = [row for row in checks if row.group == group]
        parts.append("\n".join([title, *_table(heads, rows)]))
    count = Counter(check.verdict for check in checks)
    failed = "; ".join(row.claim for row in checks if row.verdict == FAILED)
    missing = [name for name in IMAGES if name not in runs.paths]
    last = (
        f"FAILED: {failed or 'none'}. Checked: {count['passed']} tests of the "
        f"code passed, with {len(runs.paths)} of the article's {len(IMAGES)} "
        f"images; {count['holds']} of its statements hold, and "
        f"{count['does not hold']} do not. Not checked: methods other than "
        "paper and fd, and what the article judges by eye (see lcv reproduce)"
    )
    if missing:
        last += (
            f"; {count[NOT_CHECKED]} rows that need {', '.join(missing)}: "
            f"clone {REPOSITORY} and pass its folder as --images DIR"
        )
    return "\n\n".join([*parts, _LEGEND, f"{last}."])


def _table(heads: list[str], checks: list[Check]) -> list[str]:
    """Aligned rows. Those that share a basis have it once, below them."""
    columns = zip(heads, *map(_cells, checks), strict=True)
    widths = [max(map(len, column)) for column in columns]

    def aligned(cells: list[str]) -> str:
        return "  ".join(map(str.ljust, cells, widths)).rstrip()

    lines = [aligned(heads)]
    for basis, rows in groupby(checks, lambda row: row.basis):
        lines += [aligned(_cells(row)) for row in rows]
        lines += _NOTE.wrap(basis)
    return lines


def _cells(row: Check) -> list[str]:
    if row.group == "observation":
        return [row.claim, row.ours]
    place = [row.source] if row.group == "article" else []
    return [row.claim, *place, row.expected, row.ours, row.verdict]
