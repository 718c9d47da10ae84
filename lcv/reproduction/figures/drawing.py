# SPDX-License-Identifier: BSD-3-Clause
"""Draw a declared figure."""

from dataclasses import replace
from functools import partial
from string import ascii_lowercase

import numpy as np
from PIL import Image, ImageDraw

from lcv.core.diagnostics import stayed_on_start
from lcv.core.features import intensities
from lcv.core.input_image import channels_last, prepare
from lcv.methods import resolve_parameters
from lcv.rendering.display import DisplayRange
from lcv.rendering.labeled import LabeledPicture
from lcv.rendering.palette import contour_color
from lcv.rendering.panels import Panels
from lcv.rendering.plots import energy_plot
from lcv.rendering.sheet import Cell, fit, fit_lines, sheet
from lcv.reproduction.article_runs import STAND_INS, ArticleRuns
from lcv.reproduction.figures.catalog import FIGURES, Figure, Subfigure
from lcv.reproduction.published import MAX_PASSES, NOISE, Case
from lcv.result import Segmentation

Box = tuple[slice, slice]  # rows and columns

BLUE = (0, 150, 255)  # of a zoom box; the authors' red is like a contour
_WIDTH = 2160  # pixels across: five manuscripts side by side lose no detail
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


def stand_in_notice(number: int, runs: ArticleRuns) -> str:
    """Words that mark a figure whose images are not the article's."""
    missing = sorted(FIGURES[number].images - set(runs.paths))
    swaps = ", ".join(f"{STAND_INS[k].name} for '{k}'" for k in missing)
    return swaps and f"STAND-IN, not the article's image: {swaps}."


def draw(number: int, runs: ArticleRuns) -> np.ndarray:
    """Figure ``number`` with its lettered subfigures, as an RGB array."""
    rows = cells(FIGURES[number], runs)
    banner = stand_in_notice(number, runs)
    return sheet(rows, banner=banner, text_size=_TEXT_SIZE)


def cells(figure: Figure, runs: ArticleRuns) -> list[list[Cell | None]]:
    """The subfigures, at the size at which they are printed."""
    widths = _column_widths(figure, runs)
    rows: list[list[Cell | None]] = [[None] * len(widths) for _ in figure.rows]
    placed = [x for x in np.ndenumerate(np.array(figure.rows)) if x[1]]
    if figure.lettered_down:
        placed.sort(key=lambda x: x[0][::-1])
    for ((i, j), sub), letter in zip(placed, ascii_lowercase, strict=False):
        label = f"({letter}) {sub.label}{_warning(sub, runs[sub.case])}"
        picture = _picture(sub, runs, widths[j])
        rows[i][j] = Cell(picture, label, framed=not sub.curves)
    return rows


def _column_widths(figure: Figure, runs: ArticleRuns) -> list[int]:
    """Widths at which the pictures of a row are equally tall."""
    fullest = max(([*filter(None, row)] for row in figure.rows), key=len)
    if fullest[0].curves:  # plots, three of which fill the width
        return [_WIDTH // 3] * len(fullest)
    aspects = [W / H for H, W in (runs[s.case].labels.shape for s in fullest)]
    height = min(_WIDTH / sum(aspects), _TALLEST_ROW)
    return [round(height * aspect) for aspect in aspects]


def _warning(sub: Subfigure, result: Segmentation) -> str:
    """A line under a run's main picture, if the run did not converge."""
    if sub.zoom or sub.view not in ("contours", "segmentation"):
        return ""
    if stayed_on_start(result.warnings):
        return "\n(stayed on its checkerboard)"
    return f"\n(pass {MAX_PASSES}; it cycles)" * (result.status == "cycle")


def changing_passes(result: Segmentation) -> int:
    """The article's count, which leaves out the last, idle pass."""
    return result.iterations - (result.status == "converged")


def _picture(sub: Subfigure, runs: ArticleRuns, width: int) -> np.ndarray:
    if sub.curves:
        curves = {}
        for name, case in sub.curves.items():
            last = changing_passes(runs[case])
            curves[f"{name} ({last})"] = runs.energies(case)[: last + 1]
        return energy_plot(curves, "Energy (LCV)", width)
    box = _zoom_box(sub.case, runs)
    shown = box if sub.zoom else np.s_[:, :]
    labels = runs[sub.case].labels[shown]
    if sub.view in ("contours", "phase"):
        # One colour for a whole figure: noise must not change it.
        color = contour_color(_original(replace(sub.case, noisy=False), runs))
        under = _original(sub.case, runs)[shown]
        labeled = LabeledPicture(under, labels, sub.case.phases, color)
        phase = partial(LabeledPicture.phase, number=sub.number)
        view = phase if sub.view == "phase" else LabeledPicture.contours
        picture = fit_lines(labeled, view, width)
    else:
        picture = fit(_plain_view(sub, runs)[shown], width)
    scale = picture.shape[1] / labels.shape[1]
    return _boxed(picture, box, scale) if sub.boxed else picture


def _original(case: Case, runs: ArticleRuns) -> np.ndarray:
    """A test image, noisy or not, is rescaled as its clean version is."""
    if case.image not in NOISE:
        return Panels(runs[case]).original
    clean = runs[replace(case, noisy=False)]
    stretched = clean.parameters["rescale"] == "minmax"
    ends = (clean.image.min(), clean.image.max()) if stretched else (0, 255)
    values = runs[case].image[..., None] * (255.0 if case.noisy else 1.0)
    return DisplayRange(np.array(ends, float)[:, None])(values)


def _plain_view(sub: Subfigure, runs: ArticleRuns) -> np.ndarray:
    """A view that has no contours."""
    result = runs[sub.case]
    if sub.view == "original":
        return _original(sub.case, runs)
    if sub.view in ("difference", "segmentation"):
        return getattr(Panels(result), sub.view)()
    f = intensities(
        prepare(result.image, -1), resolve_parameters(**result.parameters)
    )
    shown = channels_last(f) if sub.view == "space" else f[sub.number]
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
        (left, top, right - 1, bottom - 1), outline=BLUE, width=_BOX_LINE
    )
    return np.asarray(canvas)
