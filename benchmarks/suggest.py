# SPDX-License-Identifier: BSD-3-Clause
"""``python -m benchmarks.suggest [DIR]``: what ``lcv.suggest`` costs and gains.

docs/accuracy.md gives the layout of DIR. Without it, only times are printed.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.bench import sample
from benchmarks.labelled import files, load
from benchmarks.measure import race, table
from lcv import suggest
from lcv.api import quietly
from lcv.form import ddl

_SETS = "nuclei_dsb2018", "dibco"


def _times() -> Iterator[list[object]]:
    limit = ddl.load()["inputs"][0]["max_pixels"]
    side = math.isqrt(math.prod(map(int, limit.split("*"))))
    noise = np.random.RandomState(0).randint(0, 256, (side, side, 3), np.uint8)
    images = {name: sample(name, side, side) for name in ("page", "cat")}
    for name, image in (images | {"noise": noise}).items():
        for phases in 2, 4, 8:
            runners: dict[str, Callable[[], object]] = {
                "search": partial(suggest, image, phases),
                "run": partial(quietly, image, phases=phases),
            }
            search, run = race(runners, time.process_time).values()
            yield [name, phases, search, search / run]


def _dice(path: Path) -> list[float]:
    """At the defaults, and at the suggested values."""
    p = load(path)
    return [
        p.dice(quietly(p.image, **values).labels)
        for values in ({}, suggest(p.image))
    ]


def _accuracy(sets: dict[str, list[Path]]) -> Iterator[list[object]]:
    for name, paths in sets.items():
        rows = np.array([_dice(path) for path in paths])
        means = [f"{mean:.3f}" for mean in rows.mean(axis=0)]
        yield [name, len(rows), *means, f"{rows[:, 1].min():.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", metavar="DIR")
    if folder := parser.parse_args().folder:
        sets = {name: files(folder, name) for name in _SETS}
        if missing := [name for name, paths in sets.items() if not paths]:
            parser.error(f"{folder} holds no {' and no '.join(missing)}")
        header = ["Set", "Images", "Defaults", "Suggested", "Worst suggested"]
        table("Mean Dice of the article's scheme", header, _accuracy(sets))
    header = ["Image", "Phases", "CPU seconds", "In runs at the defaults"]
    table("The search on IPOL's largest upload", header, _times())


if __name__ == "__main__":
    main()
