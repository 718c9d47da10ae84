# SPDX-License-Identifier: BSD-3-Clause
"""Figures 1 to 22, in the article's order. The captions are our own."""

from dataclasses import dataclass

from lcv.reproduction import layouts as lay
from lcv.reproduction.published import Case, main_case
from lcv.reproduction.study import FD_STEP, FD_SWEEPS


@dataclass(frozen=True)
class Figure:
    """What a figure shows."""

    caption: str
    rows: lay.Rows

    @property
    def images(self) -> set[str]:
        """The names of the images that it needs."""
        cases: list[Case] = []
        for item in (item for row in self.rows for item in row if item):
            cases += (
                item.curves.values()
                if isinstance(item, lay.Plot)
                else [item.case]
            )
        return {case.image for case in cases}


def _settings(image: str, varied: str = "") -> str:
    case, symbols = main_case(image), lay.SYMBOLS.items()
    return ", ".join(
        f"{s} = {getattr(case, k)}" for k, s in symbols if k != varied
    )


def _sweep(image: str, name: str, *values: float) -> Figure:
    what = {"lam": "fidelity", "beta": "local weight", "dt": "time step"}[name]
    return Figure(
        f"Three values of the {what} {lay.SYMBOLS[name]} on the {image}, with "
        f"{_settings(image, name)}.",
        lay.sweep(image, name, values),
    )


def _schemes(image: str) -> Figure:
    return Figure(
        f"MBO ({_settings(image)}) and finite differences on the {image}. "
        + _FD,
        lay.schemes(image),
    )


def _models(image: str, subject: str, rows: lay.Rows, more: str = "") -> Figure:
    return Figure(
        f"Chan-Vese (CV, β = 0) and local Chan-Vese (LCV) on {subject}, with "
        f"{_settings(image)}.{more}",
        rows,
    )


_FD = (
    f"Finite differences have the same weights, dt = {FD_STEP} and "
    f"{FD_SWEEPS} sweeps, which is our choice."
)
_STEPS = {
    "vessel": (5, 20, 50),
    "manuscript": (10, 15, 30),
    "map": (10, 20, 100),
}
_THREE = ("vessel", "map", "manuscript")

FIGURES = dict(
    enumerate(
        [
            Figure(
                "The three test images, clean and with Gaussian noise.",
                lay.clean_and_noisy(*_THREE),
            ),
            _sweep("vessel", "lam", 1, 50, 200),
            _sweep("manuscript", "lam", 500, 2000, 5000),
            _sweep("map", "lam", 100, 500, 1000),
            _sweep("vessel", "beta", 0, 100, 500),
            _sweep("manuscript", "beta", 0, 2000, 20000),
            _sweep("map", "beta", 0, 1000, 10000),
            *(_sweep(image, "dt", *steps) for image, steps in _STEPS.items()),
            Figure(
                "Equation (LCV) pass by pass, for the runs of Table 1.",
                lay.step_energies({image: _STEPS[image] for image in _THREE}),
            ),
            _schemes("vessel"),
            _schemes("map"),
            Figure(
                f"Equation (LCV) under the two schemes. {_FD}",
                lay.scheme_energies("vessel", "map"),
            ),
            _models("brain", "a brain MRI", lay.pair("brain", difference=True)),
            *(
                _models(image, f"a {n} microscopy image", lay.phase_rows(image))
                for n, image in (
                    ("first", "microscopy1"),
                    ("second", "microscopy2"),
                )
            ),
            Figure(
                "Chan-Vese in three colour spaces, with λ = 30, dt = 20. The "
                "article's image is unpublished.",
                lay.colour_spaces(Case("turtle", 2, 30, 0, 20)),
            ),
            _models("bird", "the birds", lay.pair("bird")),
            _models(
                "chopper",
                "the helicopter",
                lay.pair("chopper", zoom=True),
                " The zoom box is our choice.",
            ),
            _models("church", "the church", lay.phase_columns("church")),
            _models(
                "butterfly", "the butterfly", lay.phase_columns("butterfly")
            ),
        ],
        start=1,
    )
)
