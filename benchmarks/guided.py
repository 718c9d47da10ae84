# SPDX-License-Identifier: BSD-3-Clause
"""method="guided" beside a random forest and GrabCut, with a simulated user.

    python -m benchmarks.guided FOLDER [strokes] [forest] [grabcut] [guides]
                                       [harm] [speed] [memory] [SET ...]

docs/guided.md has the user's rule and the figures.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from benchmarks.measure import race, table
from lcv import read_image, read_labels
from lcv.api import quietly

#: Takes strokes, and returns where the objects are.
Tool = Callable[[Any], np.ndarray]
_WHOLE = [
    "particles",
    "water",
    "plants",
    "tile_defects",
    "membranes",
    "photographs",
]
_EIGHT_OF = ["histology", "nuclei_dsb2018", "cracks", "superalloy"]
_ONE_KIND = "plants", "membranes", *_EIGHT_OF


def load(root: Path, name: str) -> list[tuple[np.ndarray, np.ndarray]]:
    """The images of a set, each with its objects."""
    paths = sorted((root / name).glob("images/*"))
    if name not in _WHOLE:
        paths = paths[:: len(paths) // 8][:8]
    masks = (root / name / "masks" / f"{path.stem}.png" for path in paths)
    return [
        (np.asarray(read_image(path)), np.asarray(read_labels(mask)) > 0)
        for path, mask in zip(paths, masks, strict=True)
    ]


def dice(found: np.ndarray, wanted: np.ndarray) -> float:
    """Twice the overlap, over the sum of the areas."""
    return float(2 * (found & wanted).sum() / (found.sum() + wanted.sum()))


def largest(region: np.ndarray) -> np.ndarray:
    """The largest connected piece of a region, which may be empty."""
    numbers = ndimage.label(region, np.ones((3, 3)))[0]
    return region & (numbers == np.bincount(numbers[region], None, 1).argmax())


def draw(strokes: np.ndarray, piece: np.ndarray, label: int) -> None:
    """Add the longest straight stroke through the deepest point of a piece.

    It keeps off the rim, and spans at most 15% of the image's diagonal.
    """
    depth = ndimage.distance_transform_edt(np.pad(piece, 1))
    inside = depth >= min(3, depth.max() / 2)
    middle = np.array(np.unravel_index(depth.argmax(), depth.shape))[:, None]
    lengths = np.arange(int(0.075 * np.hypot(*piece.shape)))

    def ray(direction: np.ndarray) -> np.ndarray:
        points = np.rint(middle - 1 + np.outer(direction, lengths)) + 1
        at = np.ravel_multi_index(points.astype(int), depth.shape, "clip")
        return at[np.logical_and.accumulate(inside.take(at))]

    angles = np.arange(12) * np.pi / 12
    directions = np.column_stack([np.sin(angles), np.cos(angles)])
    line = np.zeros_like(inside)
    line.put(max((np.r_[ray(d), ray(-d)] for d in directions), key=len), True)
    strokes[ndimage.binary_dilation(line)[1:-1, 1:-1] & piece] = label


def session(
    tool: Tool, wanted: np.ndarray, count: int = 10
) -> tuple[dict[int, float], np.ndarray]:
    """The Dice after each number of strokes, and the last strokes.

    The user marks each class once, and then always the largest error.
    """
    strokes, scores = np.full(wanted.shape, -1, np.int8), {}
    draw(strokes, largest(~wanted), 0)
    draw(strokes, largest(wanted), 1)
    for n in range(2, count + 1):
        found = tool(strokes)
        scores[n] = dice(found, wanted)
        wrong = (found != wanted) & (strokes < 0)
        if n < count and wrong.any():
            errors = largest(wrong & ~wanted), largest(wrong & wanted)
            label = int(errors[1].sum() > errors[0].sum())
            draw(strokes, errors[label], label)
    return scores, strokes


def guided(image: np.ndarray, **options: object) -> Tool:
    """Ours."""
    run = partial(quietly, image, method="guided", **options)
    return lambda strokes: run(strokes=strokes).labels == 1


def forest(image: np.ndarray) -> Tool:
    """ilastik's recipe, as scikit-image gives it. It keeps its features."""
    from skimage import feature, future
    from sklearn.ensemble import RandomForestClassifier

    axis = -1 if image.ndim == 3 else None
    X = feature.multiscale_basic_features(
        image, sigma_min=1, sigma_max=16, channel_axis=axis
    )
    trees = RandomForestClassifier(50, max_depth=10, random_state=0)
    return lambda strokes: (
        future.predict_segmenter(X, future.fit_segmenter(strokes + 1, X, trees))
        == 2
    )


