# SPDX-License-Identifier: BSD-3-Clause
"""The command's estimate of its memory, against the measured peak (Linux).

python -m benchmarks.memory [METHOD ...]
"""

import itertools
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from benchmarks.measure import table
from lcv.form.presets import sample_path
from lcv.methods import METHODS
from lcv.reader import read_header
from lcv.runs.memory import estimate
from lcv.runs.settings import choose, from_values

_PASSES = "4"  # the peak comes in the first passes
_SIZE = (2000, 1500)
_VOLUME = (100, 160, 190)
# Prints the bytes that a run adds to the program once it is loaded.
_MEASURED_RUN = """
import re, sys, lcv.cli
def status(name):
    text = open("/proc/self/status").read()
    return int(re.search(name + r":\\s*(\\d+)", text)[1])
before = status("VmRSS")
assert lcv.cli.main(sys.argv[1:]) == 0
print(1024 * (status("VmHWM") - before))
"""


def _images(folder: Path) -> Iterator[Path]:
    photograph = Image.open(sample_path("coffee")).resize(_SIZE)
    photograph.convert("L").save(folder / "grey.tif")
    photograph.save(folder / "colour.tif")
    noise = np.random.default_rng(0).random(_VOLUME, np.float32)
    np.save(folder / "volume.npy", ndimage.gaussian_filter(noise, 4))
    return (folder / name for name in ("grey.tif", "colour.tif", "volume.npy"))


def _rows(folder: Path, methods: list[str]) -> Iterator[list[object]]:
    for image, method, many, labels_only in itertools.product(
        _images(folder), methods, (False, True), (True, False)
    ):
        offer = METHODS[method]
        if image.stem == "volume" and not offer.general:
            continue
        if many and 8 not in offer.phases:
            continue
        given = {"method": method, "phases": "8" if many else "2"}
        settings = from_values(choose(given), labels_only=labels_only)
        flags = [f"--{name}={text}" for name, text in given.items()]
        flags += ["--labels-only"] * labels_only
        command = [sys.executable, "-c", _MEASURED_RUN, str(image), *flags]
        command += [f"--max-iter={_PASSES}", f"--out={folder / 'out'}"]
        output = subprocess.check_output(command, stderr=subprocess.DEVNULL)
        peak = int(output.split()[-1])
        size = read_header(image, **settings.reading)
        ratio = estimate.needed(size, settings) / peak
        yield [image.stem, " ".join(flags), peak / math.prod(size.shape), ratio]


def main() -> None:
    """Print the table."""
    with tempfile.TemporaryDirectory() as folder:
        table(
            "Peak memory of the command",
            ["Image", "Flags", "Bytes a pixel", "Estimate / peak"],
            _rows(Path(folder), sys.argv[1:] or list(METHODS)),
        )


if __name__ == "__main__":
    main()
