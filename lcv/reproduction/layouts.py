# SPDX-License-Identifier: BSD-3-Clause
"""The few arrangements that the article's figures share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lcv.reproduction.published import NOISE, Case, main_case
from lcv.reproduction.study import finite_differences

SYMBOLS = {"lam": "λ", "beta": "β", "dt": "dt"}


@dataclass(frozen=True)
class Tile:
    """One ``view`` of a run; ``number`` picks a phase or a channel.

    The view is "original", "difference", "segmentation", "contours", "phase",
    "channel" or "space". A ``zoom`` shows the image's close-up.
    """

    case: Case
    view: str
    label: str
    number: int = 0
    zoom: bool = False


@dataclass(frozen=True)
class Plot:
    """The energies of some runs, by their names in the legend."""

    curves: dict[str, Case]
    label: str


Rows = Sequence[Sequence[Tile | Plot | None]]


def _with_zoom(row: list[Tile]) -> list[list[Tile]]:
    zooms = [replace(t, zoom=True, label=f"{t.label}, zoom") for t in row]
    return [row, zooms]


def _inputs(case: Case) -> list[Tile]:
    return [
        Tile(case, "original", "Noisy" if case.noisy else "Original"),
        Tile(case, "difference", "Difference"),
    ]


def clean_and_noisy(*images: str) -> Rows:
    """The inputs above their noisy versions."""
    cases = [main_case(image) for image in images]
    return [
        [Tile(case, "original", case.image.capitalize()) for case in cases],
        [
            Tile(
                case.but(noisy=True),
                "original",
                f"Noise of deviation {NOISE[case.image]}",
            )
            for case in cases
        ],
    ]


def sweep(image: str, name: str, values: Sequence[float]) -> Rows:
    """Three values of a parameter. The weights get noisy rows too."""
    rows: list[list[Tile]] = []
    for noisy in (False,) if name == "dt" else (False, True):
        case = main_case(image).but(noisy=noisy)
        results = [
            Tile(case.but(**{name: v}), "contours", f"{SYMBOLS[name]} = {v}")
            for v in values
        ]
        rows += _with_zoom(_inputs(case) + results)
    return rows


def step_energies(steps: dict[str, Sequence[float]]) -> Rows:
    """A plot for each image, with a curve for each time step."""
    return [
        [
            Plot(
                {f"dt = {dt}": main_case(image).but(dt=dt) for dt in values},
                image.capitalize(),
            )
            for image, values in steps.items()
        ]
    ]


def _schemes(image: str) -> dict[str, Case]:
    case = main_case(image)
    return {"MBO": case, "Finite differences": finite_differences(case)}


def schemes(image: str) -> Rows:
    """MBO beside finite differences."""
    results = [Tile(c, "contours", name) for name, c in _schemes(image).items()]
    return _with_zoom(_inputs(main_case(image))[:1] + results)


def scheme_energies(*images: str) -> Rows:
    """The energies of the two schemes, for each image."""
    return [[Plot(_schemes(image), image.capitalize()) for image in images]]


def _models(image: str) -> dict[str, Case]:
    return {"CV": main_case(image).but(beta=0), "LCV": main_case(image)}


def pair(image: str, difference: bool = False, zoom: bool = False) -> Rows:
    """The input, then Chan-Vese and local Chan-Vese."""
    results = [
        Tile(c, "segmentation", name) for name, c in _models(image).items()
    ]
    rows = _with_zoom(_inputs(main_case(image))[: 1 + difference] + results)
    return [rows[0], [None, *rows[1][1:]]] if zoom else rows[:1]


def _phases(name: str, case: Case) -> list[Tile]:
    parts = [Tile(case, "phase", f"{name}, phase {i + 1}", i) for i in range(4)]
    return [Tile(case, "segmentation", name), *parts]


def phase_rows(image: str) -> Rows:
    """A row for each model, with its four phases."""
    inputs, models = _inputs(main_case(image)), _models(image).items()
    return [
        [tile, *_phases(*model)]
        for tile, model in zip(inputs, models, strict=True)
    ]


def phase_columns(image: str) -> Rows:
    """A column for each model, with its four phases."""
    first = [_inputs(main_case(image))[0], None, None, None, None]
    columns = [_phases(*model) for model in _models(image).items()]
    return list(zip(first, *columns, strict=True))


def colour_spaces(case: Case) -> Rows:
    """A row for each colour space: the image, its channels and the result."""
    rows = []
    for name in "RGB", "HSV", "Lab":
        c = case.but(color_space=name.lower())
        channels = [
            Tile(c, "channel", f"Channel {k}", i) for i, k in enumerate(name)
        ]
        result = Tile(c, "segmentation", f"CV in {name}")
        rows.append([Tile(c, "space", name), *channels, result])
    return rows
