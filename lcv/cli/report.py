# SPDX-License-Identifier: BSD-3-Clause
"""What the terminal is told at the end of a run or a batch."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from lcv.cli.terminal import printable, tell
from lcv.core.diagnostics import stayed_on_start
from lcv.runs.batch import summary
from lcv.runs.batch.summary import Outcome
from lcv.runs.output.panels import ending
from lcv.runs.record.write import Record
from lcv.runs.wording import Terminal

_STUCK = "the Chan-Vese comparison stayed on its checkerboard start"
_STUCK_CURE = "raise --lambda, or skip it with --no-compare"
_MOST_WARNINGS = 10  # lines for a batch, so that its report fits a screen
_FLAGS = {"lam": "lambda"}
_FOUND = ("objects", "kind", "lam", "beta", "dt", "sigma")


def one_run(made: Record, out: Path) -> None:
    """The warnings, the values that were found, and how the run ended."""
    for warning in made["warnings"]:
        tell(f"warning: {warning}")
    if _comparison_stuck(made):
        tell(f"warning: {_STUCK}; {_STUCK_CURE}")
    _mask_share([made])
    if flags := _found_values(made):
        how = "suggested" if made["settings"]["suggest"] else "estimated"
        print(f"{how}: {flags}")
    words = ending(made["status"], made["iterations"])
    if made["objects"]:
        count = sum(made["objects"]["counts"])
        words += f", with {count} object{'s' * (count != 1)}"
    print(printable(f"{made['input']['name']}: {words}; results are in {out}"))


def passed_over(reasons: Mapping[Path, str]) -> None:
    """A line for each reason, with all its files."""
    groups = defaultdict(list)
    for path, reason in reasons.items():
        groups[reason].append(str(path))
    for reason, names in groups.items():
        tell(f"passed over: {', '.join(names)}: {Terminal().word(reason)}")


def batch(outcomes: Sequence[Outcome], passed: int, out: Path) -> None:
    """The first warnings, each failure, and then the counts."""
    _first_warnings(outcomes)
    for outcome in outcomes:
        if outcome.record is None:
            tell(f"failed: {_name(outcome)}: {outcome.error}")
    records = [outcome.record for outcome in outcomes if outcome.record]
    if stuck := sum(map(_comparison_stuck, records)):
        tell(f"warning: {_STUCK} in {stuck} of the runs; {_STUCK_CURE}")
    earlier_release(records)
    _mask_share(records)
    skipped = sum(outcome.skipped for outcome in outcomes)
    counts = [
        f"{len(records) - skipped} done",
        f"{skipped} skipped",
        f"{len(outcomes) - len(records)} failed",
        f"{sum(bool(made['warnings']) for made in records)} with warnings",
    ]
    if passed:
        counts.append(f"{passed} passed over")
    print(printable(f"{', '.join(counts)}; see {out / summary.NAME}"))


def _name(outcome: Outcome) -> str:
    page = "" if outcome.page is None else f", page {outcome.page}"
    return f"{outcome.image}{page}"


def _first_warnings(outcomes: Sequence[Outcome]) -> None:
    """A line for each warning, however many images share it."""
    names = defaultdict(list)
    for outcome in outcomes:
        for warning in outcome.record["warnings"] if outcome.record else ():
            names[warning].append(_name(outcome))
    for warning, (first, *others) in list(names.items())[:_MOST_WARNINGS]:
        more = f" and {len(others)} more" if others else ""
        tell(f"warning: {first}{more}: {warning}")
    if len(names) > _MOST_WARNINGS:
        tell(f"warning: the other warnings are in {summary.NAME}")


def earlier_release(records: Sequence[Record]) -> None:
    """Say so if --resume kept results that release 1.0 wrote."""
    if any(made["format_version"] == 1 for made in records):
        tell(
            "warning: results of release 1.0 were kept, and lack the newer "
            "files such as mask.png; drop --resume to make them again"
        )


def _comparison_stuck(made: Record) -> bool:
    comparison = made.get("comparison")
    return bool(comparison) and stayed_on_start(made["comparison"]["warnings"])


def _mask_share(records: Sequence[Record]) -> None:
    shares = {made["input"].get("mask_share") for made in records} - {None}
    if shares:
        ends = dict.fromkeys(map(_percent, (min(shares), max(shares))))
        print(f"the mask keeps {' to '.join(ends)} of the pixels")


def _percent(share: float) -> str:
    """With as many decimals as it takes to tell it from none and from all."""
    decimals = 1
    while 0 < share < 1 and round(100 * share, decimals) in (0, 100):
        decimals += 1
    return f"{share:.{decimals}%}"


def _found_values(made: Record) -> str:
    """The flags for what was searched for or estimated."""
    settings, used = made["settings"], made["parameters"]
    if not (settings["suggest"] or used["method"] == "auto"):
        return ""
    return " ".join(
        f"--{_FLAGS.get(name, name)} {used[name]}".removesuffix(".0")
        for name in _FOUND
        if used[name] is not None and name not in settings["options"]
    )
