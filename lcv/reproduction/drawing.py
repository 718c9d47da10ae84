# SPDX-License-Identifier: BSD-3-Clause
"""Draw a declared figure."""

import numpy as np

from lcv.core.features import intensities
from lcv.core.input_image import channels_last, prepare
from lcv.core.parameters import Parameters
from lcv.rendering.panels import Panels
from lcv.rendering.plots import energy_plot
from lcv.rendering.sheet import Cell, fit, sheet
from lcv.reproduction.figures import FIGURES
from lcv.reproduction.layouts import Plot, Tile
from lcv.reproduction.published import NOISE
from lcv.reproduction.study import STAND_INS, Study

_PAGE = 1320  # pixels across all the columns
# Rows, then columns. The article does not give the helicopter's.
_ZOOMS = {
    "vessel": np.s_[100:131, 40:71],
    "manuscript": np.s_[500:581, 300:411],
    "map": np.s_[70:121, 150:201],
    "chopper": np.s_[75:160, 85:225],
}


def stand_in_notice(number: int, study: Study) -> str:
    """Words that mark a figure whose images are not the article's."""
    missing = sorted(FIGURES[number].images - set(study.paths))
    swaps = ", ".join(
        f"{STAND_INS[name]}.png for the {name}" for name in missing
    )
    return swaps and f"STAND-IN, not the article's image: {swaps}."


def draw(number: int, study: Study) -> np.ndarray:
    """Figure ``number`` with its caption, as an RGB array."""
    figure = FIGURES[number]
    rows = [
        [_cell(item, study) if item else None for item in row]
        for row in figure.rows
    ]
    width = min(_PAGE // len(rows[0]), 640)
    rows = [
        [c and Cell(fit(c.picture, width), c.caption) for c in row]
        for row in rows
    ]
    title = f"Figure {number}. {figure.caption}"
    return sheet(rows, title, width, stand_in_notice(number, study))


def _cell(item: Tile | Plot, study: Study) -> Cell:
    if isinstance(item, Plot):
        curves = {
            k: np.asarray(study[c].history) for k, c in item.curves.items()
        }
        return Cell(energy_plot(curves, "Energy (LCV)"), item.label)
    picture, label = _picture(item, study), item.label
    if item.zoom and item.case.image in study.paths:
        picture = picture[_ZOOMS[item.case.image]]
    elif item.zoom:
        H, W = picture.shape[:2]
        picture = picture[H // 3 : 2 * H // 3, W // 3 : 2 * W // 3]
    elif item.view in ("contours", "segmentation"):
        result = study[item.case]
        if result.status == "cycle":
            label += " (cycles; pass 200)"
        if any("checkerboard" in doubt for doubt in result.warnings):
            label += " (stuck at its start)"
    return Cell(picture, label)


def _picture(tile: Tile, study: Study) -> np.ndarray:
    result = study[tile.case]
    if tile.view in ("space", "channel"):
        f = intensities(
            prepare(result.image, -1), Parameters(**result.parameters)
        )
        shown = channels_last(f) if tile.view == "space" else f[tile.number]
        return np.rint(255 * shown).astype(np.uint8, order="C")
    # Clean images are stretched like their noisy twins, to be comparable.
    panels = Panels(result, stretch=tile.case.image in NOISE)
    if tile.view == "original":
        return panels.original
    if tile.view == "phase":
        return panels.phase(tile.number)
    return getattr(panels, tile.view)()
