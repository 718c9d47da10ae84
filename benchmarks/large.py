# SPDX-License-Identifier: BSD-3-Clause
"""Large pages and volumes, each in a process of its own.

``python -m benchmarks.large FILE METHOD PHASES PRESET`` is that process.
"""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import table
from lcv.api import quietly
from lcv.ipol.presets import PRESETS, keywords
from lcv.reproduction import phantoms

# With the margin, 1003 and 4001 give primes, and 1018 and 4090 powers of two.
_SIDES = (1000, 1003, 1018, 2003, 4000, 4001, 4090)


def page(height: int, width: int) -> np.ndarray:
    """The page phantom, tiled by reflection."""
    tile = phantoms.page()[0]
    return np.pad(tile, ((0, height), (0, width)), "symmetric")[:height, :width]


def _volume(n: int) -> np.ndarray:
    z, y, x = (np.sin(k / 14, dtype=np.float32) for k in np.ogrid[:n, :n, :n])
    shells = np.digitize(z + y + x, (-0.6, 0.6))
    noise = np.random.RandomState(0).randint(0, 60, shells.shape, np.uint8)
    return (60 * shells + noise).astype(np.uint8)


def _measure(
    image: np.ndarray, method: str, phases: int = 2, preset: str = "vessel"
) -> list[float]:
    """Seconds, passes, and the whole process's peak in bytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/image.npy"
        np.save(path, image)
        command = [
            sys.executable,
            "-m",
            __spec__.name,
            path,
            method,
            str(phases),
            preset,
        ]
        return [float(x) for x in subprocess.check_output(command).split()]


def report() -> None:
    """Memory, and how time grows with size."""

    def big() -> Iterator[list[object]]:
        image, literal = page(3000, 4000), 0.0
        for method in "literal", "paper", "descent", "auto":
            seconds, passes, peak = _measure(image, method)
            literal = literal or seconds
            yield [
                method,
                seconds,
                int(passes),
                literal / seconds,
                peak / image.size,
            ]

    def growth() -> Iterator[list[object]]:
        first = 0.0
        for n in _SIDES:
            seconds, passes, _ = _measure(page(n, n), "paper", 2, "page")
            each = 1e9 * seconds / (n * n * passes)
            first = first or each
            yield [f"{n} x {n}", int(passes), each, each / first]

    def volume() -> Iterator[list[object]]:
        for method in "descent", "auto":
            seconds, passes, peak = _measure(_volume(256), method, 3)
            yield [method, seconds, int(passes), peak / 1e9]

    start = ["Solver", "Seconds", "Passes"]
    table(
        "A 3000 x 4000 page",
        [*start, "Speed over literal", "Peak bytes a pixel"],
        big(),
    )
    table(
        "Growth",
        ["Page", "Passes", "ns a pixel and pass", "Over the first"],
        growth(),
    )
    table("A volume of 256 cubed, 3 phases", [*start, "Peak, GB"], volume())


def _child(path: str, method: str, phases: str, preset: str) -> None:
    image, options = np.load(path), keywords(PRESETS[preset])
    options["method"] = "paper" if method == "literal" else method
    options["phases"] = int(phases)
    if method == "auto":
        options |= dict.fromkeys(("lam", "beta", "dt"))
    corner = image[(slice(450),) * image.ndim] if image.ndim == 2 else image[:9]
    warm = quietly(corner, **options)  # loads the libraries
    start = time.perf_counter()
    if method == "literal":
        from lcv.reproduction.exactness import literal

        passes = literal(image, warm)[1]
    else:
        passes = quietly(image, **options).iterations
    seconds = time.perf_counter() - start
    # Unlike getrusage, this peak is not inherited from the parent process.
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    print(seconds, passes, 1024 * int(peak[0]))


if __name__ == "__main__":
    _child(*sys.argv[1:])
