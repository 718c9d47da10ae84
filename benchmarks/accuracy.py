# SPDX-License-Identifier: BSD-3-Clause
"""``python -m benchmarks.accuracy DIR``: Dice against public ground truth.

docs/accuracy.md gives the layout of DIR.
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from skimage import filters, segmentation

from benchmarks.labelled import HARDER, SETS, Problem, files, load
from benchmarks.measure import table
from lcv.api import quietly
from lcv.runs.batch.workers import in_parallel

_TOP_HATS = (9, 17, 33, 65, 129)  # sides of the box; each set gets its best
_PASSES = 60  # for the methods that are slow to stop by themselves
_SLOW = ("fd", "chan_vese", "descent")  # they run only when named
_WRONG, _RIGHT = 0.5, 0.85  # scores that should and should not carry a warning


class Score(NamedTuple):
    dice: float
    warned: bool = False


def _dark_objects(p: Problem) -> np.ndarray:
    """The grey image in [0, 1], turned so that its objects are dark."""
    x = -p.grey if p.objects == "bright" else p.grey
    return (x - x.min()) / np.ptp(x)


def _used(p: Problem, x: np.ndarray) -> np.ndarray:
    return x if p.mask is None else x[p.mask]


def _score(p: Problem, objects: np.ndarray) -> Score:
    return Score(p.dice(objects == (p.objects == "bright")))


def _otsu(p: Problem) -> Score:
    cuts = filters.threshold_multiotsu(_used(p, p.grey), p.phases)
    return Score(p.dice(np.digitize(p.grey, cuts)))


def _li(p: Problem) -> Score:
    grey = p.grey
    cut = filters.threshold_li(_used(p, grey), tolerance=np.ptp(grey) / 1000)
    return Score(p.dice(grey > cut))


def _sauvola(p: Problem) -> Score:
    x = _dark_objects(p)
    return _score(p, x <= filters.threshold_sauvola(x, 25, 0.2, 0.5))


def _top_hat(side: int, p: Problem) -> Score:
    x = ndimage.black_tophat(_dark_objects(p), side)
    return _score(p, x > filters.threshold_otsu(_used(p, x)))


def _isauvola(p: Problem) -> Score:
    from doxapy import Binarization

    x = np.ascontiguousarray(np.rint(255 * _dark_objects(p)), np.uint8)
    Binarization.update_to_binary(Binarization.Algorithms.ISAUVOLA, x)
    return _score(p, x == 0)


def _chan_vese(p: Problem) -> Score:
    grey = p.grey.astype(np.float32)
    inside = segmentation.chan_vese(grey, max_num_iter=_PASSES)
    brighter = (inside * (grey - grey.mean())).sum() > 0
    return Score(p.dice(inside == brighter))


def _article(method: str, p: Problem) -> Score:
    """These take no mask, and like the thresholds are told the polarity."""
    result = quietly(p.image, method=method, max_iter=_PASSES)
    return Score(p.dice(result.labels))


def _ours(p: Problem, method: str = "auto", **hints: str | None) -> Score:
    result = quietly(
        p.image, phases=p.phases, method=method, mask=p.mask, **hints
    )
    return Score(p.score(result), bool(result.warnings))


METHODS: dict[str, Callable[[Problem], Score]] = {
    "hints": lambda p: _ours(p, objects=p.objects, kind=p.kind),
    "auto": _ours,
    "paper": partial(_article, "paper"),
    "fd": partial(_article, "fd"),
    "chan_vese": _chan_vese,
    "descent": partial(_ours, method="descent"),
    "Otsu": _otsu,
    "Li": _li,
    "Sauvola": _sauvola,
    **{f"top-hat {side}": partial(_top_hat, side) for side in _TOP_HATS},
    "ISauvola": _isauvola,
}
_THREE_PHASES = ("hints", "auto", "descent", "Otsu")
_COLUMNS = list(dict.fromkeys(name.split()[0] for name in METHODS))


def _scores(columns: list[str], path: Path) -> dict[str, Score]:
    problem = load(path)
    return {
        name: method(problem)
        for name, method in METHODS.items()
        if name.split()[0] in columns
        and (problem.phases == 2 or name in _THREE_PHASES)
    }


def _mean(scores: list[dict[str, Score]], column: str) -> str:
    names = [name for name in scores[0] if name.split()[0] == column]
    means = [np.mean([found[name].dice for found in scores]) for name in names]
    return f"{max(means):.3f}" if means else ""


def _warnings(scores: list[Score]) -> list[str]:
    silent = [s for s in scores if s.dice < _WRONG and not s.warned]
    right = [s.warned for s in scores if s.dice > _RIGHT]
    return [f"{len(silent)} of {len(scores)}", f"{sum(right)} of {len(right)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument(
        "--methods",
        nargs="+",
        choices=_COLUMNS,
        default=[name for name in _COLUMNS if name not in _SLOW],
    )
    args = parser.parse_args()
    sets = {name: paths for name in SETS if (paths := files(args.folder, name))}
    if not sets:
        parser.error(f"{args.folder} holds none of {', '.join(SETS)}")
    every = [path for paths in sets.values() for path in paths]
    work = partial(_scores, args.methods)
    scores = {
        path: found or {} for path, found in in_parallel(work, every, None)
    }
    parts = {name: [scores[p] for p in paths] for name, paths in sets.items()}
    rows = [
        [name, len(part), *(_mean(part, column) for column in args.methods)]
        for name, part in parts.items()
    ]
    table("Mean Dice", ["Set", "Images", *args.methods], rows)
    if "auto" in args.methods:
        groups: dict[str, list[Score]] = {"first": [], "harder": []}
        for name, part in parts.items():
            if SETS[name][0]:  # two phases
                group = "harder" if name in HARDER else "first"
                groups[group] += [found["auto"] for found in part]
        header = [f"Under {_WRONG}, no warning", f"Over {_RIGHT}, warned"]
        rows = [[name, *_warnings(part)] for name, part in groups.items()]
        table("Warnings with no hints", ["Sets", *header], rows)


if __name__ == "__main__":
    main()
