# SPDX-License-Identifier: BSD-3-Clause
"""What a visitor waits for: the form's slowest settings, and a busy server."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.bench import Bench, sample
from benchmarks.measure import race, table
from lcv.form import ddl
from lcv.form.presets import SAMPLES
from lcv.reproduction.published import main_case
from lcv.web.run_request import RunRequest
from lcv.web.session import Session

# Each method with its most phases, on the input that keeps it going longest.
_SLOWEST = (
    ("cat", "--method=paper", "--phases=8", "--preset=suggest"),
    ("noise", "--method=paper", "--phases=4", "--preset=suggest"),
    ("noise", "--method=fd", "--preset=suggest"),
    ("noise", "--method=descent", "--phases=16", "--preset=suggest"),
    ("noise", "--method=auto", "--phases=16"),
)
_AT_ONCE = 3
_BUSY_BUDGET = 4  # seconds for each way of running
_LIVE_SIDE = 500


def report_form(bench: Bench) -> None:
    """IPOL's largest upload on one thread, and the local page's preview."""
    limit = ddl.load()["inputs"][0]["max_pixels"]
    side = math.isqrt(math.prod(map(int, limit.split("*"))))
    noise = np.random.RandomState(0).randint(0, 256, (side, side, 3), np.uint8)
    paths = {
        "cat": bench.saved(sample("cat", side, side), "cat.png"),
        "noise": bench.saved(noise, "noise.png"),
    }

    def rows() -> Iterator[list[object]]:
        for name, *flags in _SLOWEST:
            run = bench.command(paths[name], "--ipol", *flags, one_thread=True)
            yield [name, f"`{' '.join(flags)}`", run.seconds, run.passes]

    header = ["Image", "Flags", "Seconds", "Passes"]
    table(f"The form's slowest settings, {side} x {side}", header, rows())
    table("The local page's preview", ["Image", "ms"], _previews(bench))


def _previews(bench: Bench) -> Iterator[list[object]]:
    session = Session(bench.folder / "session")
    for name in "terrain", "cat":
        path = bench.saved(sample(name, _LIVE_SIDE, _LIVE_SIDE), "live.png")
        body = {"values": {**SAMPLES[name], "preset": "custom"}, "image": name}
        asked = RunRequest.from_json(body, {name: path}.__getitem__)
        preview = partial(session.preview, asked, wanted=())
        yield [name, 1000 * race({name: preview}, bench.clock)[name]]


def report_busy(bench: Bench) -> None:
    """Several commands at once. Only the wall clock can tell."""
    bench = replace(bench, clock=time.perf_counter)
    image = bench.saved(bench.runs.image(main_case("butterfly")), "busy.png")

    def at_once(count: int, one_thread: bool) -> None:
        flags = "--preset=butterfly", "--labels-only"
        run = partial(bench.command, image, *flags, one_thread=one_thread)
        with ThreadPoolExecutor(count) as pool:
            for future in [pool.submit(run) for _ in range(count)]:
                future.result()

    ways: dict[str, Callable[[], object]] = {
        "Alone": partial(at_once, 1, one_thread=False),
        f"{_AT_ONCE} at once": partial(at_once, _AT_ONCE, one_thread=False),
        "One thread each": partial(at_once, _AT_ONCE, one_thread=True),
    }
    alone, free, limited = race(ways, bench.clock, _BUSY_BUDGET).values()
    table(
        "A busy machine: seconds for the butterfly's labels",
        [*ways, "Ratio"],
        [[alone, free, limited, free / limited]],
    )
