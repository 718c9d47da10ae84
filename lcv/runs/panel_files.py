# SPDX-License-Identifier: BSD-3-Clause
"""The panels, plots and sheets of a run, as file names and bytes."""

from collections.abc import Iterator

import numpy as np

from lcv.rendering import encode
from lcv.rendering.panels import Panels
from lcv.rendering.plots import energy_plot
from lcv.rendering.sheet import Cell, fit, sheet
from lcv.result import Segmentation
from lcv.runs.run import Run

_WIDTH = 300  # of a panel in the overview
_COLUMNS = 4


def panel_files(run: Run) -> Iterator[tuple[str, bytes]]:
    """One file at a time, to spare memory."""
    result = run.result
    panels = Panels(result, run.image.pixels)
    groups = [_inputs(panels), _partition(panels, "", "")]
    if run.comparison is not None:
        plain = Panels(run.comparison, run.image.pixels)
        groups.append(_partition(plain, "cv_", "Chan-Vese (β = 0): "))
    rows = []
    for group in groups:
        cells = []
        for name, caption, picture in group:
            yield f"{name}.png", encode.png(picture)
            cells.append(Cell(fit(picture, _WIDTH), caption))
        columns = _COLUMNS if len(result.areas) == 2 else _COLUMNS + 2
        rows += [cells[i : i + columns] for i in range(0, len(cells), columns)]
    yield "overview.png", encode.png(sheet(rows, _title(result), _WIDTH))
    yield "evolution.gif", run.evolution.gif(panels.original)
    yield "energy.csv", _energy_table(result)


def _inputs(panels: Panels) -> Iterator[tuple[str, str, np.ndarray]]:
    yield "original", "Original", panels.original
    yield "difference", "Difference g*f - f", panels.difference()
    if (light := panels.illumination()) is not None:
        yield "illumination", "Fitted illumination", light
    article = panels.result.parameters["method"] in ("paper", "fd")
    label = "Energy (LCV)" if article else "Descended energy E"
    yield "energy", "Energy", energy_plot(_curves(panels.result), label)


def _partition(
    panels: Panels, prefix: str, words: str
) -> Iterator[tuple[str, str, np.ndarray]]:
    def caption(text: str) -> str:
        return words + text if words else text.capitalize()

    yield (
        f"{prefix}segmentation",
        caption("segmentation"),
        panels.segmentation(),
    )
    yield f"{prefix}contours", caption("contours"), panels.contours()
    for i in range(1, len(panels.result.areas) + 1):
        yield f"{prefix}phase_{i}", caption(f"phase {i}"), panels.phase(i - 1)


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


def _curves(result: Segmentation) -> dict[str, np.ndarray]:
    terms = result.history_terms or {}
    return {"total": np.asarray(result.history), **terms}


def _energy_table(result: Segmentation) -> bytes:
    curves = _curves(result)
    lines = [",".join(["iteration", *curves])]
    for n, row in enumerate(zip(*curves.values(), strict=True)):
        lines.append(",".join([str(n), *(repr(float(x)) for x in row)]))
    return "\n".join([*lines, ""]).encode()
