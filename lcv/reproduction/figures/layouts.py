# SPDX-License-Identifier: BSD-3-Clause
"""The few arrangements that the article's figures share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from lcv.reproduction.article_runs import finite_differences
from lcv.reproduction.published import NOISE, Case, main_case

SYMBOLS = {"lam": "λ", "beta": "β", "dt": "dt"}
_CHANNELS = {
    "RGB": ("Red", "Green", "Blue"),
    "HSV": ("Hue", "Saturation", "Value"),
    "Lab": ("Lightness L", "Red-green a", "Blue-yellow b"),
}

#: "space" is the image in its colour space, and "channel" one channel of that.
View = Literal[
    "original", "difference", "segmentation", "contours", "phase",
    "space", "channel",
]  # fmt: skip


@dataclass(frozen=True)
class Tile:
    """One ``view`` of a run; ``number`` picks a phase or a channel.

    A ``zoom`` shows the image's close-up, and ``boxed`` marks where that is.
    """

    case: Case
    view: View
    label: str
    number: int = 0
    zoom: bool = False
    boxed: bool = False


@dataclass(frozen=True)
class Plot:
    """The energies of some runs, by their names in the legend."""

    curves: dict[str, Case]
    label: str


Rows = Sequence[Sequence[Tile | Plot | None]]


def _with_zoom(row: list[Tile]) -> list[list[Tile]]:
    return [
        [replace(tile, boxed=True) for tile in row],
        [replace(t, zoom=True, label=f"{t.label}, zoom") for t in row],
    ]


def _original(case: Case) -> Tile:
    return Tile(case, "original", "Noisy" if case.noisy else "Original")


def _difference(case: Case) -> Tile:
    return Tile(case, "difference", "Difference")


def clean_and_noisy(*images: str) -> Rows:
    """The inputs above their noisy versions."""
    clean, noisy = [], []
    for image in images:
        case, name = main_case(image), image.capitalize()
        clean.append(Tile(case, "original", name))
        label = f"Noisy {image}, s = {NOISE[image]}"
        noisy.append(Tile(case.but(noisy=True), "original", label))
    return [clean, noisy]


def sweep(image: str, name: str, values: Sequence[float], noisy: bool) -> Rows:
    """Some values of a parameter; if ``noisy``, again on the noisy image."""
    clean, rows = main_case(image), []
    for case in (clean, clean.but(noisy=True)) if noisy else (clean,):
        results = [
            Tile(case.but(**{name: v}), "contours", f"{SYMBOLS[name]} = {v}")
            for v in values
        ]
        rows += _with_zoom([_original(case), _difference(case), *results])
    return rows


def step_energies(steps: Mapping[str, Sequence[float]]) -> Rows:
    """A plot for each image, with a curve for each time step."""
    plots = []
    for image, values in steps.items():
        curves = {f"dt = {dt}": main_case(image).but(dt=dt) for dt in values}
        plots.append(Plot(curves, image.capitalize()))
    return [plots]


def _schemes(image: str) -> dict[str, Case]:
    case = main_case(image)
    return {"MBO": case, "Finite differences": finite_differences(case)}


def schemes(image: str) -> Rows:
    """MBO beside finite differences."""
    results = [Tile(c, "contours", name) for name, c in _schemes(image).items()]
    return _with_zoom([_original(main_case(image)), *results])


def scheme_energies(*images: str) -> Rows:
    """The energies of the two schemes, for each image."""
    return [[Plot(_schemes(image), image.capitalize()) for image in images]]


def _models(image: str) -> dict[str, Case]:
    return {"CV": main_case(image).but(beta=0), "LCV": main_case(image)}


def _segmentation(model: str, case: Case) -> Tile:
    return Tile(case, "segmentation", f"{model}, β = {case.beta}")


def pair(image: str, difference: bool = False, zoom: bool = False) -> Rows:
    """The input, then Chan-Vese and local Chan-Vese."""
    case = main_case(image)
    inputs = [_original(case)]
    if difference:
        inputs.append(_difference(case))
    results = [_segmentation(*model) for model in _models(image).items()]
    if not zoom:
        return [inputs + results]
    boxed, zooms = _with_zoom(results)
    return [inputs + boxed, [*(None for _ in inputs), *zooms]]


def _phases(model: str, case: Case) -> list[Tile]:
    phases = [
        Tile(case, "phase", f"{model}, phase {i + 1}", i)
        for i in range(case.phases)
    ]
    return [_segmentation(model, case), *phases]


def phase_rows(image: str) -> Rows:
    """A row for each model, with its phases."""
    case = main_case(image)
    plain, local = (_phases(*model) for model in _models(image).items())
    return [[_original(case), *plain], [_difference(case), *local]]


def phase_columns(image: str) -> Rows:
    """A column for each model, with its phases; the input is halfway down."""
    plain, local = (_phases(*model) for model in _models(image).items())
    inputs: list[Tile | None] = [None] * len(plain)
    inputs[len(plain) // 2] = _original(main_case(image))
    return list(zip(inputs, plain, local, strict=True))


def color_spaces(case: Case) -> Rows:
    """A row for each colour space: the image, its channels and the result."""
    rows = []
    for space, names in _CHANNELS.items():
        run = case.but(color_space=space.lower())
        channels = [Tile(run, "channel", k, i) for i, k in enumerate(names)]
        result = Tile(run, "segmentation", f"CV in {space}")
        rows.append([Tile(run, "space", f"{space} image"), *channels, result])
    return rows
