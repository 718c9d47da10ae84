# SPDX-License-Identifier: BSD-3-Clause
"""Draw a declared figure."""

from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw

from lcv.core.diagnostics import stayed_on_start
from lcv.core.features import intensities
from lcv.core.input_image import channels_last, prepare
from lcv.methods import resolve_parameters
from lcv.rendering.display import resized
from lcv.rendering.panels import Panels
from lcv.rendering.plots import energy_plot
from lcv.rendering.sheet import Cell, fitted_size, sheet
from lcv.reproduction.article_runs import STAND_INS, ArticleRuns
from lcv.reproduction.figures.catalog import FIGURES, Figure
from lcv.reproduction.figures.layouts import Plot, Tile
from lcv.reproduction.published import MAX_PASSES, NOISE, Case
from lcv.result import Segmentation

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


def stand_in_notice(number: int, runs: ArticleRuns) -> str:
    """Words that mark a figure whose images are not the article's."""
    missing = sorted(FIGURES[number].images - set(runs.paths))
    swaps = ", ".join(
        f"{STAND_INS[name].name} for '{name}'" for name in missing
    )
    return swaps and f"STAND-IN, not the article's image: {swaps}."


def draw(number: int, runs: ArticleRuns) -> np.ndarray:
    """Figure ``number`` with its lettered sub-figures, as an RGB array."""
    rows = cells(FIGURES[number], runs)
    banner = stand_in_notice(number, runs)
    return sheet(rows, banner=banner, text_size=_TEXT_SIZE)


def cells(figure: Figure, runs: ArticleRuns) -> list[list[Cell | None]]:
    """The sub-figures, at the size at which they are printed."""
    widths = _column_widths(figure, runs)
    rows: list[list[Cell | None]] = [[None] * len(widths) for _ in figure.rows]
    for (i, j), letter in figure.letters.items():
        item = figure.rows[i][j]
        if isinstance(item, Plot):
            curves = {k: runs.energies(c) for k, c in item.curves.items()}
            plot = energy_plot(curves, "Energy (LCV)", widths[j])
            rows[i][j] = Cell(plot, f"({letter}) {item.label}", framed=False)
        elif item:
            label = f"({letter}) {item.label}{_doubts(item, runs[item.case])}"
            rows[i][j] = Cell(_picture(item, runs, widths[j]), label)
    return rows


def _column_widths(figure: Figure, runs: ArticleRuns) -> list[int]:
    """Widths at which the pictures of a row are equally tall."""
    fullest = max(figure.rows, key=lambda row: sum(map(bool, row)))
    shapes = [
        runs[item.case].labels.shape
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


def _picture(tile: Tile, runs: ArticleRuns, width: int) -> np.ndarray:
    panels, box = _panels(tile.case, runs), _zoom_box(tile.case, runs)
    shown = box if tile.zoom else np.s_[:, :]
    labels = panels.result.labels[shown]
    size = fitted_size(labels.shape, width)
    scale = size[0] / labels.shape[1]
    if tile.view in ("contours", "phase"):
        # Lines are drawn after enlarging, and cover under half of a pixel.
        labeled = replace(
            panels.labeled,
            picture=panels.original[shown],
            labels=labels,
            width=1 if scale < 2 else 2 if scale < 8 else 3,
        ).resized(size)
    if tile.view == "contours":
        # One colour for a whole figure: noise must not change it.
        color = _panels(tile.case.but(noisy=False), runs).labeled.color
        picture = replace(labeled, color=color).contours()
    elif tile.view == "phase":
        number = tile.number
        if tile.case.image == "butterfly" and runs.has([tile.case]):
            number = _BUTTERFLY_PHASES[int(tile.case.beta)][number]
        picture = labeled.phase(number)
    else:
        picture = resized(_plain_view(tile, panels)[shown], size)
    return _boxed(picture, box, scale) if tile.boxed else picture


def _panels(case: Case, runs: ArticleRuns) -> Panels:
    """Clean images are stretched like their noisy twins, to be comparable."""
    return Panels(runs[case], stretch=case.image in NOISE)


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


def _zoom_box(case: Case, runs: ArticleRuns) -> Box:
    """The article's box, or else the middle third."""
    if case.image in _ZOOMS and runs.has([case]):
        return _ZOOMS[case.image]
    H, W = runs[case].labels.shape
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
