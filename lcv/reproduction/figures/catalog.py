# SPDX-License-Identifier: BSD-3-Clause
"""Figures 1 to 22, in the article's order. The captions are our own."""

from dataclasses import dataclass
from string import ascii_lowercase

from lcv.reproduction.article_runs import FD_IMAGES, FD_STEP, FD_SWEEPS
from lcv.reproduction.figures import layouts
from lcv.reproduction.figures.layouts import SYMBOLS, Plot, Rows
from lcv.reproduction.published import TABLE_1, Case, main_case


@dataclass(frozen=True)
class Figure:
    """What a figure shows.

    A ``remark`` is true of the article's image only, not of a stand-in.
    """

    caption: str
    rows: Rows
    remark: str = ""
    lettered_down: bool = False

    @property
    def images(self) -> set[str]:
        """The names of the images that it needs."""
        cases: list[Case] = []
        for row in self.rows:
            for item in row:
                if isinstance(item, Plot):
                    cases += item.curves.values()
                elif item:
                    cases.append(item.case)
        return {case.image for case in cases}

    @property
    def letters(self) -> dict[tuple[int, int], str]:
        """The article's letter for the sub-figure at each (row, column)."""
        places = [
            (i, j)
            for i, row in enumerate(self.rows)
            for j, item in enumerate(row)
            if item
        ]
        if self.lettered_down:
            places.sort(key=lambda place: place[::-1])
        return dict(zip(places, ascii_lowercase, strict=False))


_NAMES = {"lam": "fidelity weight", "beta": "local weight", "dt": "time step"}
_ZOOM = "The red box is enlarged below it."
_ENERGY = "The energy of equation (LCV), pass by pass,"
_FD = (
    f"Finite differences have the same weights, dt = {FD_STEP} and "
    f"{FD_SWEEPS} sweeps, which is our choice."
)
_PHASES = " Each phase is shown with its contour, and the rest is muted."
_DARKEST_FIRST = (
    " Phases are numbered from the darkest, which may not be the article's "
    "order."
)
_THREE = ("vessel", "map", "manuscript")
#: The time steps that Table 1 tries on each image.
_STEPS = {
    image: [case.dt for case in TABLE_1 if case.image == image]
    for image in _THREE
}


def _settings(image: str, varied: str = "") -> str:
    case = main_case(image)
    fixed = (name for name in SYMBOLS if name != varied)
    return ", ".join(f"{SYMBOLS[k]} = {getattr(case, k)}" for k in fixed)


def _sweep(image: str, name: str, *values: float) -> Figure:
    noisy = name != "dt"
    subject = f"the {image}, clean and noisy" if noisy else f"the {image}"
    return Figure(
        f"Contours for three values of the {_NAMES[name]} {SYMBOLS[name]} on "
        f"{subject}, with {_settings(image, name)}. {_ZOOM}",
        layouts.sweep(image, name, values, noisy),
    )


def _schemes(image: str) -> Figure:
    return Figure(
        f"MBO ({_settings(image)}) and finite differences on the {image}. "
        f"{_FD} {_ZOOM}",
        layouts.schemes(image),
    )


def _models(image: str, subject: str) -> str:
    return (
        f"Chan-Vese (CV) and local Chan-Vese (LCV) on {subject}, with "
        f"{_settings(image, 'beta')}."
    )


def _microscopy(image: str, ordinal: str) -> Figure:
    caption = _models(image, f"the {ordinal} microscopy image")
    return Figure(caption + _PHASES + _DARKEST_FIRST, layouts.phase_rows(image))


FIGURES = {
    1: Figure(
        "The three test images, clean and with Gaussian noise of standard "
        "deviation s.",
        layouts.clean_and_noisy(*_THREE),
    ),
    2: _sweep("vessel", "lam", 1, 50, 200),
    3: _sweep("manuscript", "lam", 500, 2000, 5000),
    4: _sweep("map", "lam", 100, 500, 1000),
    5: _sweep("vessel", "beta", 0, 100, 500),
    6: _sweep("manuscript", "beta", 0, 2000, 20000),
    7: _sweep("map", "beta", 0, 1000, 10000),
    8: _sweep("vessel", "dt", *_STEPS["vessel"]),
    9: _sweep("manuscript", "dt", *_STEPS["manuscript"]),
    10: _sweep("map", "dt", *_STEPS["map"]),
    11: Figure(
        f"{_ENERGY} for the runs of Table 1.", layouts.step_energies(_STEPS)
    ),
    12: _schemes("vessel"),
    13: _schemes("map"),
    14: Figure(
        f"{_ENERGY} under the two schemes. {_FD}",
        layouts.scheme_energies(*FD_IMAGES),
    ),
    15: Figure(
        _models("brain", "a brain MRI"), layouts.pair("brain", difference=True)
    ),
    16: _microscopy("microscopy1", "first"),
    17: _microscopy("microscopy2", "second"),
    18: Figure(
        "Chan-Vese in three colour spaces, with λ = 30, dt = 20. Each row has "
        "the three channels shown as red, green and blue, then each alone, "
        "then the result. The article's image is not in the authors' "
        "repository; the stand-in is by SpaceX, in the public domain.",
        layouts.color_spaces(Case("turtle", phases=2, lam=30, beta=0, dt=20)),
    ),
    19: Figure(_models("bird", "the birds"), layouts.pair("bird")),
    20: Figure(
        f"{_models('chopper', 'the helicopter')} {_ZOOM} Its place is our "
        "choice.",
        layouts.pair("chopper", zoom=True),
    ),
    21: Figure(
        _models("church", "the church") + _PHASES + _DARKEST_FIRST,
        layouts.phase_columns("church"),
        lettered_down=True,
    ),
    22: Figure(
        _models("butterfly", "the butterfly") + _PHASES,
        layouts.phase_columns("butterfly"),
        remark="The phases are not numbered by brightness, but ordered to "
        "match the article's text: CV merges the wings and the flowers in its "
        "phase 2 (d), and LCV parts them in its phases 2 (i) and 3 (j).",
        lettered_down=True,
    ),
}
