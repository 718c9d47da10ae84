# SPDX-License-Identifier: BSD-3-Clause
"""What we measure by criteria of our own. The article claims none of it."""

from collections.abc import Iterator

import numpy as np

from lcv.api import quietly
from lcv.reproduction import phantoms
from lcv.reproduction.article_runs import FD_IMAGES, ArticleRuns
from lcv.reproduction.checks.claims import (
    FD_SETTINGS,
    against,
    passes_to_settle,
)
from lcv.reproduction.checks.findings import Check, Finding
from lcv.reproduction.published import MAX_PASSES, RUNS, TABLE_1, main_case

_NEAR = 0.01  # of the final energy


def nearly_settled(runs: ArticleRuns) -> Iterator[Finding]:
    """How soon each scheme has little energy left to lose."""
    for image in FD_IMAGES:
        check = Check(
            "observation",
            f"Passes to within {_NEAR:.0%}, MBO against FD: {image}",
            basis="Of each scheme's own last energy (LCV): our criterion. "
            + FD_SETTINGS,
        )
        if image in runs.paths:
            mbo, fd = passes_to_settle(runs, image, _NEAR)
            yield check.observed(against(mbo, fd))
        else:
            yield check.skipped()


def final_excess(runs: ArticleRuns) -> Iterator[Finding]:
    """How far the energy climbs back."""
    check = Check(
        "observation",
        "The last energy, above the lowest",
        basis="Energy (LCV), in the nine runs of Table 1.",
    )
    if not runs.has(TABLE_1):
        yield check.skipped()
        return
    excesses = [E[-1] / E.min() - 1 for E in map(runs.energies, TABLE_1)]
    yield check.observed(f"{min(excesses):.1%} to {max(excesses):.1%}")


def cycles(runs: ArticleRuns) -> Iterator[Finding]:
    """The runs that never settle."""
    check = Check(
        "observation",
        "Runs of the figures that enter a cycle",
        basis=f"Section 6 caps a run at {MAX_PASSES} passes, and the figures "
        "show that pass.",
    )
    if not runs.has(RUNS):
        yield check.skipped()
        return
    count = sum(runs[case].status == "cycle" for case in RUNS)
    yield check.observed(f"{count} of {len(RUNS)}")


def bias_field(_: ArticleRuns) -> Iterator[Finding]:
    """What the local term gains where the right answer is known."""
    check = Check(
        "observation",
        "Under a bias field, LCV against CV",
        basis="The lines of the phantom 'terrain', at the map's settings.",
    )
    (image, truth), case = phantoms.terrain(), main_case("map")
    scores = []
    for beta in case.beta, 0:
        labels = quietly(image, lam=case.lam, beta=beta, dt=case.dt).labels
        scores.append(_dice(labels == 0, truth == 0))
    yield check.observed("Dice {:.2f} against {:.2f}".format(*scores))


def _dice(found: np.ndarray, true: np.ndarray) -> float:
    return 2 * (found & true).sum() / (found.sum() + true.sum())
