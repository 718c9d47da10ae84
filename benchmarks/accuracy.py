# SPDX-License-Identifier: BSD-3-Clause
"""``python -m benchmarks.accuracy DIR``: Dice against public ground truth.

docs/accuracy.md gives the layout of DIR.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from skimage import filters, segmentation

from benchmarks.measure import table
from lcv.api import quietly
from lcv.core.input_image import brightness
from lcv.reader import read_image, read_labels
from lcv.runs.workers import in_parallel

SETS = {
    "dibco": "Documents",
    "nuclei_dsb2018": "Nuclei",
    "retina_chase": "Vessels",
    "brainweb": "Brain",
}
_SWEEPS = 60  # for the level-set methods, which are slow to stop by themselves


@dataclass(frozen=True, eq=False)
class Problem:
    """An image, and its true phases from the darkest; -1 is not scored."""

    image: np.ndarray
    truth: np.ndarray
    mask: np.ndarray | None
    scored: tuple[int, ...]

    @property
    def phases(self) -> int:
        return max(2, len(self.scored))

    @property
    def grey(self) -> np.ndarray:
        if self.image.shape == self.truth.shape:
            return self.image.astype(float)
        return brightness(np.moveaxis(self.image, -1, 0))

    def dice(self, labels: np.ndarray) -> float:
        """The mean over the scored phases."""
        pairs = [
            ((labels == i) & (self.truth >= 0), self.truth == i)
            for i in self.scored
        ]
        return float(
            np.mean([2 * (a & b).sum() / (a.sum() + b.sum()) for a, b in pairs])
        )


def files(root: Path, name: str) -> list[Path]:
    """The images of one set."""
    pattern = "volume/t1_noisy.tif" if name == "brainweb" else "images/*.png"
    return sorted((root / name).glob(pattern))


def load(path: Path) -> Problem:
    """The problem that an image of one of the sets poses."""
    image, folder = read_image(path), path.parents[1]
    if folder.name == "brainweb":
        truth = read_labels(path.with_name("labels.tif")).astype(int) - 1
        mask = truth >= 0
        truth[read_labels(path.with_name("ignore.tif")) > 0] = -1
        return Problem(image, truth, mask, (0, 1, 2))
    marked = read_labels(folder / "masks" / path.name) > 0
    if folder.name == "nuclei_dsb2018":
        return Problem(image, 1 * marked, None, (1,))
    if folder.name == "dibco":
        return Problem(image, 1 - marked, None, (0,))
    mask = read_labels(folder / "fov" / path.name) > 0
    return Problem(image[..., 1], np.where(mask, ~marked, -1), mask, (0,))


def _otsu(p: Problem) -> np.ndarray:
    values = p.grey if p.mask is None else p.grey[p.mask]
    return np.digitize(p.grey, filters.threshold_multiotsu(values, p.phases))


def _sauvola(p: Problem) -> np.ndarray:
    bright = p.scored == (1,)  # it looks for dark objects
    x = -p.grey if bright else p.grey
    x = (x - x.min()) / np.ptp(x)
    return (x > filters.threshold_sauvola(x, 25, 0.2, 0.5)) ^ bright


def _chan_vese(p: Problem) -> np.ndarray:
    grey = p.grey
    inside = segmentation.chan_vese(
        grey.astype(np.float32), max_num_iter=_SWEEPS
    )
    return inside if (inside * (grey - grey.mean())).sum() > 0 else ~inside


def _ours(method: str, p: Problem) -> np.ndarray:
    if method in ("paper", "fd"):  # they take no mask
        return quietly(p.image, method=method, max_iter=_SWEEPS).labels
    return quietly(p.image, phases=p.phases, method=method, mask=p.mask).labels


METHODS: dict[str, Callable[[Problem], np.ndarray]] = {
    "Otsu": _otsu,
    "Sauvola": _sauvola,
    "chan_vese": _chan_vese,
    **{m: partial(_ours, m) for m in ("paper", "fd", "descent", "auto")},
}


def _score(methods: list[str], path: Path) -> dict[str, float]:
    problem = load(path)
    if problem.phases > 2:
        methods = [m for m in methods if m in ("Otsu", "descent", "auto")]
    return {m: problem.dice(METHODS[m](problem)) for m in methods}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument(
        "--methods", nargs="+", choices=METHODS, default=list(METHODS)
    )
    args = parser.parse_args()
    sets = {name: paths for name in SETS if (paths := files(args.folder, name))}
    if not sets:
        parser.error(f"{args.folder} holds none of {', '.join(SETS)}")
    every = [path for paths in sets.values() for path in paths]
    work = partial(_score, args.methods)
    scores = {
        path: found or {} for path, found in in_parallel(work, every, None)
    }

    def rows() -> Iterator[list[str]]:
        for method in args.methods:
            columns = [
                [scores[p][method] for p in paths if method in scores[p]]
                for paths in sets.values()
            ]
            cells = [
                f"{np.mean(x):.3f} ({min(x):.2f})" if x else "" for x in columns
            ]
            yield [method, *cells]

    def losses() -> Iterator[list[object]]:
        for path in every:
            found = scores[path]
            best = max(found, key=found.__getitem__, default="")
            if "auto" in found and found[best] > found["auto"] + 0.05:
                yield [
                    path.stem,
                    f"{found['auto']:.2f}",
                    f"{best} {found[best]:.2f}",
                ]

    header = [f"{SETS[name]}, {len(paths)}" for name, paths in sets.items()]
    table("Dice: mean (worst)", ["Method", *header], rows())
    table(
        "Where auto loses by more than 0.05",
        ["Image", "auto", "Best"],
        losses(),
    )


if __name__ == "__main__":
    main()
