# SPDX-License-Identifier: BSD-3-Clause
"""The panels, plots and sheets of a run, as file names and bytes."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from lcv.core.diagnostics import stayed_on_start
from lcv.core.input_image import brightness
from lcv.methods import METHODS
from lcv.rendering import encode
from lcv.rendering.labeled import LabeledPicture
from lcv.rendering.panels import Panels
from lcv.rendering.plots import energy_plot
from lcv.rendering.sheet import SYMBOLS, Cell, fit, fit_lines, sheet
from lcv.result import Segmentation
from lcv.runs.run import Run

_WIDTH, _WIDE = 300, 450  # of a panel in the overview, and of a long one
_MOST_COLUMNS = 6
#: The name of a file, or None for none; a caption; and a picture, or for one
#: with contours a way to draw it at any size.
_Panel = tuple[str | None, str, np.ndarray | Callable]


def panel_files(
    run: Run, from_ipol: bool = False, word: Callable[[str], str] = str
) -> Iterator[tuple[str, bytes]]:
    """One file at a time, to spare memory.

    ``from_ipol`` says that the image went through IPOL's converter, and
    ``word`` spells a warning for the overview.
    """
    panels_of = partial(Panels, pixels=run.image.pixels, from_ipol=from_ipol)
    main = panels_of(run.result)
    groups = [(main, _general(main, run)), (main, _partition(main))]
    if run.comparison is not None:
        other = panels_of(run.comparison)
        groups.append((other, _partition(other, "cv_", "Chan-Vese (β = 0): ")))
    H, W = main.original.shape[:2]
    rows, width = [], _WIDE if W > 2 * H else _WIDTH
    for panels, group in groups:
        cells = []
        for name, caption, picture in group:
            if callable(picture):
                small = fit_lines(panels.labeled, picture, width)
                picture = panels.slices.with_gaps(picture(panels.labeled), 255)
            else:
                small = fit(picture, _WIDTH if name == "energy" else width)
            cells.append(Cell(small, caption))
            if name:
                yield f"{name}.png", encode.png(picture)
        starts = range(0, len(cells), _MOST_COLUMNS)
        rows += [cells[i : i + _MOST_COLUMNS] for i in starts]
    warnings = "\n".join(f"Warning: {word(x)}" for x in run.warnings)
    overview = sheet(rows, _title(run.result), _WIDTH, warnings)
    yield "overview.png", encode.png(overview)
    if run.evolution is not None:
        gif = run.evolution.gif(main.original, main.labeled.color)
        yield "evolution.gif", gif


def _general(panels: Panels, run: Run) -> Iterator[_Panel]:
    """The panels that the comparison does not repeat."""
    result = run.result
    yield "original", "Original", panels.original
    if run.strokes is not None:
        picture = panels.labeled.strokes(panels.slices(run.strokes.values, -1))
        yield "strokes_shown", "Strokes: white marks the ground", picture
    yield "overlay", "Overlay", panels.overlay()
    if result.uncertainty is not None:
        picture = panels.labeled.uncertainty(panels.slices(result.uncertainty))
        yield "uncertainty", "Uncertainty: mark the yellow next", picture
    yield "difference", "Difference g*f - f", panels.difference()
    if result.illumination is not None:
        yield "illumination", "Fitted illumination", panels.illumination()
    if result.history is not None:
        general = METHODS[result.parameters["method"]].general
        label = "Descended energy E" if general else "Energy (LCV)"
        plot = energy_plot(energy_curves(result), label)
        yield "energy", "Energy", plot


def _partition(
    panels: Panels, prefix: str = "", model: str = ""
) -> Iterator[_Panel]:
    """The panels of one result. ``model`` opens each caption."""
    result, stuck = panels.result, stayed_on_start(panels.result.warnings)

    def caption(what: str) -> str:
        remark = "\n(stayed on its checkerboard start)" if stuck else ""
        return (model + what if model else what.capitalize()) + remark

    what, colors = "segmentation", None
    light = brightness(np.atleast_2d(result.means.T))
    if result.guide is not None:  # classes need not differ in their means
        colors = panels.labeled.tints()
        colors[result.ground] = 0
    elif (light[1:] < light[:-1]).any():
        # Dark vessels have the higher mean if the ground has a black border.
        colors = np.linspace(0, 255, len(result.areas)).astype(np.uint8)
        what += ", in even greys"
    yield f"{prefix}segmentation", caption(what), panels.segmentation(colors)
    yield f"{prefix}contours", caption("contours"), LabeledPicture.contours
    for i in range(len(result.areas)):
        what = f"phase {i + 1}"
        if result.guide is not None:
            what += f": class {i}" if i else ": the ground"
        phase = partial(LabeledPicture.phase, number=i)
        yield f"{prefix}phase_{i + 1}", caption(what), phase
    if not prefix and result.labels.ndim == len(result.areas) == 2:
        yield None, caption("mask"), mask_white(result) * np.uint8(255)


def mask_white(result: Segmentation) -> np.ndarray:
    """Label 1, for ``mask.png``. Excluded pixels look like the ground."""
    if result.labels.min() < 0 and result.ground == 1:
        return ~result.mask(0)
    return result.mask(1)


def _title(result: Segmentation) -> str:
    """Estimated weights are left out: they are not the article's."""
    p = result.parameters
    words = [f"Method {p['method']}", f"{len(result.areas)} phases"]
    if METHODS[p["method"]].estimates:
        words += [f"{k} = {p[k]}" for k in ("objects", "kind") if p.get(k)]
    else:
        words += [f"{symbol} = {p[k]:g}" for k, symbol in SYMBOLS.items()]
    title = f"{', '.join(words)}: {ending(result.status, result.iterations)}."
    slices = " The middle slices are XY, ZY and ZX."
    return title + slices * (result.labels.ndim == 3)


def ending(status: str, iterations: int) -> str:
    """How a run ended, in words."""
    how = {
        "converged": "converged",
        "cycle": "stopped in a cycle",
        "max_iter": "reached the cap",
    }
    return f"{how[status]} after {iterations} pass{'es' * (iterations != 1)}"


def energy_curves(result: Segmentation) -> dict[str, np.ndarray]:
    """The energy at each pass, in total and by term."""
    terms = result.history_terms or {}
    return {"total": np.asarray(result.history), **terms}
