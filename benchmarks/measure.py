# SPDX-License-Identifier: BSD-3-Clause
"""Clocks and tables."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence


def race(
    runners: Mapping[str, Callable[[], object]],
    clock: Callable[[], float],
    budget: float = 0.5,
) -> dict[str, float]:
    """The best time of each, in seconds.

    They take turns, so that a slow spell of the machine hits them all. Each
    runs until it has used its budget of seconds, at most 30 times.
    """
    times: dict[str, list[float]] = {name: [] for name in runners}
    for _ in range(10):
        for name, run in runners.items():
            for _ in range(3):
                if sum(times[name]) < budget:
                    start = clock()
                    run()
                    times[name].append(clock() - start)
    return {name: min(values) for name, values in times.items()}


def geometric_mean(values: Iterable[float]) -> float:
    """The mean that suits ratios."""
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs))


def table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Print a Markdown table, row by row as they come."""
    print(f"\n### {title}\n")
    print("|", " | ".join(header), "|")
    print("|" + "---|" * len(header))
    for row in rows:
        print("|", " | ".join(map(_cell, row)), "|", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value >= 100 else f"{value:.3g}"
    return str(value)
