# SPDX-License-Identifier: BSD-3-Clause
"""What the article says of its scheme, reported as found."""

from collections.abc import Iterator

import numpy as np

from lcv.api import quietly
from lcv.reproduction import phantoms
from lcv.reproduction.findings import Finding, theirs, unchecked
from lcv.reproduction.published import RUNS, TABLE_1, Case, main_case
from lcv.reproduction.study import FD_SWEEPS, Study, finite_differences


def _history(study: Study, case: Case) -> np.ndarray:
    return np.asarray(study[case].history)


def _settled(history: np.ndarray, share: float) -> int:
    """The first pass from which the energy stays this near its last value."""
    away = np.abs(history - history[-1]) > share * history[-1]
    return int(np.flatnonzero(away).max(initial=-1)) + 1


def fewer_iterations(study: Study) -> Iterator[Finding]:
    """By two measures: until nothing moves, and until little is left."""
    for image in "vessel", "map":
        cases = main_case(image), finite_differences(main_case(image))
        for goal, share in ("at rest", 1e-12), ("within 1%", 0.01):
            claim = f"MBO is {goal} before FD: {image}"
            if image not in study.paths:
                yield unchecked(claim, "fewer passes")
                continue
            mbo, fd = (_settled(_history(study, c), share) for c in cases)
            found = f"{mbo} against {fd}{'+' * (fd >= FD_SWEEPS - 1)}"
            yield theirs(claim, "fewer passes", found, mbo < fd)


def bias_field(_: Study) -> Iterator[Finding]:
    """On contour lines under a known shading, at the map's settings."""
    image, truth = phantoms.terrain()
    scores = []
    for beta in 10000, 0:
        lines = quietly(image, lam=100, beta=beta).labels == 0
        scores.append(
            2 * lines[truth == 0].sum() / (lines.sum() + (truth == 0).sum())
        )
    found = "Dice {:.2f} against {:.2f}".format(*scores)
    yield theirs(
        "LCV beats CV under a bias field",
        "better",
        found,
        scores[0] > scores[1],
    )


def monotone(study: Study) -> Iterator[Finding]:
    """Over the nine runs of Table 1."""
    claim = "The energy never rises", "in all runs"
    if any(case.image not in study.paths for case in TABLE_1):
        yield unchecked(*claim)
        return
    histories = [_history(study, case) for case in TABLE_1]
    rising = sum((np.diff(h) > 1e-9 * h[1:]).any() for h in histories)
    excess = max(h[-1] / h.min() - 1 for h in histories)
    found = f"rises in {rising} of {len(histories)}, ends {excess:.0%} up"
    yield theirs(*claim, found, not rising)


def convergence(study: Study) -> Iterator[Finding]:
    """Over the 50 runs."""
    claim = "The scheme converges", "in all runs"
    if any(case.image not in study.paths for case in RUNS):
        yield unchecked(*claim)
        return
    statuses = [study[case].status for case in RUNS]
    found = f"{statuses.count('cycle')} of {len(RUNS)} cycle"
    yield theirs(*claim, found, set(statuses) == {"converged"})
