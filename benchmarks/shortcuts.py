# SPDX-License-Identifier: BSD-3-Clause
"""What each special path earns, on inputs that it was made for.

A path that is not 1.25 times as fast should be deleted.
"""

import math
from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.bench import Bench, photograph, sample
from benchmarks.measure import geometric_mean, race, table
from lcv.api import quietly
from lcv.reproduction.published import main_case

Run = tuple[np.ndarray, dict[str, Any]]

# A path, the setting that turns it off, and its inputs.
_PATHS = (
    (
        "Matrix products for the FFT",
        ("methods.paper.diffusion.products_pay", lambda _: False),
        ("vessel", "map", "microscopy1", "church"),
    ),
    (
        "Two phases without transforms",
        ("methods.paper.linear.SMALLEST", math.inf),
        ("map", "manuscript", "bird"),
    ),
    (
        "Its kernel by stages",
        ("methods.paper.linear._MOST_OPEN", -1),
        ("map", "manuscript", "bird"),
    ),
    (
        "Its channels in float64",
        ("methods.paper.linear._PRECISE", math.inf),
        ("manuscript", "2-megapixel photograph"),
    ),
    (
        "Near ties by the kernel's factors",
        ("methods.paper.diffusion._FEW", 0),
        ("map", "microscopy1"),
    ),
    (
        "A second thread",
        ("core.threads.fft_threads", lambda _: 1),  # the FFT keeps its own
        ("church", "butterfly"),
    ),
    (
        "The stencil of `descent`",
        ("methods.descent.solver._STENCIL_COST", math.inf),
        ("8-phase cat",),
    ),
    (
        "The active set of `descent`",
        ("methods.descent.active_set.ActiveSet.record", lambda *_: None),
        ("8-phase cat",),
    ),
)
_BUDGET = 0.4  # seconds for each input, with the path and without


def _run(bench: Bench, name: str) -> Run:
    if name == "2-megapixel photograph":
        return photograph(1200, 1600), {}
    if name == "8-phase cat":
        return sample("cat", 300, 450), {"method": "descent", "phases": 8}
    case = main_case(name)
    return bench.runs.image(case), bench.runs.options(case)


def _gain(bench: Bench, name: str, target: str, value: object) -> float:
    image, options = _run(bench, name)

    def with_it() -> None:
        quietly(image, **options)

    def without() -> None:
        with patch(f"lcv.{target}", value):
            with_it()

    times = race({"with": with_it, "without": without}, bench.clock, _BUDGET)
    return times["without"] / times["with"]


def report(bench: Bench) -> None:
    """The time of ``segment`` without each path, over its time with it."""

    def rows() -> Iterator[list[object]]:
        for path, switch, names in _PATHS:
            gains = [_gain(bench, name, *switch) for name in names]
            yield [path, ", ".join(names), geometric_mean(gains)]

    table("Special paths", ["Path", "Inputs", "Time without it"], rows())
