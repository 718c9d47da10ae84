# SPDX-License-Identifier: BSD-3-Clause
"""Whether this package gives the authors' results, and the right ones."""

from functools import partial
from typing import Any

import numpy as np

from lcv.api import quietly
from lcv.methods import METHODS
from lcv.methods.paper import literal
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.checks import references
from lcv.reproduction.checks.report import Check, Checks
from lcv.reproduction.checks.side_by_side import side_by_side
from lcv.reproduction.published import RUNS, TABLE_1, Case, partition_checksum
from lcv.result import Segmentation

_ROUNDING = 1e-7  # of an energy, which is a difference of sums in float64
CHECKS = Checks()
_theory = partial(CHECKS.add, "theory", source="literal", expected="all")


def _table_1(case: Case, row: Check, runs: ArticleRuns) -> Check:
    count = str(runs[case].iterations - 1)  # without the last, idle pass
    converged = runs[case].status == "converged"
    return row.required(count, converged and count == row.expected)


def _as_authors(cases: list[Case], row: Check, runs: ArticleRuns) -> Check:
    same = []
    for case in cases:
        result, theirs = runs[case], RUNS[case]
        cap = result.parameters["max_iter"]
        passes = cap if result.status == "cycle" else result.iterations
        ours = partition_checksum(result.labels), passes
        same.append(ours == (theirs["partition"], theirs["passes"]))
    return _all(row, same)


for _case, _count in TABLE_1.items():
    _claim = f"Table 1: {_case.image}, dt {_case.dt}"
    _row = Check("article", _claim, "Table 1", str(_count), "Passes to rest.")
    CHECKS.append((_row, partial(_table_1, _case), [_case]))
for _image in dict.fromkeys(case.image for case in RUNS):
    _cases = [case for case in RUNS if case.image == _image]
    _row = Check("article", f"Pixels and passes: {_image}", "program", "all")
    CHECKS.append((_row, partial(_as_authors, _cases), _cases))


def _all(row: Check, right: list[bool]) -> Check:
    return row.required(f"{sum(right)} of {len(right)}", all(right))


