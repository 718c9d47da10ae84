# SPDX-License-Identifier: BSD-3-Clause
"""Named settings: one for each sample, and the article's main ones."""

from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lcv.bundled import INPUTS
from lcv.core.messages import Option
from lcv.form.ddl import keyword_of

#: The two choices of preset that carry no values: the user's, and a search.
CUSTOM, SUGGEST = "custom", "suggest"
#: The parameters that the search sets.
SEARCHED = ("lambda", "beta", "dt", "sigma")


def _preset(
    phases: int, lam: float, beta: float, dt: float, rescale: str = "minmax"
) -> dict[str, Any]:
    """Values by the ids of the DDL."""
    numbers = {"phases": phases, "lambda": lam, "beta": beta, "dt": dt}
    return numbers | {"rescale": rescale}


#: The first is the one that runs when no image is given.
SAMPLES = {
    "text": _preset(2, 500, 5000, 15),
    "page": _preset(2, 500, 7500, 10),
    "retina": _preset(2, 200, 6000, 20),
    "terrain": _preset(2, 100, 10000, 20),
    "mri": _preset(4, 40, 200, 30),
    "cells": _preset(2, 200, 3000, 20),
    "coffee": _preset(4, 40, 60, 60),
    "cat": _preset(2, 30, 100, 10),
}
ARTICLE = {
    "vessel": _preset(2, 50, 500, 20),
    "manuscript": _preset(2, 2000, 20000, 15, "dtype"),
    "map": _preset(2, 100, 10000, 20),
    "brain": _preset(2, 5, 40, 15),
    "microscopy1": _preset(4, 10, 50, 40),
    "microscopy2": _preset(4, 20, 80, 30),
    "bird": _preset(2, 30, 100, 10),
    "chopper": _preset(2, 50, 50, 20),
    "church": _preset(4, 40, 200, 50),
    "butterfly": _preset(4, 40, 60, 60),
}
PRESETS = SAMPLES | ARTICLE


def sample_path(name: str) -> Path:
    """The file of a bundled sample."""
    return INPUTS / f"{name}.png"


def keywords(values: Mapping[str, Any]) -> dict[str, Any]:
    """Values by the ids of the DDL, as keywords of ``segment``."""
    return {keyword_of(name): value for name, value in values.items()}


def as_preset(option: Option) -> Option:
    """The demo has the function ``lcv.suggest`` as a preset."""
    if option.name == "lcv.suggest" and find_spec("lcv.suggestion"):
        return Option("preset", (SUGGEST,))
    return option
