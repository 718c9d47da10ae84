# SPDX-License-Identifier: BSD-3-Clause
"""Remake the pictures in docs/: ``python -m docs.make_pictures``."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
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
_BRUSH = 5
# On the sample "cat": blue for the ground, and yellow for its eyes.
_STROKES = (
    ("blue", [(12, 20), (75, 70), (60, 150), (20, 205), (160, 222)]),
    ("blue", [(150, 15), (182, 90), (178, 140), (205, 190), (335, 190)]),
    ("blue", [(335, 110), (345, 40), (290, 20)]),
    ("yellow", [(118, 80), (122, 98), (138, 108), (155, 100)]),
    ("yellow", [(254, 102), (258, 116), (270, 112)]),
)


def _cell(sample: str, caption: str, **options: Any) -> Cell:
    """The phases in even greys, which print better than their means."""
    result = quietly(read_image(sample_path(sample)), **options)
    greys = np.linspace(30, 245, len(result.areas)).astype(np.uint8)
    return Cell(fit(greys[result.labels], _WIDTH), caption)


def _input(sample: str) -> Cell:
    result = quietly(read_image(sample_path(sample)), max_iter=1)
    return Cell(fit(Panels(result).original, _WIDTH), f"inputs/{sample}.png")


def _written(out: Path, image: Path, flags: str, *names: str) -> list[Cell]:
    """Run the command in ``out``, and take some of its files."""
    words = flags.replace("marks.png", str(out / "marks.png")).split()
    if command([str(image), *words, "--no-compare", f"--out={out}/results"]):
        raise SystemExit(f"the command failed on {image.name}")
    captions = f"lcv {image.name} {flags}", *names[1:]
    return [
        Cell(fit(_rgb(out / "results" / name), _README_WIDTH), caption)
        for name, caption in zip(names, captions, strict=True)
    ]


def _rgb(path: Path) -> np.ndarray:
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def _readme(folder: Path) -> np.ndarray:
    Image.fromarray(data.coins()).save(folder / "coins.png")
    runs = {
        sample_path("text"): "--method auto",
        folder / "coins.png": "--method auto",
        sample_path("retina"): "--method auto\n--objects dark --kind lines",
    }
    names = "original.png", "mask.png", "overlay.png"
    return sheet([_written(folder, *run, *names) for run in runs.items()])


def _guided(folder: Path) -> np.ndarray:
    image = sample_path("cat")
    marks = Image.fromarray(_rgb(image))
    for color, points in _STROKES:
        ImageDraw.Draw(marks).line(points, color, _BRUSH, "curve")
    marks.save(folder / "marks.png")
    names = "original.png", "overlay.png"
    flags = "--strokes marks.png --marked-only"
    first, last = _written(folder, image, flags, *names)
    painted = Cell(fit(np.asarray(marks), _README_WIDTH), "marks.png")
    return sheet([[first, painted, last]])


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
    for name, draw in ("readme", _readme), ("guided", _guided):
        with tempfile.TemporaryDirectory() as folder:
            picture = Image.fromarray(draw(Path(folder)))
        picture.save(_FOLDER / f"{name}.png", optimize=True)
    for name, rows in sheets.items():
        picture = Image.fromarray(sheet(rows, "", _WIDTH)).convert("L")
        picture.save(_FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
