# SPDX-License-Identifier: BSD-3-Clause
"""What the article says of its scheme, reported as found."""

from collections.abc import Iterator

import numpy as np

from lcv.reproduction.article_runs import (
    FD_IMAGES,
    FD_STEP,
    FD_SWEEPS,
    ArticleRuns,
    finite_differences,
)
from lcv.reproduction.checks.findings import Check, Finding
from lcv.reproduction.published import TABLE_1, main_case

_ROUNDING = 1e-9  # a smaller relative change of the energy is none
#: What every comparison with finite differences rests on.
FD_SETTINGS = (
    f"FD's settings are not published; ours are dt {FD_STEP} and "
    f"{FD_SWEEPS} sweeps."
)


def convergence(runs: ArticleRuns) -> Iterator[Finding]:
    """The article reports it for the runs of Table 1, and for no others."""
    check = Check(
        "article", "The runs of Table 1 converge", "Section 6.1.2", "9 of 9"
    )
    if not runs.has(TABLE_1):
        yield check.skipped()
        return
    count = sum(runs[case].status == "converged" for case in TABLE_1)
    yield check.stated(f"{count} of {len(TABLE_1)}", count == len(TABLE_1))


def monotone(runs: ArticleRuns) -> Iterator[Finding]:
    """Figure 11 plots the runs of Table 1."""
    check = Check(
        "article",
        "The energy never rises",
        source="Section 6.1.2",
        expected="monotone",
        basis="Energy (LCV), in the nine runs of Figure 11. It falls steeply "
        "first.",
    )
    if not runs.has(TABLE_1):
        yield check.skipped()
        return
    energies = [runs.energies(case) for case in TABLE_1]
    rising = sum((np.diff(E) > _ROUNDING * E[1:]).any() for E in energies)
    yield check.stated(f"rises in {rising} of {len(energies)}", not rising)


def fewer_iterations(runs: ArticleRuns) -> Iterator[Finding]:
    """The article's "stable configuration", reached sooner than by FD."""
    for image in FD_IMAGES:
        check = Check(
            "article",
            f"MBO is at rest before FD: {image}",
            source="Section 6.2",
            expected="fewer passes",
            basis=f"At rest: energy (LCV) changes no more. {FD_SETTINGS}",
        )
        if image not in runs.paths:
            yield check.skipped()
            continue
        mbo, fd = passes_to_settle(runs, image, _ROUNDING)
        yield check.stated(against(mbo, fd), mbo < fd)


def passes_to_settle(runs: ArticleRuns, image: str, share: float) -> list[int]:
    """For MBO and FD, the pass from which the energy stays near its last."""
    passes = []
    for case in main_case(image), finite_differences(main_case(image)):
        E = runs.energies(case)
        away = np.flatnonzero(np.abs(E - E[-1]) > share * E[-1])
        passes.append(int(away.max(initial=-1)) + 1)
    return passes


def against(mbo: int, fd: int) -> str:
    """Two counts of passes; a plus says that FD still moved at its cap."""
    return f"{mbo} against {fd}" + ("+" if fd >= FD_SWEEPS - 1 else "")
