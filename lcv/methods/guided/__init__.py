# SPDX-License-Identifier: BSD-3-Clause
"""method="guided": a data term learned from strokes. Read ``solver`` first."""

from dataclasses import dataclass
from importlib import import_module
from typing import Annotated, Any

from lcv.core.loop import Solver
from lcv.core.method import Memory, Method
from lcv.core.parameters import Parameters, true_or_false


@dataclass(frozen=True)
class Options(Parameters):
    """It has no weights to set: lam, beta, dt and sigma are None."""

    marked_only: Annotated[bool, true_or_false]


def _solver(*args: Any, **inputs: Any) -> Solver:
    # It needs SciPy, which takes longer to load than the article's runs take.
    return import_module(f"{__name__}.solver").Guided(*args, **inputs)


METHOD = Method(
    _solver,
    phases=range(2, 17),
    defaults={"marked_only": False, "tol": 2e-3},
    memory=Memory(70, per_channel=11, per_phase=7),
    parameters=Options,
    general=True,
    inputs=("strokes", "guide"),
    chan_vese="descent",
)
