# SPDX-License-Identifier: BSD-3-Clause
"""The panels, plots and sheets of a run, as file names and bytes."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lcv.core.diagnostics import stayed_on_start
from lcv.methods import METHODS
from lcv.rendering import encode
from lcv.rendering.labeled import LabeledPicture
from lcv.rendering.panels import Panels
from lcv.rendering.plots import energy_plot
from lcv.rendering.sheet import Cell, fit, fitted_size, sheet
from lcv.result import Segmentation
from lcv.runs.run import Run

_WIDTH = 300  # of a panel in the overview
_MOST_COLUMNS = 6
_MOST_SHRINK = 2  # a contour that is shrunk more fades away


class _Panel(NamedTuple):
    name: str
    caption: str
    picture: np.ndarray
    #: Stands in for it in the overview, where shrinking would lose contours.
    small: np.ndarray | None = None


def panel_files(
    run: Run, from_ipol: bool = False
) -> Iterator[tuple[str, bytes]]:
    """One file at a time, to spare memory.

    ``from_ipol`` says that the image went through IPOL's converter.
    """
    panels_of = partial(Panels, pixels=run.image.pixels, from_ipol=from_ipol)
    panels = panels_of(run.result)
    groups = [_general(panels), _partition(panels, "", "")]
    if run.comparison is not None:
        model = "Chan-Vese (β = 0): "
        groups.append(_partition(panels_of(run.comparison), "cv_", model))
    rows = []
    for group in groups:
        cells = []
        for panel in group:
            yield f"{panel.name}.png", encode.png(panel.picture)
            shown = panel.picture if panel.small is None else panel.small
            cells.append(Cell(fit(shown, _WIDTH), panel.caption))
        starts = range(0, len(cells), _MOST_COLUMNS)
        rows += [cells[i : i + _MOST_COLUMNS] for i in starts]
    yield "overview.png", encode.png(sheet(rows, _title(run.result), _WIDTH))
    animation = run.evolution.gif(panels.original, panels.labeled.color)
    yield "evolution.gif", animation


def _general(panels: Panels) -> Iterator[_Panel]:
    """The panels that the comparison does not repeat."""
    yield _Panel("original", "Original", panels.original)
    yield _Panel("difference", "Difference g*f - f", panels.difference())
    if panels.result.illumination is not None:
        light = panels.illumination()
        yield _Panel("illumination", "Fitted illumination", light)
    yield _Panel("overlay", "Overlay", panels.overlay())
    general = METHODS[panels.result.parameters["method"]].general
    label = "Descended energy E" if general else "Energy (LCV)"
    plot = energy_plot(energy_curves(panels.result), label)
    yield _Panel("energy", "Energy", plot)


def _partition(panels: Panels, prefix: str, model: str) -> Iterator[_Panel]:
    """The panels of one result. ``model`` opens each caption."""
    stuck = stayed_on_start(panels.result.warnings)
    remark = "\n(stayed on its checkerboard start)" if stuck else ""
    small = _small(panels.labeled)

    def panel(what: str, *pictures: Any) -> _Panel:
        caption = (model + what if model else what.capitalize()) + remark
        return _Panel(prefix + what.replace(" ", "_"), caption, *pictures)

    yield panel("segmentation", panels.segmentation())
    yield panel("contours", panels.contours(), small and small.contours())
    for i in range(len(panels.result.areas)):
        yield panel(f"phase {i + 1}", panels.phase(i), small and small.phase(i))


def _small(labeled: LabeledPicture) -> LabeledPicture | None:
    """A large picture at a size whose contours will show in the overview."""
    size = fitted_size(labeled.labels.shape, _MOST_SHRINK * _WIDTH)
    return labeled.resized(size) if size[0] < labeled.labels.shape[1] else None


def _title(result: Segmentation) -> str:
    p = result.parameters
    return (
        f"Method {p['method']}, {p['phases']} phases, "
        f"\N{GREEK SMALL LETTER LAMDA} = {p['lam']:g}, β = {p['beta']:g}, "
        f"dt = {p['dt']:g}, \N{GREEK SMALL LETTER SIGMA} = {p['sigma']:g}: "
        f"{ending(result.status, result.iterations)}"
    )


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
