# SPDX-License-Identifier: BSD-3-Clause
"""method="auto": a model with smoothly varying levels that sets itself."""

from dataclasses import dataclass
from importlib import import_module
from typing import Annotated, Any

from lcv.core.loop import Solver
from lcv.core.method import ARTICLE_DEFAULTS, ESTIMATED, Memory, Method
from lcv.core.parameters import Parameters, between, one_of

_CHANGE = "the result may differ, and what you did not give is estimated afresh"


@dataclass(frozen=True)
class Hints(Parameters):
    """What the caller knows of the objects. None is to be estimated."""

    objects: Annotated[str | None, one_of("dark", "bright")]
    kind: Annotated[str | None, one_of("text", "lines", "blobs", "regions")]
    sensitivity: Annotated[float, between(0, 1)]


def _solver(*args: Any) -> Solver:
    # It needs SciPy, which takes longer to load than the article's runs take.
    return import_module(f"{__name__}.solver").Auto(*args)


METHOD = Method(
    _solver,
    phases=range(2, 17),
    defaults=dict.fromkeys(ARTICLE_DEFAULTS, ESTIMATED)
    | {"objects": None, "kind": None, "sensitivity": 0.5},
    memory=Memory(56, per_channel=4, per_phase=9),
    parameters=Hints,
    general=True,
    chan_vese="descent",
    changed_since=dict.fromkeys(("1.0", "2.0", "3.0"), (1.0, _CHANGE)),
)
