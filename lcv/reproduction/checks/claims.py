# SPDX-License-Identifier: BSD-3-Clause
"""What the article says of its experiments, then our own observations."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lcv.api import quietly
from lcv.reproduction import published
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.checks.references import intensities, unlike
from lcv.reproduction.checks.report import Check, Checks, percents
from lcv.reproduction.published import RUNS, TABLE_1, Case, main_case

_ROUNDING = 1e-9  # a smaller relative change of the energy is none
_FD = [main_case(image) for image in published.FD_IMAGES]
_COLOR = [main_case(x) for x in ("bird", "chopper", "church", "butterfly")]
_FIGURE_17 = main_case("microscopy2")
CHECKS = Checks()
_claim = partial(CHECKS.add, "article", needs=TABLE_1)
_ours = partial(CHECKS.add, "observation")
_against_fd = partial(CHECKS.add, "article", needs=_FD)


@_claim("The energy never rises", "Section 6.1.2", "monotone")
def monotone(row: Check, runs: ArticleRuns) -> Check:
    """Energy (LCV) in the runs of Figure 11: how many climb back, and how far
    at most. Under 0.1%, which no plot would show, the statement holds."""
    return _never_rises(row, runs, TABLE_1)


@_against_fd("FD's energy is monotone", "Section 6.2", "monotone")
def fd_monotone(row: Check, runs: ArticleRuns) -> Check:
    """As above, on the vessel and the map. FD's settings are not published.
    Ours are 60 sweeps at dt 10; this row adds Getreuer's dt 0.5."""
    ours = [case.by_fd() for case in _FD]
    return _never_rises(row, runs, ours + [replace(c, dt=0.5) for c in ours])


def _never_rises(row: Check, runs: ArticleRuns, cases: Iterable[Case]) -> Check:
    energies = map(runs.energies, cases)
    rises = [max(E / np.minimum.accumulate(E)) - 1 for E in energies]
    count, most = sum(rise > _ROUNDING for rise in rises), 100 * max(rises)
    return row.stated(f"{count} of {len(rises)}, {most:.2g}%", most < 0.1)


@_against_fd("MBO is at rest before FD", "Section 6.2", "fewer passes")
def fewer_iterations(row: Check, runs: ArticleRuns) -> Check:
    """Passes until energy (LCV) changes no more, MBO/FD, on the vessel and the
    map. A plus says that FD still moved at its cap."""
    return row.stated(*_passes_to_rest(runs, _ROUNDING))


@_against_fd("MBO's contours are smoother", "Section 6.2", "shorter")
def smoother(row: Check, runs: ArticleRuns) -> Check:
    """How much longer they are than FD's, on the vessel and the map."""
    mbo = [runs[case].energy_terms["perimeter"] for case in _FD]
    fd = [runs[case.by_fd()].energy_terms["perimeter"] for case in _FD]
    gains = np.divide(mbo, fd) - 1
    return row.stated(percents(100 * gains), max(gains) < 0)


@_claim("A large dt ends at more energy", "Section 6.1.2", "may")
def overshoot(row: Check, runs: ArticleRuns) -> Check:
    """What energy (LCV) gains from an image's middle dt to its largest."""
    energies = np.reshape([runs[case].energy for case in TABLE_1], (-1, 3))
    gains = energies[:, 2] / energies[:, 1] - 1
    return row.stated(percents(100 * gains), max(gains) > 0)


@_claim("A larger lambda fits f better", "Section 6.1.1", "always")
def fidelity(row: Check, runs: ArticleRuns) -> Check:
    """The squared distance to f, along the clean rows of Figures 2 to 4."""
    falls = []
    for main in map(main_case, published.NOISE):
        cases = [case for case in RUNS if replace(case, lam=main.lam) == main]
        fits = {c.lam: runs[c].energy_terms["fidelity"] / c.lam for c in cases}
        falls += list(np.diff([fits[lam] for lam in sorted(fits)]) < 0)
    return row.stated(f"{sum(falls)} of {len(falls)}", all(falls))


