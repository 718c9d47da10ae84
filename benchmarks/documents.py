# SPDX-License-Identifier: BSD-3-Clause
"""``python -m benchmarks.documents DIR``: method "auto" against Sauvola's time.

docs/accuracy.md gives the layout of DIR. Only its set ``dibco`` is used.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from skimage.filters import threshold_sauvola

from benchmarks.labelled import files, load
from benchmarks.measure import race, table
from lcv.api import quietly

_LARGE = 1e6  # pixels; on smaller pages the fixed cost of the readings shows


def _measure(path: Path) -> tuple[float, ...]:
    """The pixels, our seconds on the file, and Sauvola's on its grey."""
    problem = load(path)
    grey = problem.grey
    runners = {
        "auto": lambda: quietly(problem.image, method="auto"),
        "Sauvola": lambda: grey > threshold_sauvola(grey, 25),
    }
    return grey.size, *race(runners, time.perf_counter, budget=1).values()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    folder = parser.parse_args().folder
    if not (paths := files(folder, "dibco")):
        parser.error(f"{folder} holds no dibco")
    pixels, ours, theirs = np.transpose([_measure(path) for path in paths])
    parts = {
        "all": pixels > 0,
        "over a megapixel": pixels > _LARGE,
        "the others": pixels <= _LARGE,
    }
    rows = [
        [
            f"{name}, {part.sum()}",
            ours[part].mean(),
            ours[part].sum() / theirs[part].sum(),
            (ours / theirs)[part].max(),
        ]
        for name, part in parts.items()
        if part.any()
    ]
    header = ["Pages", "Seconds a page", "Times Sauvola's", "On the worst page"]
    table("Method auto on documents", header, rows)


if __name__ == "__main__":
    main()
