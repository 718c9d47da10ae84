# SPDX-License-Identifier: BSD-3-Clause
"""What the terminal is told at the end of a run or a batch."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from lcv.cli.terminal import Terminal, flag, printable, tell
from lcv.core.diagnostics import STAYED_ON_START
from lcv.form import ddl
from lcv.methods import METHODS
from lcv.runs.batch.members import SUMMARY, Member
from lcv.runs.output.panels import ending
from lcv.runs.record.write import Record

_MOST_WARNINGS = 10  # lines for a batch, so that its report fits a screen


def warn(warnings: Iterable[str]) -> None:
    """Print each warning on a line of its own."""
    for warning in warnings:
        tell(f"warning: {warning}")


def one_run(record: Record, out: Path) -> None:
    """The warnings, the values that were found, and how the run ended."""
    warn(record["warnings"])
    _findings([record], "")
    _found_values(record)
    words = ending(record["status"], record["iterations"])
    if record["objects"]:
        count = sum(record["objects"]["counts"])
        words += f", with {count} object{'s' * (count != 1)}"
    name = record["input"]["name"]
    print(printable(f"{name}: {words}; results are in {out}"))


def passed_over(reasons: Mapping[Path, str]) -> None:
    """A line for each reason, with all its files."""
    groups = defaultdict(list)
    for path, reason in reasons.items():
        groups[Terminal().word(reason)].append(str(path))
    for reason, names in groups.items():
        tell(f"passed over: {', '.join(names)}: {reason}")


def batch(runs: Sequence[Member], passed: int, out: Path) -> None:
    """The first warnings, each failure, and then the counts."""
    _first_warnings(runs)
    for run in runs:
        if run.record is None:
            tell(f"failed: {run.name}: {run.error}")
    records = [run.record for run in runs if run.record]
    earlier_release(records)
    _findings(records, " in {} of the runs")
    skipped = sum(run.skipped for run in runs)
    counts = [
        f"{len(records) - skipped} done",
        f"{skipped} skipped",
        f"{len(runs) - len(records)} failed",
        f"{sum(bool(record['warnings']) for record in records)} with warnings",
    ]
    if passed:
        counts.append(f"{passed} passed over")
    print(printable(f"{', '.join(counts)}; see {out / SUMMARY}"))


def _first_warnings(runs: Sequence[Member]) -> None:
    """A line for each warning, however many images share it."""
    names = defaultdict(list)
    for run in runs:
        for warning in run.record["warnings"] if run.record else ():
            names[warning].append(run.name)
    for warning, (first, *others) in list(names.items())[:_MOST_WARNINGS]:
        more = f" and {len(others)} more" if others else ""
        warn([f"{first}{more}: {warning}"])
    if len(names) > _MOST_WARNINGS:
        warn([f"the other warnings are in {SUMMARY}"])


def earlier_release(records: Sequence[Record]) -> None:
    """Say so if --resume kept results that lack what is written today."""
    formats = {record["format_version"]: record for record in records}
    lacks = {1: "files such as mask.png", 2: "measures of the objects"}
    for old, what in lacks.items():
        if old in formats and (old == 1 or formats[old].get("objects")):
            tell(
                f"warning: results of release {old}.0 were kept, and lack the "
                f"newer {what}; drop --resume to make them again"
            )


def _findings(records: Sequence[Record], how_often: str) -> None:
    """How the inputs were understood, and what became of them."""
    comparisons = filter(None, (record.get("comparison") for record in records))
    if stuck := sum(STAYED_ON_START in c["warning_codes"] for c in comparisons):
        tell(
            "warning: the Chan-Vese comparison stayed on its checkerboard "
            f"start{how_often.format(stuck)}; raise --lambda, or skip it with "
            "--no-compare"
        )
    inputs = [record["input"] for record in records]
    sizes = (x["pixel_size"]["text"] for x in inputs if x.get("pixel_size"))
    legends = (x["legend"] for x in inputs if x.get("legend"))
    for what, texts in ("pixel size", sizes), ("strokes", legends):
        for text, count in Counter(texts).most_common(_MOST_WARNINGS):
            print(printable(f"{what}{how_often.format(count)}: {text}"))
    shares = {x.get("mask_share") for x in inputs} - {None}
    if shares:
        ends = dict.fromkeys(map(_percent, (min(shares), max(shares))))
        print(f"the mask keeps {' to '.join(ends)} of the pixels")
    removed = Counter[str]()
    for record in records:
        removed.update((record.get("objects") or {}).get("removed"))
    if removed:
        words = (f"{count} by {flag(rule)}" for rule, count in removed.items())
        print("objects removed:", ", ".join(words))


def _percent(share: float) -> str:
    """With as many decimals as it takes to tell it from none and from all."""
    decimals = 1
    while 0 < share < 1 and round(100 * share, decimals) in (0, 100):
        decimals += 1
    return f"{share:.{decimals}%}"


def _found_values(record: Record) -> None:
    """Print the flags for what was searched for or estimated."""
    settings, used = record["settings"], record["parameters"]
    names = list(map(ddl.keyword_of, ddl.controls()))
    if used.get("tol") != METHODS[used["method"]].defaults.get("tol"):
        names.append("tol")  # it has no control, but may be searched for
    found = [
        f"{flag(name)} {used[name]}".removesuffix(".0")
        for name in names
        if used.get(name) is not None and name not in settings["options"]
    ]
    if found and settings["suggest"]:
        print("suggested:", *found)
    elif found and METHODS[used["method"]].estimates:
        print("estimated:", *found)