def scene(H: int, W: int, channels: int = 1, seed: int = 0) -> np.ndarray:
    """Noisy 8-bit blocks, some dark enough for the straight parts of Lab."""
    random = np.random.RandomState(seed)
    levels = random.rand(H // 7 + 1, W // 7 + 1, channels) ** 2
    blocks = levels.repeat(7, 0).repeat(7, 1)[:H, :W]
    return (5 + 200 * blocks + 40 * random.rand(H, W, channels)).astype("u1")


def _described(result: Segmentation, f: np.ndarray, codes: np.ndarray) -> bool:
    """Whether a result has the energy of ``codes``, and is darkest first."""
    p, labels = result.parameters, result.labels
    energy = references.energy(f, codes, p["lam"], p["beta"], p["sigma"])
    ours = [result.energy, np.asarray(result.history)[-1]]
    grey = [f[0][labels == i].mean() for i in range(labels.max() + 1)]
    in_order = len(f) > 1 or grey == sorted(grey)
    return np.allclose(ours, energy, _ROUNDING) and in_order


def _agree(image: np.ndarray, **options: Any) -> bool:
    result = quietly(image, channel_axis=-1, track_energy=True, **options)
    found = side_by_side(result, options)
    exact = found.same and not found.passes.any()  # a tie is no excuse here
    return exact and _described(result, found.f, found.codes)


@_theory("Engine: grey, 2 to 16 phases")
def grey(row: Check, _: ArticleRuns) -> Check:
    """Each pixel after each pass against the literal code, and the energy
    against a plain sum. The engine stacks f and g*f - f, and the literal code
    does not, so this tests Remark 1 too."""
    shapes = (41, 50), (58, 34), (35, 47), (1, 30)
    trials = [_agree(scene(*shape)) for shape in shapes]
    trials += [_agree(scene(44, 52), lam=300, beta=0, dt=7, rescale="dtype")]
    for phases in METHODS["paper"].phases[1:]:
        trials += [_agree(scene(61, 66), phases=phases, sigma=2.3, max_iter=6)]
    return _all(row, trials)


@_theory("Engine: Lab, HSV, RGB, 5 channels")
def color(row: Check, _: ArticleRuns) -> Check:
    """Likewise, in 8 and 16 bits and in floats. Lab's matrix is derived afresh
    from the primaries of sRGB, and HSV is matplotlib's."""
    x, agree = scene(33, 40, 3), partial(_agree, max_iter=5)
    trials = [agree(scene(33, 40, 5)), agree(x, phases=4)]
    for space in "lab", "hsv", "rgb":
        for image in x, x * np.uint16(257), x / 255, x.astype("i2") - 99:
            trials += [agree(image, color_space=space, rescale="dtype")]
    return _all(row, trials)


@_theory("Engine: starts, stops and cycles")
def stops(row: Check, _: ArticleRuns) -> Check:
    """Likewise, from a given start, with a large tol, and in a cycle."""
    start, x = scene(40, 40, seed=1)[..., 0] % 4, scene(40, 40, 3, seed=5)
    agree = partial(_agree, x, phases=4, lam=10, beta=50, dt=40)
    trials = [agree(init=start, tol=tol) for tol in (4, 9, 15, 22)]
    return _all(row, [*trials, agree(max_iter=33), agree(max_iter=35)])


@_theory("Engine: large images")
def large(row: Check, _: ArticleRuns) -> Check:
    """Likewise, on the sizes at which it changes its way of diffusing."""
    trials = [_agree(scene(130, 140), lam=lam, beta=lam) for lam in (1, 500)]
    trials += [_agree(scene(199, 210, 3), max_iter=4)]
    for phases in 2, 4:
        trials += [_agree(scene(723, 744), phases=phases, max_iter=2)]
    return _all(row, [*trials, _agree(scene(474, 444), max_iter=7)])


@_theory("Engine: near ties")
def near_ties(row: Check, _: ArticleRuns) -> Check:
    """Likewise, where float32 cannot decide: on values far from 0, and with a
    lambda that puts one pixel's v within 1e-9 of 1/2, on either side."""
    agree, trials = partial(_agree, rescale="dtype", beta=0), []
    for x in scene(100, 101) / 255, scene(124, 125) / 255:
        trials += [agree(x + 1000, lam=5, max_iter=6)]
        for gap in -1e-9, 1e-9:
            trials += [agree(x, lam=near_tie(x, gap)[0], max_iter=1)]
    return _all(row, trials)


def near_tie(x: np.ndarray, gap: float) -> tuple[float, int]:
    """A lambda near 20, and a pixel whose first v is then 1/2 + gap."""
    H, W, _ = x.shape
    f = [literal.extend(x[..., 0])]
    u = [literal.extend(literal.checkerboard(H, W, 5))]
    L = literal.L([literal.A(1 - u[0], f), literal.A(u[0], f)], u, 0, f)
    Ku, KL = (literal.diffuse(w, literal.symbol(H, W, 20)) for w in (u[0], L))
    lams = ((Ku - 0.5 - gap) / (20 * KL))[3:-3, 3:-3].ravel()  # at dt 20
    pixel = int(abs(lams - 20).argmin())
    return lams[pixel], pixel


@_theory("The literal code is unchanged", source="program")
def conventions(row: Check, _: ArticleRuns) -> Check:
    """Its third pass on a drawn image, against checksums that it gave while it
    matched the authors' program on all 50 runs."""
    f = references.intensities(scene(90, 75, 3), "lab", "minmax")
    run = partial(literal.literal_mbo, f, lam=5, beta=9, max_iter=3)
    ours = " ".join(partition_checksum(run(n)[0])[:8] for n in (2, 4))
    return _all(row, [ours == "1f1d19b5 e74a2cbb"])


@_theory("Finite differences", source="Getreuer (2012)")
def finite_differences(row: Check, _: ArticleRuns) -> Check:
    """Each pixel after each sweep, the stop and the energy, against Getreuer's
    update written out pixel by pixel."""
    start = scene(15, 12)[..., 0] % 2
    given = _as_getreuer(scene(15, 12, 3), 2, 1, dt=2, tol=0.05, init=start)
    return _all(row, [_as_getreuer(scene(12, 16), lam=2, beta=3), given])


def _as_getreuer(x: np.ndarray, lam: float, beta: float, **more: Any) -> bool:
    seen: list[np.ndarray] = []
    how = {"track_energy": True, "callback": lambda _, u: seen.append(u)}
    result = quietly(x, method="fd", lam=lam, beta=beta, **how | more)
    f = references.intensities(x, "lab", "minmax")
    regions = references.getreuer(f, lam, beta, **more)
    ours, his = (list(map(partition_checksum, run)) for run in (seen, regions))
    return ours == his and _described(result, f, regions[-1])
