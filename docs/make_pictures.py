# SPDX-License-Identifier: BSD-3-Clause
"""Remake the pictures in docs/: ``python -m docs.make_pictures``."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from skimage import data

from lcv.api import quietly
from lcv.cli import main as command
from lcv.form.presets import SAMPLES, keywords, sample_path
from lcv.reader import read_image
from lcv.rendering.panels import Panels
from lcv.rendering.sheet import Cell, fit, sheet

_FOLDER = Path(__file__).with_name("pictures")
_WIDTH = 240  # of a panel
_README_WIDTH = 280  # three fill the width of a rendered README


def _cell(sample: str, caption: str, **options: Any) -> Cell:
    """The phases in even greys, which print better than their means."""
    result = quietly(read_image(sample_path(sample)), **options)
    greys = np.linspace(30, 245, len(result.areas)).astype(np.uint8)
    return Cell(fit(greys[result.labels], _WIDTH), caption)


def _input(sample: str) -> Cell:
    result = quietly(read_image(sample_path(sample)), max_iter=1)
    return Cell(fit(Panels(result).original, _WIDTH), f"inputs/{sample}.png")


def _written(folder: Path, image: Path, flags: str) -> list[Cell]:
    """Run the command on a real image, and take three of its files."""
    out = folder / image.stem
    if command([str(image), *flags.split(), "--out", str(out)]):
        raise SystemExit(f"the command failed on {image.name}")
    captions = {
        "original.png": f"lcv {image.name} {flags}",
        "mask.png": "mask.png",
        "overlay.png": "overlay.png",
    }
    return [
        Cell(fit(_rgb(out / name), _README_WIDTH), caption)
        for name, caption in captions.items()
    ]


def _rgb(path: Path) -> np.ndarray:
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def _readme() -> np.ndarray:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        Image.fromarray(data.coins()).save(folder / "coins.png")
        runs = {
            sample_path("text"): "--method auto",
            folder / "coins.png": "--method auto",
            sample_path("retina"): "--method auto\n--objects dark --kind lines",
        }
        return sheet([_written(folder, *run) for run in runs.items()])


def _sweep(sample: str, name: str, *values: float) -> list[Cell]:
    preset = keywords(SAMPLES[sample]) | {"method": "descent"}
    cells = [
        _cell(sample, f"{name} = {v:g}", **preset | {name: v}) for v in values
    ]
    return [_input(sample), *cells]


def main() -> None:
    sheets = {
        "lam": [_sweep("terrain", "lam", 100, 1000, 5000)],
        "beta": [_sweep("page", "beta", 0, 2000, 7500)],
        "dt": [_sweep("retina", "dt", 2, 20, 200)],
        "sigma": [_sweep("cells", "sigma", 2, 5, 15)],
    }
    _FOLDER.mkdir(exist_ok=True)
    Image.fromarray(_readme()).save(_FOLDER / "readme.png", optimize=True)
    for name, rows in sheets.items():
        picture = Image.fromarray(sheet(rows, "", _WIDTH)).convert("L")
        picture.save(_FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
