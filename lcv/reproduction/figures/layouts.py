# SPDX-License-Identifier: BSD-3-Clause
"""A figure as rows of subfigures, and the layouts that several share."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lcv.rendering.sheet import SYMBOLS
from lcv.reproduction.published import Case, main_case

# Our labels, by beta, in the order that Section 6.4.3 speaks of: the wings and
# the flowers come straight after the darkest phase.
_ORDERS = {("butterfly", 0.0): (0, 3, 1, 2), ("butterfly", 60.0): (0, 2, 3, 1)}
_CHANNELS = {
    "RGB": ("Red", "Green", "Blue"),
    "HSV": ("Hue", "Saturation", "Value"),
    "Lab": ("Lightness L", "Red-green a", "Blue-yellow b"),
}


@dataclass(frozen=True)
class Subfigure:
    """One picture of a run."""

    case: Case
    #: "original", "difference", "segmentation", "contours" or "phase"; "space"
    #: for the image in its colour space, or a "channel" of that; or "energy".
    view: str
    label: str
    number: int = 0  # of the phase or the channel
    zoom: bool = False  # whether it is the close-up
    boxed: bool = False  # whether it shows where the close-up is
    #: The runs whose energy is plotted, by their names in the legend.
    curves: dict[str, Case] = field(default_factory=dict)


Rows = Sequence[Sequence[Subfigure | None]]


@dataclass(frozen=True)
class Figure:
    """Subfigures, lettered along the rows or else down the columns."""

    rows: Rows
    lettered_down: bool = False

    @property
    def cases(self) -> set[Case]:
        """The runs that it shows."""
        return {sub.case for row in self.rows for sub in row if sub}

    @property
    def images(self) -> set[str]:
        """The names of the images that it needs."""
        return {case.image for case in self.cases}


def sweep(image: str, name: str, *values: Any) -> Figure:
    """Values of a parameter. A weight is also tried on the noisy image."""
    rows = []
    for noisy in (False,) if name == "dt" else (False, True):
        case = replace(main_case(image), noisy=noisy)
        row = _inputs(case)
        for value in values:
            run = replace(case, **{name: value})
            row += [Subfigure(run, "contours", f"{SYMBOLS[name]} = {value}")]
        rows += _with_zoom(row)
    return Figure(rows)


def schemes(image: str) -> dict[str, Case]:
    """The runs of MBO and of finite differences."""
    case = main_case(image)
    return {"MBO": case, "Finite differences": case.by_fd()}


def compare_schemes(image: str) -> Figure:
    """MBO beside finite differences."""
    results = [Subfigure(c, "contours", k) for k, c in schemes(image).items()]
    return Figure(_with_zoom([_inputs(main_case(image))[0], *results]))


def energy(image: str, curves: dict[str, Case]) -> Subfigure:
    """A plot of some runs on one image."""
    return Subfigure(main_case(image), "energy", image.title(), curves=curves)


def compare_models(image: str, layout: str) -> Figure:
    """Chan-Vese beside local Chan-Vese."""
    case = main_case(image)
    original, difference = _inputs(case)
    cv, lcv = _phases("CV", replace(case, beta=0)), _phases("LCV", case)
    boxed, zooms = _with_zoom([cv[0], lcv[0]])
    halfway = [original if i == len(cv) // 2 else None for i in range(len(cv))]
    layouts: dict[str, Rows] = {
        "pair": [[original, cv[0], lcv[0]]],
        "pair and difference": [[original, difference, cv[0], lcv[0]]],
        "pair and zoom": [[original, *boxed], [None, *zooms]],
        "phase rows": [[original, *cv], [difference, *lcv]],
        "phase columns": list(zip(halfway, cv, lcv, strict=True)),
    }
    return Figure(layouts[layout], lettered_down=layout == "phase columns")


def color_spaces(case: Case) -> Figure:
    """A row for each colour space: the image, its channels and the result."""
    rows = []
    for space, names in _CHANNELS.items():
        run = replace(case, color_space=space.lower())
        row = [Subfigure(run, "space", f"{space} image")]
        row += [Subfigure(run, "channel", k, i) for i, k in enumerate(names)]
        rows.append([*row, Subfigure(run, "segmentation", f"CV in {space}")])
    return Figure(rows)


def _inputs(case: Case) -> list[Subfigure]:
    return [
        Subfigure(case, "original", "Noisy" if case.noisy else "Original"),
        Subfigure(case, "difference", "Difference"),
    ]


def _phases(model: str, case: Case) -> list[Subfigure]:
    """The segmentation, and then each of its phases."""
    row = [Subfigure(case, "segmentation", f"{model}, β = {case.beta}")]
    order = _ORDERS.get((case.image, case.beta), range(case.phases))
    for i, label in enumerate(order, 1):
        row.append(Subfigure(case, "phase", f"{model}, phase {i}", label))
    return row


def _with_zoom(row: list[Subfigure]) -> list[list[Subfigure]]:
    return [
        [replace(sub, boxed=True) for sub in row],
        [replace(sub, zoom=True, label=f"{sub.label}, zoom") for sub in row],
    ]
