# SPDX-License-Identifier: BSD-3-Clause
"""How the scheme behaves: the article's claims, then our own observations."""

from collections.abc import Iterator

import numpy as np

from lcv.api import quietly
from lcv.reproduction import phantoms
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.checks.report import Check
from lcv.reproduction.published import (
    FD_IMAGES,
    FD_STEP,
    FD_SWEEPS,
    MAX_PASSES,
    RUNS,
    TABLE_1,
    main_case,
)

_ROUNDING = 1e-9  # a smaller relative change of the energy is none
_NEAR = 0.01  # of the final energy
_FD_SETTINGS = (
    f"FD's settings are not published; ours are dt {FD_STEP} and "
    f"{FD_SWEEPS} sweeps."
)


def convergence(runs: ArticleRuns) -> Iterator[Check]:
    """The article reports it for the runs of Table 1, and for no others."""
    check = Check(
        "article", "The runs of Table 1 converge", "Section 6.1.2", "9 of 9"
    )
    if runs.has(TABLE_1):
        count = sum(runs[case].status == "converged" for case in TABLE_1)
        ours = f"{count} of {len(TABLE_1)}"
        check = check.stated(ours, count == len(TABLE_1))
    yield check


def monotone(runs: ArticleRuns) -> Iterator[Check]:
    """Figure 11 plots the runs of Table 1."""
    check = Check(
        "article",
        "The energy never rises",
        source="Section 6.1.2",
        expected="monotone",
        basis="Energy (LCV), in the nine runs of Figure 11. It falls steeply "
        "first.",
    )
    if runs.has(TABLE_1):
        energies = [runs.energies(case) for case in TABLE_1]
        rising = sum((np.diff(E) > _ROUNDING * E[1:]).any() for E in energies)
        check = check.stated(f"rises in {rising} of {len(TABLE_1)}", not rising)
    yield check


def fewer_iterations(runs: ArticleRuns) -> Iterator[Check]:
    """The article's "stable configuration", reached sooner than by FD."""
    for image in FD_IMAGES:
        check = Check(
            "article",
            f"MBO is at rest before FD: {image}",
            source="Section 6.2",
            expected="fewer passes",
            basis=f"At rest: energy (LCV) changes no more. {_FD_SETTINGS}",
        )
        if image in runs.paths:
            mbo, fd = _passes_to_rest(runs, image, _ROUNDING)
            check = check.stated(_against(mbo, fd), mbo < fd)
        yield check


def nearly_at_rest(runs: ArticleRuns) -> Iterator[Check]:
    """How soon each scheme has little energy left to lose."""
    for image in FD_IMAGES:
        check = Check(
            "observation",
            f"Passes to within {_NEAR:.0%}, MBO against FD: {image}",
            basis="Of each scheme's own last energy (LCV): our criterion. "
            + _FD_SETTINGS,
        )
        if image in runs.paths:
            mbo, fd = _passes_to_rest(runs, image, _NEAR)
            check = check.observed(_against(mbo, fd))
        yield check


def final_excess(runs: ArticleRuns) -> Iterator[Check]:
    """How far the energy climbs back."""
    check = Check(
        "observation",
        "The last energy, above the lowest",
        basis="Energy (LCV), in the nine runs of Table 1.",
    )
    if runs.has(TABLE_1):
        excesses = [E[-1] / E.min() - 1 for E in map(runs.energies, TABLE_1)]
        check = check.observed(f"{min(excesses):.1%} to {max(excesses):.1%}")
    yield check


def cycles(runs: ArticleRuns) -> Iterator[Check]:
    """The runs that never converge."""
    check = Check(
        "observation",
        "Runs of the figures that enter a cycle",
        basis=f"Section 6 caps a run at {MAX_PASSES} passes, and the figures "
        "show that pass.",
    )
    if runs.has(RUNS):
        count = sum(runs[case].status == "cycle" for case in RUNS)
        check = check.observed(f"{count} of {len(RUNS)}")
    yield check


def bias_field(_: ArticleRuns) -> Iterator[Check]:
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
        found, true = labels == 0, truth == 0
        scores.append(2 * (found & true).sum() / (found.sum() + true.sum()))
    yield check.observed("Dice {:.2f} against {:.2f}".format(*scores))


def _passes_to_rest(runs: ArticleRuns, image: str, tol: float) -> list[int]:
    """For MBO and FD, the pass from which the energy stays within ``tol``."""
    passes = []
    for case in main_case(image), main_case(image).by_fd():
        E = runs.energies(case)
        away = np.flatnonzero(np.abs(E - E[-1]) > tol * E[-1])
        passes.append(int(away.max(initial=-1)) + 1)
    return passes


def _against(mbo: int, fd: int) -> str:
    """Two counts of passes; a plus says that FD still moved at its cap."""
    return f"{mbo} against {fd}" + ("+" if fd >= FD_SWEEPS - 1 else "")
