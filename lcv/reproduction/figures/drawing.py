# SPDX-License-Identifier: BSD-3-Clause
"""Draw a declared figure."""

from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw

from lcv.core.diagnostics import stayed_on_start
from lcv.core.features import intensities
from lcv.core.input_image import channels_last, prepare
from lcv.methods import resolve_parameters
from lcv.rendering.marks import Marks, resized
from lcv.rendering.panels import Panels
from lcv.rendering.plots import energy_plot
from lcv.rendering.sheet import Cell, fitted_size, sheet
from lcv.reproduction.figures.catalog import FIGURES, Figure
from lcv.reproduction.figures.layouts import Plot, Tile
from lcv.reproduction.published import MAX_PASSES, NOISE, Case
from lcv.reproduction.study import STAND_INS, Study
from lcv.result import Segmentation

Size = tuple[int, int]  # width and height
Box = tuple[slice, slice]  # rows and columns

RED = (230, 0, 0)  # of a zoom box, as in the authors' notebooks
_PAGE = 2160  # pixels across: five manuscripts side by side lose no detail
_TALLEST_ROW = 680
_TEXT_SIZE = 28
_BOX_LINE = 4
# The article's; but it does not give the helicopter's.
_ZOOMS = {
    "vessel": np.s_[100:131, 40:71],
    "manuscript": np.s_[500:581, 300:411],
    "map": np.s_[70:121, 150:201],
    "chopper": np.s_[75:160, 85:225],
}
# Our labels, by beta, in the order that Section 6.4.3 speaks of: the wings and
# the flowers come straight after the darkest phase.
_BUTTERFLY_PHASES = {0: (0, 3, 1, 2), 60: (0, 2, 3, 1)}


def stand_in_notice(number: int, study: Study) -> str:
    """Words that mark a figure whose images are not the article's."""
    missing = sorted(FIGURES[number].images - set(study.paths))
    swaps = ", ".join(
        f"{STAND_INS[name].name} for '{name}'" for name in missing
    )
    return swaps and f"STAND-IN, not the article's image: {swaps}."


def draw(number: int, study: Study) -> np.ndarray:
    """Figure ``number`` with its lettered sub-figures, as an RGB array."""
    rows = cells(FIGURES[number], study)
    banner = stand_in_notice(number, study)
    return sheet(rows, banner=banner, text_size=_TEXT_SIZE)


def cells(figure: Figure, study: Study) -> list[list[Cell | None]]:
    """The sub-figures, at the size at which they are printed."""
    widths = _column_widths(figure, study)
    rows: list[list[Cell | None]] = [[None] * len(widths) for _ in figure.rows]
    for (i, j), letter in figure.letters.items():
        item = figure.rows[i][j]
        if isinstance(item, Plot):
            curves = {k: study.energies(c) for k, c in item.curves.items()}
            plot = energy_plot(curves, "Energy (LCV)", widths[j])
            rows[i][j] = Cell(plot, f"({letter}) {item.label}", framed=False)
        elif item:
            label = f"({letter}) {item.label}{_doubts(item, study[item.case])}"
            rows[i][j] = Cell(_picture(item, study, widths[j]), label)
    return rows


def _column_widths(figure: Figure, study: Study) -> list[int]:
    """Widths at which the pictures of a row are equally tall."""
    fullest = max(figure.rows, key=lambda row: sum(map(bool, row)))
    shapes = [
        study[item.case].labels.shape
        for item in fullest
        if isinstance(item, Tile)
    ]
    if not shapes:  # plots, three of which fill the page
        return [_PAGE // 3] * len(fullest)
    aspects = [W / H for H, W in shapes]
    height = min(_PAGE / sum(aspects), _TALLEST_ROW)
    return [round(height * aspect) for aspect in aspects]


def _doubts(tile: Tile, result: Segmentation) -> str:
    """What a reader must know of a run, under its main picture."""
    if tile.zoom or tile.view not in ("contours", "segmentation"):
        return ""
    if stayed_on_start(result.warnings):
        return "\n(stayed on its checkerboard)"
    return f"\n(pass {MAX_PASSES}; it cycles)" * (result.status == "cycle")


def _picture(tile: Tile, study: Study, width: int) -> np.ndarray:
    result, real = study[tile.case], tile.case.image in study.paths
    panels = _panels(tile.case, study)
    shown = np.s_[:, :] if not tile.zoom else _zoom_box(tile, study)
    size = fitted_size(result.labels[shown].shape, width)
    if tile.view == "contours":
        # One colour for a whole figure: noise must not change it.
        color = _panels(tile.case.but(noisy=False), study).marks.color
        marks = replace(panels.marks.cropped(shown), color=color)
        picture = _enlarged(marks, size).contours()
    elif tile.view == "phase":
        number = tile.number
        if real and tile.case.image == "butterfly":
            number = _BUTTERFLY_PHASES[int(tile.case.beta)][number]
        picture = _enlarged(panels.marks, size).phase(number)
    else:
        picture = resized(_plain_view(tile, panels)[shown], size)
    if tile.boxed:
        scale = size[0] / result.labels.shape[1]
        return _boxed(picture, _zoom_box(tile, study), scale)
    return picture


def _panels(case: Case, study: Study) -> Panels:
    """Clean images are stretched like their noisy twins, to be comparable."""
    return Panels(study[case], stretch=case.image in NOISE)


def _enlarged(marks: Marks, size: Size) -> Marks:
    """Contours are drawn after enlarging, so that they hide little."""
    scale = size[0] / marks.labels.shape[1]
    line = 1 if scale < 2 else 2 if scale < 8 else 3  # under half a pixel's
    return marks.resized(size, line)


def _plain_view(tile: Tile, panels: Panels) -> np.ndarray:
    """A view that has no contours."""
    if tile.view == "original":
        return panels.original
    if tile.view == "difference":
        return panels.difference()
    if tile.view == "segmentation":
        return panels.segmentation()
    result = panels.result
    f = intensities(
        prepare(result.image, -1), resolve_parameters(**result.parameters)
    )
    shown = channels_last(f) if tile.view == "space" else f[tile.number]
    return np.rint(255 * shown).astype(np.uint8, order="C")


def _zoom_box(tile: Tile, study: Study) -> Box:
    """The article's box, or the middle third of a stand-in."""
    if tile.case.image in study.paths:
        return _ZOOMS[tile.case.image]
    H, W = study[tile.case].labels.shape
    return np.s_[H // 3 : 2 * H // 3, W // 3 : 2 * W // 3]


def _boxed(picture: np.ndarray, box: Box, scale: float) -> np.ndarray:
    rows, columns = box
    corners = columns.start, rows.start, columns.stop, rows.stop
    left, top, right, bottom = (round(scale * x) for x in corners)
    canvas = Image.fromarray(picture).convert("RGB")
    ImageDraw.Draw(canvas).rectangle(
        (left, top, right - 1, bottom - 1), outline=RED, width=_BOX_LINE
    )
    return np.asarray(canvas)
