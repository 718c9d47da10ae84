# SPDX-License-Identifier: BSD-3-Clause
"""What each method is, can honour and assumes by default."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lcv.core import parameters as check
from lcv.core.input_image import InputImage
from lcv.core.loop import Solver
from lcv.core.parameters import Parameters
from lcv.errors import InputError
from lcv.methods.descent.solver import Descent
from lcv.methods.fd import FiniteDifferences
from lcv.methods.paper.engine import MBO


@dataclass(frozen=True)
class Method:
    """A solver with its defaults. A ``tol`` of None: it takes none."""

    solver: Callable[[InputImage, Parameters, np.ndarray | None], Solver]
    phases: Sequence[int]
    defaults: dict[str, float]
    #: Whether it takes volumes, masks and spacing.
    general: bool = False
    #: Whether it takes ``objects``, ``kind`` and ``sensitivity``.
    takes_hints: bool = False
    #: The method whose defaults give plain Chan-Vese at beta = 0, if this
    #: one does not.
    chan_vese: str | None = None


def _auto(
    picture: InputImage, p: Parameters, start: np.ndarray | None
) -> Solver:
    # It needs SciPy, which takes longer to load than the article's runs take.
    from lcv.methods.auto.solver import Auto

    return Auto(picture, p, start)


_CURE = "use method 'descent' or 'auto'"
_ARTICLE = {"lam": 50.0, "beta": 500.0, "dt": 20.0, "sigma": 5.0}
METHODS = {
    "paper": Method(MBO, (2, 4, 8), _ARTICLE | {"tol": 1e-5}),
    "fd": Method(FiniteDifferences, (2,), _ARTICLE | {"dt": 0.5, "tol": 1e-3}),
    "descent": Method(Descent, range(2, 17), _ARTICLE, general=True),
    "auto": Method(
        _auto,
        range(2, 17),
        dict.fromkeys(_ARTICLE, math.nan) | {"sensitivity": 0.5},
        general=True,
        takes_hints=True,
        chan_vese="descent",
    ),
}


def resolve_parameters(
    method: str,
    phases: int,
    *,
    color_space: str,
    rescale: str,
    max_iter: int,
    spacing: tuple[float, ...] | None = None,
    objects: str | None = None,
    kind: str | None = None,
    **given: float | None,
) -> Parameters:
    """Check the options that need no image, and fill in the defaults."""
    method = check.choice("method", method, tuple(METHODS))
    offer, name = METHODS[method], f"method {method!r}"
    numbers: dict[str, Any] = {"tol": None} | offer.defaults
    numbers |= {
        k: check.number(k, v) for k, v in given.items() if v is not None
    }
    if objects is not None:
        check.choice("objects", objects, check.OBJECTS)
    if kind is not None:
        check.choice("kind", kind, check.KINDS)
    p = Parameters(
        method=method,
        phases=check.whole_number("phases", phases),
        color_space=check.choice(
            "color_space", color_space, check.COLOR_SPACES
        ),
        rescale=check.choice("rescale", rescale, check.RESCALES),
        spacing=spacing,
        max_iter=check.whole_number("max_iter", max_iter),
        objects=objects,
        kind=kind,
        **numbers,
    )
    if p.phases not in offer.phases:
        counts = ", ".join(map(str, offer.phases))
        counts = " or ".join(counts.rsplit(", ", 1))
        raise InputError(
            f"{name} takes {counts} phases, not {p.phases}; for any number "
            f"from 2 to 16, {_CURE}"
        )
    if p.tol is not None and "tol" not in offer.defaults:
        raise InputError(
            f"{name} runs until no pixel moves and takes no tol; leave it "
            "out, or lower max_iter"
        )
    for hint in "objects", "kind", "sensitivity":
        if getattr(p, hint) is not None and not offer.takes_hints:
            raise InputError(
                f"{name} takes no {hint}; leave it out, or use method 'auto'"
            )
    return p


def check_support(picture: InputImage, p: Parameters, masked: bool) -> None:
    """Refuse an image that the method cannot honour."""
    method, name = METHODS[p.method], f"method {p.method!r}"
    if len(picture.channels) not in (1, 3) and p.color_space == "hsv":
        raise InputError(
            f"color_space 'hsv' needs 3 channels, not "
            f"{len(picture.channels)}; leave it out to use them as they are"
        )
    if method.general:
        return
    if len(picture.shape) == 3:
        raise InputError(
            f"{name} takes no volume (shape {picture.shape}); {_CURE}, pick a "
            "slice (--page), or name an axis of channels (channel_axis)"
        )
    if masked:
        raise InputError(f"{name} takes no mask; {_CURE}")
    if picture.mask is not None:
        raise InputError(
            f"{name} takes no NaN, infinite, masked or no-data pixels; "
            f"{_CURE}, which leave them out"
        )
    if p.spacing is not None:
        raise InputError(f"{name} takes no spacing; {_CURE}")