@_claim("Noise changes little", "Section 6.1.1", "little")
def noise(row: Check, runs: ArticleRuns) -> Check:
    """The pixels that change in Figures 2 to 7. Our bound is 10%."""
    most = max(_apart(runs, case, noisy=False) for case in RUNS if case.noisy)
    return row.stated(f"up to {most:.0%}", most < 0.1)


@_claim("RGB correlates most", "Section 6.4.1", "most", needs=_COLOR)
def correlation(row: Check, runs: ArticleRuns) -> Check:
    """The mean size of the correlation of two channels in RGB, HSV and Lab, on
    the four colour images. That of Figure 18 is not published."""
    sizes = np.zeros(3)
    for image in map(runs.image, _COLOR):
        for k, space in enumerate(("rgb", "hsv", "lab")):
            r = np.corrcoef(intensities(image, space, "minmax").reshape(3, -1))
            sizes[k] += abs(r[np.triu_indices(3, 1)]).mean() / len(_COLOR)
    return row.stated(", ".join(f"{r:.2f}" for r in sizes), sizes.argmax() == 0)


@_ours("FD's last energy against MBO's", needs=_FD)
def fd_energy(row: Check, runs: ArticleRuns) -> Check:
    """Energy (LCV), on the vessel and the map. Below 0, FD ends lower."""
    gains = [runs[case.by_fd()].energy / runs[case].energy - 1 for case in _FD]
    return row.observed(percents(100 * gain for gain in gains))


@_ours("Passes to within 1%, MBO/FD", needs=_FD)
def nearly_at_rest(row: Check, runs: ArticleRuns) -> Check:
    """Of each scheme's own last energy (LCV), on the vessel and the map."""
    return row.observed(_passes_to_rest(runs, 0.01)[0])


@_ours("Figure 17, text against caption", needs=[_FIGURE_17])
def figure_17(row: Check, runs: ArticleRuns) -> Check:
    """The text gives lambda 10, beta 50 and dt 40, and the caption 20, 80 and
    30. The authors' program follows the caption, and so do we."""
    share = _apart(runs, _FIGURE_17, lam=10, beta=50, dt=40)
    return row.observed(f"{share:.0%} of the pixels differ")


@_ours("The bird, turned by 180 degrees", needs=_COLOR[:1])
def start(row: Check, runs: ArticleRuns) -> Check:
    """Section 3.2.1 calls the checkerboard an effective start."""
    bird = _COLOR[0]
    turned = quietly(runs.image(bird)[::-1, ::-1], **runs.options(bird)).labels
    share = unlike(turned[::-1, ::-1], runs[bird].labels) / turned.size
    return row.observed(f"{share:.0%} of the pixels differ")


@_ours("Runs of the figures that enter a cycle", needs=RUNS)
def cycles(row: Check, runs: ArticleRuns) -> Check:
    """Section 6 caps a run at 200 passes, and the figures show that pass."""
    count = sum(runs[case].status == "cycle" for case in RUNS)
    return row.observed(f"{count} of {len(RUNS)}")


def _passes_to_rest(runs: ArticleRuns, tol: float) -> tuple[str, bool]:
    """From which pass the energies stay within ``tol``, and if MBO's first."""
    words, sooner, cap = [], True, published.FD_SWEEPS - 1
    for case in _FD:
        energies = map(runs.energies, (case, case.by_fd()))
        away = (np.flatnonzero(abs(E / E[-1] - 1) > tol) for E in energies)
        mbo, fd = (int(passes.max(initial=-1)) + 1 for passes in away)
        words.append(f"{mbo}/{fd}" + "+" * (fd >= cap))
        sooner &= mbo < fd
    return ", ".join(words), sooner


def _apart(runs: ArticleRuns, case: Case, **changes: Any) -> float:
    """The share of a run's pixels that these changes move."""
    labels, other = runs[case].labels, replace(case, **changes)
    return unlike(labels, runs[other].labels) / labels.size
