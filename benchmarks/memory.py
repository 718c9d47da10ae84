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
import tifffile
from PIL import Image
from scipy import ndimage

from benchmarks.measure import table
from lcv.cli.flags import parser
from lcv.cli.segment import asked
from lcv.form.presets import sample_path
from lcv.methods import METHODS
from lcv.reader import load_image, read_header
from lcv.runs.memory import estimate

_PASSES = "4"  # the peak comes in the first passes
_MARKED = 0.005  # the share of the pixels that strokes cover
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


def _cases(folder: Path, methods: list[str]) -> Iterator[list[str]]:
    for image, method in itertools.product(_images(folder), methods):
        offer = METHODS[method]
        if image.stem == "volume" and not offer.general:
            continue
        for phases in {2, 8}.intersection(offer.phases):
            flags = [f"--method={method}", f"--phases={phases}"]
            if offer.inputs:
                flags.append(f"--strokes={_strokes(image, phases)}")
            yield [str(image), *flags, "--labels-only"]
            yield [str(image), *flags]
        if method == ("descent" if image.stem == "volume" else "paper"):
            for flag in "--measure", "--split", "--preset=suggest":
                yield [str(image), f"--method={method}", flag, "--labels-only"]


def _strokes(image: Path, classes: int) -> Path:
    """Scattered marks, on as many bands of brightness."""
    read = load_image(image)
    light = read.pixels.reshape(*read.shape, -1).mean(axis=-1)
    edges = np.quantile(light, np.arange(classes) / classes)
    marked = np.random.default_rng(0).random(light.shape) < _MARKED
    path = image.with_name(f"{classes}.tif")
    tifffile.imwrite(path, np.uint8(np.digitize(light, edges) * marked))
    return path


def _row(folder: Path, flags: list[str]) -> list[object]:
    (image,), settings, _ = asked(vars(parser().parse_args(flags)))
    command = [sys.executable, "-c", _MEASURED_RUN, *flags]
    command += [f"--max-iter={_PASSES}", f"--out={folder / 'out'}"]
    output = subprocess.check_output(command, stderr=subprocess.DEVNULL)
    peak = int(output.split()[-1])
    size = read_header(image, **settings.reading)
    ratio = estimate.needed(size, settings) / peak
    words = " ".join(flags[1:]).replace(f"{folder}/", "")
    return [image.stem, words, peak / math.prod(size.shape), ratio]


def main() -> None:
    """Print the table."""
    with tempfile.TemporaryDirectory() as name:
        folder, methods = Path(name), sys.argv[1:] or list(METHODS)
        table(
            "Peak memory of the command",
            ["Image", "Flags", "Bytes a pixel", "Estimate / peak"],
            (_row(folder, flags) for flags in _cases(folder, methods)),
        )


if __name__ == "__main__":
    main()
