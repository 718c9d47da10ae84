# SPDX-License-Identifier: BSD-3-Clause
"""The numbers that define a run, and their checks."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from lcv.errors import InputError

COLOR_SPACES = ("lab", "rgb", "hsv")
RESCALES = ("minmax", "dtype")
OBJECTS = ("dark", "bright")
KINDS = ("text", "lines", "blobs", "regions")
# Far wider than any use, and narrow enough that float32 cannot overflow.
LIMITS = {
    "lam": (0, 1e9),
    "beta": (0, 1e9),
    "dt": (1e-6, 1e6),
    "sigma": (1e-3, 1e4),
    "sensitivity": (0, 1),
    "tol": (0, 1e9),
    "max_iter": (1, 1e9),
    "phases": (2, 16),
}


@dataclass(frozen=True)
class Parameters:
    """The values that a solver uses. The names are those of ``segment``."""

    method: str
    phases: int
    lam: float
    beta: float
    dt: float
    sigma: float
    color_space: str
    rescale: str
    spacing: tuple[float, ...] | None
    max_iter: int
    tol: float | None
    #: The hints of method "auto". None with every other method.
    objects: str | None = None
    kind: str | None = None
    sensitivity: float | None = None

    def steps(self, ndim: int) -> tuple[float, ...]:
        """Pixel size along each axis, in units of the smallest."""
        spacing = self.spacing or (1.0,) * ndim
        return tuple(h / min(spacing) for h in spacing)


def _is_real(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def number(name: str, value: Any) -> float:
    """Return ``value`` as a float within the limits of parameter ``name``."""
    low, high = LIMITS[name]
    if not _is_real(value) or not low <= value <= high:
        shown = "lambda (lam)" if name == "lam" else name
        raise InputError(
            f"{shown} must be a number from {low:g} to {high:g}, not {value!r}"
        )
    return float(value)


def whole_number(name: str, value: Any) -> int:
    """Like :func:`number`, for a count."""
    if number(name, value) % 1:
        raise InputError(f"{name} must be a whole number, not {value!r}")
    return int(value)


def choice(name: str, value: Any, choices: tuple[str, ...]) -> str:
    """Return ``value`` if it is one of ``choices``."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"{name} must be one of {', '.join(choices)}, not {value!r}"
        )
    return value


def pixel_sizes(spacing: Any, ndim: int) -> tuple[float, ...] | None:
    """Return ``spacing`` as one positive size for each spatial axis."""
    if spacing is None:
        return None
    try:
        sizes = tuple(spacing)
    except TypeError:
        sizes = ()
    if (
        len(sizes) != ndim
        or not all(_is_real(h) and 0 < h < math.inf for h in sizes)
        or max(sizes) / 1e6 > min(sizes)
    ):
        raise InputError(
            f"spacing must be {ndim} positive numbers, one for each spatial "
            f"axis and within a factor of 1e6, not {spacing!r}"
        )
    return tuple(float(h) for h in sizes)
