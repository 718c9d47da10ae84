# SPDX-License-Identifier: BSD-3-Clause
"""Figures 1 to 22, as rows of subfigures. Their words are in captions.ini."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lcv.rendering.sheet import SYMBOLS
from lcv.reproduction.published import (
    FD_IMAGES,
    NOISE,
    TABLE_1,
    Case,
    main_case,
)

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


def _sweep(image: str, name: str, *values: Any) -> Figure:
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


def _schemes(image: str) -> dict[str, Case]:
    """The runs of MBO and of finite differences."""
    case = main_case(image)
    return {"MBO": case, "Finite differences": case.by_fd()}


def _compare_schemes(image: str) -> Figure:
    """MBO beside finite differences."""
    results = [Subfigure(c, "contours", k) for k, c in _schemes(image).items()]
    return Figure(_with_zoom([_inputs(main_case(image))[0], *results]))


def _energy(image: str, curves: dict[str, Case]) -> Subfigure:
    """A plot of some runs on one image."""
    return Subfigure(main_case(image), "energy", image.title(), curves=curves)


def _compare_models(image: str, layout: str) -> Figure:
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


def _color_spaces(case: Case) -> Figure:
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


def _time_steps(image: str) -> dict[str, Case]:
    """The runs of Table 1 on an image."""
    return {f"dt = {case.dt}": case for case in TABLE_1 if case.image == image}


def _noisy(case: Case) -> Subfigure:
    label = f"Noisy {case.image}, s = {NOISE[case.image]}"
    return Subfigure(replace(case, noisy=True), "original", label)


_THREE = {image: main_case(image) for image in ("vessel", "map", "manuscript")}
FIGURES = {
    1: Figure(
        [
            [Subfigure(c, "original", k.title()) for k, c in _THREE.items()],
            [_noisy(case) for case in _THREE.values()],
        ]
    ),
    2: _sweep("vessel", "lam", 1, 50, 200),
    3: _sweep("manuscript", "lam", 500, 2000, 5000),
    4: _sweep("map", "lam", 100, 500, 1000),
    5: _sweep("vessel", "beta", 0, 100, 500),
    6: _sweep("manuscript", "beta", 0, 2000, 20000),
    7: _sweep("map", "beta", 0, 1000, 10000),
    8: _sweep("vessel", "dt", 5, 20, 50),
    9: _sweep("manuscript", "dt", 10, 15, 30),
    10: _sweep("map", "dt", 10, 20, 100),
    11: Figure([[_energy(image, _time_steps(image)) for image in _THREE]]),
    12: _compare_schemes("vessel"),
    13: _compare_schemes("map"),
    14: Figure([[_energy(k, _schemes(k)) for k in FD_IMAGES]]),
    15: _compare_models("brain", "pair and difference"),
    16: _compare_models("microscopy1", "phase rows"),
    17: _compare_models("microscopy2", "phase rows"),
    18: _color_spaces(Case("turtle", phases=2, lam=30, beta=0, dt=20)),
    19: _compare_models("bird", "pair"),
    20: _compare_models("chopper", "pair and zoom"),
    21: _compare_models("church", "phase columns"),
    22: _compare_models("butterfly", "phase columns"),
}
