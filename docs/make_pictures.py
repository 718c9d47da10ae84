# SPDX-License-Identifier: BSD-3-Clause
"""Remake the pictures in docs/: ``python -m docs.make_pictures``."""

from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from lcv.api import quietly
from lcv.ipol.presets import SAMPLES, keywords, sample_path
from lcv.reader import read_image
from lcv.rendering.panels import Panels
from lcv.rendering.sheet import Cell, fit, sheet

_FOLDER = Path(__file__).with_name("pictures")
_WIDTH = 240  # of a panel


def _cell(sample: str, caption: str, **options: Any) -> Cell:
    """The phases in even greys, which print better than their means."""
    result = quietly(read_image(sample_path(sample)), **options)
    greys = np.linspace(30, 245, len(result.areas)).astype(np.uint8)
    return Cell(fit(greys[result.labels], _WIDTH), caption)


def _input(sample: str) -> Cell:
    result = quietly(read_image(sample_path(sample)), max_iter=1)
    return Cell(fit(Panels(result).original, _WIDTH), f"inputs/{sample}.png")


def _methods(sample: str) -> list[Cell]:
    preset = keywords(SAMPLES[sample])
    return [
        _input(sample),
        _cell(sample, "Chan-Vese", **preset | {"beta": 0}),
        _cell(sample, "paper, with its preset", **preset),
        _cell(
            sample,
            "auto, with no tuning",
            method="auto",
            phases=preset["phases"],
        ),
    ]


def _sweep(sample: str, name: str, *values: float) -> list[Cell]:
    preset = keywords(SAMPLES[sample]) | {"method": "descent"}
    cells = [
        _cell(sample, f"{name} = {v:g}", **preset | {name: v}) for v in values
    ]
    return [_input(sample), *cells]


def main() -> None:
    sheets = {
        "methods": [_methods("page"), _methods("retina")],
        "lam": [_sweep("terrain", "lam", 100, 1000, 5000)],
        "beta": [_sweep("page", "beta", 0, 2000, 7500)],
        "dt": [_sweep("retina", "dt", 2, 20, 200)],
        "sigma": [_sweep("cells", "sigma", 2, 5, 15)],
    }
    _FOLDER.mkdir(exist_ok=True)
    for name, rows in sheets.items():
        picture = Image.fromarray(sheet(rows, "", _WIDTH)).convert("L")
        picture.save(_FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