def grabcut(image: np.ndarray) -> Tool:
    """OpenCV's, for three rounds from each pixel's nearest stroke."""
    import cv2

    unit = np.atleast_3d((image - float(image.min())) / np.ptp(image))
    picture = (255 * unit * np.ones(3)).astype(np.uint8)

    def tool(strokes: np.ndarray) -> np.ndarray:
        far = [ndimage.distance_transform_edt(strokes != k) for k in (0, 1)]
        likely = np.where(far[1] < far[0], cv2.GC_PR_FGD, cv2.GC_PR_BGD)
        state = np.where(strokes < 0, likely, strokes).astype(np.uint8)
        cv2.setRNGSeed(0)
        cv2.grabCut(picture, state, None, None, None, 3, cv2.GC_INIT_WITH_MASK)
        return np.isin(state, (cv2.GC_FGD, cv2.GC_PR_FGD))

    return tool


def _strokes(
    root: Path, names: list[str], tool: Callable[[np.ndarray], Tool]
) -> Iterator[list]:
    rows = []
    for name in names:
        runs = [session(tool(x), wanted)[0] for x, wanted in load(root, name)]
        scores = np.array([[run[n] for n in (2, 5, 10)] for run in runs])
        rows.append(np.r_[scores.mean(axis=0), scores[2::3].mean(axis=0)])
        yield [name, *rows[-1]]
    yield ["Mean", *np.mean(rows, axis=0)]


def _guides(root: Path, names: list[str]) -> Iterator[list]:
    for name in (name for name in names if name in _ONE_KIND):
        images, guide = load(root, name), None
        for image, wanted in images[:3]:
            strokes = session(guided(image), wanted)[1]
            run = quietly(image, method="guided", strokes=strokes, guide=guide)
            guide = run.guide
        scores = [
            [dice(guided(x, guide=guide)(None), wanted) for x in (y, y / 2 + 9)]
            for y, wanted in images[3:]
        ]
        yield [name, *np.mean(scores, axis=0)]


def _harm(root: Path, names: list[str]) -> Iterator[list]:
    rows = []
    for name in names:
        pairs = []
        for image, wanted in load(root, name):
            result = quietly(image, method="auto")
            if (alone := dice(result.labels != result.ground, wanted)) > 0.8:
                pairs.append((alone, session(guided(image), wanted, 2)[0][2]))
        rows += pairs
        if pairs:
            yield [name, len(pairs), *np.mean(pairs, axis=0)]
    yield ["All", len(rows), *np.mean(rows, axis=0)]


def _photograph(root: Path, pixels: float) -> tuple[np.ndarray, np.ndarray]:
    """A photograph and five strokes on it, enlarged to about ``pixels``."""
    image, wanted = load(root, "photographs")[0]
    strokes = session(guided(image), wanted, 5)[1]
    zoom = np.sqrt(pixels / wanted.size)
    planes = [ndimage.zoom(image[..., c], zoom, order=1) for c in range(3)]
    return np.dstack(planes), ndimage.zoom(strokes, zoom, order=0)


def _speed(root: Path) -> Iterator[list]:
    image, strokes = _photograph(root, 1e6)
    guide = quietly(image, method="guided", strokes=strokes).guide
    runners = {
        "The forest, with its features kept": partial(forest(image), strokes),
        "A further stroke": partial(guided(image), strokes),
        "Applying a guide": partial(guided(image, guide=guide), None),
    }
    times = race(runners, time.process_time, budget=2)
    peer = next(iter(times.values()))
    return ([name, seconds, seconds / peer] for name, seconds in times.items())


def _memory(root: Path) -> Iterator[list]:
    for megapixels in 3, 12:
        image, strokes = _photograph(root, megapixels * 1e6)
        tracemalloc.start()
        guided(image)(strokes)
        yield [megapixels, tracemalloc.get_traced_memory()[1] / strokes.size]
        tracemalloc.stop()


def main(folder: str, *words: str) -> None:
    """Print the tables that ``words`` ask for, on the sets that they name."""
    root = Path(folder)
    names = [w for w in words if (root / w).is_dir()] or _WHOLE + _EIGHT_OF
    dices = "Set", "2", "5", "10", "Every third image: 2", "5", "10"
    parts = {
        "strokes": (dices, partial(_strokes, root, names, guided)),
        "forest": (dices, partial(_strokes, root, names, forest)),
        "grabcut": (dices, partial(_strokes, root, names, grabcut)),
        "guides": (("Set", "Dice", "Dimmed"), partial(_guides, root, names)),
        "harm": (("Set", "Images", "auto", "2"), partial(_harm, root, names)),
        "speed": (("", "Seconds", "Ratio"), partial(_speed, root)),
        "memory": (("Megapixels", "Bytes a pixel"), partial(_memory, root)),
    }
    for name in [word for word in words if word in parts] or ["strokes"]:
        table(name, parts[name][0], parts[name][1]())


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
