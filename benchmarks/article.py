# SPDX-License-Identifier: BSD-3-Clause
"""Every solver on the article's ten images, at their main settings."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import fft
from skimage.segmentation import chan_vese, morphological_chan_vese

from benchmarks.bench import Bench
from benchmarks.literal import literal
from benchmarks.measure import geometric_mean, race, table
from lcv.api import quietly
from lcv.form.presets import ARTICLE
from lcv.methods.paper.diffusion import MARGIN
from lcv.reproduction.article_runs import ArticleRuns
from lcv.reproduction.published import FD_STEP, FD_SWEEPS, main_case

_PEERS = ("literal", "FFT floor", "fd", "chan_vese", "morphological", "descent")


def _floor(shape: tuple[int, ...], pairs: int) -> None:
    """Float32 real FFT pairs on the extended grid, and nothing else."""
    w = np.ones([n + 2 * MARGIN for n in shape], np.float32)
    for _ in range(pairs):
        fft.irfft2(fft.rfft2(w), w.shape)


def _runners(runs: ArticleRuns, name: str) -> dict[str, Callable[[], object]]:
    case = main_case(name)
    image, options = runs.image(case), runs.options(case)
    result, run = runs[case], partial(quietly, image, **options)
    pairs = result.iterations * (case.phases.bit_length() - 1)
    runners: dict[str, Callable[[], object]] = {
        "engine": run,
        "literal": partial(literal, image, result),
        "FFT floor": partial(_floor, result.labels.shape, pairs),
        "descent": partial(run, method="descent"),
    }
    if result.image.ndim == 2 and case.phases == 2:
        runners |= {
            "fd": partial(run, method="fd", dt=FD_STEP, max_iter=FD_SWEEPS),
            "chan_vese": partial(chan_vese, result.image),
            "morphological": partial(
                morphological_chan_vese, result.image, FD_SWEEPS
            ),
        }
    return runners


def report(bench: Bench) -> None:
    """Times as multiples of the engine's."""

    def rows() -> Iterator[list[object]]:
        columns: dict[str, list[float]] = {peer: [] for peer in _PEERS}
        for name in ARTICLE:
            times = race(_runners(bench.runs, name), bench.clock)
            engine = times.pop("engine")
            ratios = {peer: seconds / engine for peer, seconds in times.items()}
            for peer, ratio in ratios.items():
                columns[peer].append(ratio)
            yield [name, 1000 * engine, *(ratios.get(p, "") for p in _PEERS)]
        yield ["geometric mean", "", *map(geometric_mean, columns.values())]

    table(
        "The article's images: time over the engine's",
        ["Image", "Engine, ms", *_PEERS],
        rows(),
    )
