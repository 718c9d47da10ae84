# SPDX-License-Identifier: BSD-3-Clause
"""Large photographs, many phases and a volume, each in its own process."""

from collections.abc import Iterator

from benchmarks.bench import Bench, photograph, sample, volume
from benchmarks.measure import table

_SHAPES = ((866, 1155), (2739, 3652), (3000, 4000))  # 1, 10 and 12 megapixels
_PASSES = 10  # the same work at every size; the peak comes in the first ones


def report_command(bench: Bench) -> None:
    """Time and memory of the whole command, as the image grows."""

    def rows() -> Iterator[list[object]]:
        for height, width in _SHAPES:
            path = bench.saved(photograph(height, width), "photograph.jpg")
            pixels = height * width
            methods = ["paper"]
            if (height, width) in (_SHAPES[0], _SHAPES[-1]):
                methods.append("auto")
            for method in methods:
                flags = f"--method={method}", f"--max-iter={_PASSES}"
                run = bench.command(path, *flags)
                yield [
                    round(pixels / 1e6),
                    f"`{method}`",
                    run.seconds,
                    run.seconds - run.solving,
                    1e6 * run.seconds / pixels,
                    run.peak_bytes / pixels,
                ]

    header = ["Megapixels", "Method", "Seconds", "Outside solvers"]
    header += ["Seconds a megapixel", "Peak, bytes a pixel"]
    table("The command on a large photograph", header, rows())


def report_descent(bench: Bench) -> None:
    """Method "descent" where it has the most to do."""

    def rows() -> Iterator[list[object]]:
        path = bench.saved(sample("coffee", 457, 685), "coffee.png")
        flags = "--method=descent", "--phases=16"
        run = bench.command(path, *flags)
        name = "685 x 457 in colour, 16 phases, the command"
        yield [name, run.seconds, run.passes, run.peak_bytes / 1e6]
        run = bench.library(volume(256), method="descent", phases=3)
        name = "256 x 256 x 256, 3 phases, `segment`"
        yield [name, run.seconds, run.passes, run.peak_bytes / 1e6]

    header = ["Run", "Seconds", "Passes", "Peak, MB"]
    table("Many phases, and a volume", header, rows())
