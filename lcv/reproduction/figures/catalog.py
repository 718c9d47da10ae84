# SPDX-License-Identifier: BSD-3-Clause
"""Figures 1 to 22, in the article's order. Their words are in captions.ini."""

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

_THREE = {image: main_case(image) for image in ("vessel", "map", "manuscript")}


def _time_steps(image: str) -> dict[str, Case]:
    """The runs of Table 1 on an image."""
    return {f"dt = {case.dt}": case for case in TABLE_1 if case.image == image}


def _noisy(case: Case) -> Subfigure:
    label = f"Noisy {case.image}, s = {NOISE[case.image]}"
    return Subfigure(replace(case, noisy=True), "original", label)


FIGURES = {
    1: Figure(
        [
            [Subfigure(c, "original", k.title()) for k, c in _THREE.items()],
            [_noisy(case) for case in _THREE.values()],
        ]
    ),
    2: sweep("vessel", "lam", 1, 50, 200),
    3: sweep("manuscript", "lam", 500, 2000, 5000),
    4: sweep("map", "lam", 100, 500, 1000),
    5: sweep("vessel", "beta", 0, 100, 500),
    6: sweep("manuscript", "beta", 0, 2000, 20000),
    7: sweep("map", "beta", 0, 1000, 10000),
    8: sweep("vessel", "dt", 5, 20, 50),
    9: sweep("manuscript", "dt", 10, 15, 30),
    10: sweep("map", "dt", 10, 20, 100),
    11: Figure([[energy(image, _time_steps(image)) for image in _THREE]]),
    12: layouts.compare_schemes("vessel"),
    13: layouts.compare_schemes("map"),
    14: Figure([[energy(k, layouts.schemes(k)) for k in FD_IMAGES]]),
    15: compare_models("brain", "pair and difference"),
    16: compare_models("microscopy1", "phase rows"),
    17: compare_models("microscopy2", "phase rows"),
    18: layouts.color_spaces(Case("turtle", phases=2, lam=30, beta=0, dt=20)),
    19: compare_models("bird", "pair"),
    20: compare_models("chopper", "pair and zoom"),
    21: compare_models("church", "phase columns"),
    22: compare_models("butterfly", "phase columns"),
}
