# SPDX-License-Identifier: BSD-3-Clause
"""Figures 1 to 22, in the article's order. The captions are our own."""

from dataclasses import replace

from lcv.reproduction.figures import layouts
from lcv.reproduction.figures.layouts import (
    Figure,
    Subfigure,
    compare_models,
    energy,
    sweep,
)
from lcv.reproduction.published import (
    FD_IMAGES,
    NOISE,
    TABLE_1,
    Case,
    main_case,
)

_ENERGY = "The energy of equation (LCV), pass by pass,"
_MUTED = "Each phase is shown with its contour, and the rest is muted."
_PHASES = (
    f"{_MUTED} Phases are numbered from the darkest, which may not be the "
    "article's order."
)
_THREE = {image: main_case(image) for image in ("vessel", "map", "manuscript")}


def _time_steps(image: str) -> dict[str, Case]:
    """The runs of Table 1 on an image."""
    return {f"dt = {case.dt}": case for case in TABLE_1 if case.image == image}


def _time_sweep(image: str) -> Figure:
    return sweep(image, "dt", *(c.dt for c in _time_steps(image).values()))


def _noisy(case: Case) -> Subfigure:
    label = f"Noisy {case.image}, s = {NOISE[case.image]}"
    return Subfigure(replace(case, noisy=True), "original", label)


FIGURES = {
    1: Figure(
        "The three test images, clean and with Gaussian noise of standard "
        "deviation s.",
        [
            [Subfigure(c, "original", k.title()) for k, c in _THREE.items()],
            [_noisy(case) for case in _THREE.values()],
        ],
    ),
    2: sweep("vessel", "lam", 1, 50, 200),
    3: sweep("manuscript", "lam", 500, 2000, 5000),
    4: sweep("map", "lam", 100, 500, 1000),
    5: sweep("vessel", "beta", 0, 100, 500),
    6: sweep("manuscript", "beta", 0, 2000, 20000),
    7: sweep("map", "beta", 0, 1000, 10000),
    8: _time_sweep("vessel"),
    9: _time_sweep("manuscript"),
    10: _time_sweep("map"),
    11: Figure(
        f"{_ENERGY} for the runs of Table 1.",
        [[energy(image, _time_steps(image)) for image in _THREE]],
    ),
    12: layouts.compare_schemes("vessel"),
    13: layouts.compare_schemes("map"),
    14: Figure(
        f"{_ENERGY} under the two schemes. {layouts.FD_SETTINGS}",
        [[energy(image, layouts.schemes(image)) for image in FD_IMAGES]],
    ),
    15: compare_models("brain", "a brain MRI", "pair and difference"),
    16: compare_models(
        "microscopy1", "the first microscopy image", "phase rows", _PHASES
    ),
    17: compare_models(
        "microscopy2", "the second microscopy image", "phase rows", _PHASES
    ),
    18: Figure(
        "Chan-Vese in three colour spaces, with λ = 30, dt = 20. Each row has "
        "the three channels shown as red, green and blue, then each alone, "
        "then the result. The article's image is not in the authors' "
        "repository; the stand-in is by SpaceX, in the public domain.",
        layouts.color_spaces(Case("turtle", phases=2, lam=30, beta=0, dt=20)),
    ),
    19: compare_models("bird", "the birds", "pair"),
    20: compare_models(
        "chopper",
        "the helicopter",
        "pair and zoom",
        f"{layouts.ZOOM} Its place is our choice.",
    ),
    21: compare_models("church", "the church", "phase columns", _PHASES),
    22: replace(
        compare_models("butterfly", "the butterfly", "phase columns", _MUTED),
        remark="The phases are not numbered by brightness, but ordered to "
        "match the article's text: CV merges the wings and the flowers in its "
        "phase 2 (d), and LCV parts them in its phases 2 (i) and 3 (j).",
    ),
}
