# SPDX-License-Identifier: BSD-3-Clause
"""The values that define a run, each declared with its check."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache
from numbers import Real
from typing import Annotated, Any

import numpy as np

from lcv.errors import InputError

#: Takes an option's name and value, and returns the value or refuses it.
Check = Callable[[str, Any], Any]


def between(low: float, high: float, kind: type = float) -> Check:
    """The check of a number, which is a count if ``kind`` is int."""

    def check(name: str, value: Any) -> Any:
        if not _is_real(value) or not low <= value <= high:
            wanted = f"a number from {low:g} to {high:g}"
        elif kind is int and value % 1:
            wanted = "a whole number"
        else:
            return kind(value)
        raise bad_value("lambda" if name == "lam" else name, wanted, value)

    return check


def one_of(*choices: str) -> Check:
    """The check of a word."""

    def check(name: str, value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise bad_value(name, f"one of {', '.join(choices)}", value)
        return value

    return check


def true_or_false(name: str, value: Any) -> bool:
    """The check of a switch."""
    if not isinstance(value, bool | np.bool_):
        raise bad_value(name, "True or False", value)
    return bool(value)


def bad_value(name: str, wanted: str, value: Any) -> InputError:
    """The error for an option whose ``value`` is not as ``wanted``."""
    return InputError(
        f"{name} must be {wanted}, not {value!r}", code="bad-value"
    )


@dataclass(frozen=True)
class Parameters:
    """The values that a solver uses. The names are those of ``segment``.

    A method with options of its own declares them in a subclass. The limits
    are far wider than any use, and keep float32 from overflowing.
    """

    method: str
    phases: Annotated[int, between(2, 16, int)]
    lam: Annotated[float, between(0, 1e9)]
    beta: Annotated[float, between(0, 1e9)]
    dt: Annotated[float, between(1e-6, 1e6)]
    sigma: Annotated[float, between(1e-3, 1e4)]
    color_space: Annotated[str, one_of("lab", "rgb", "hsv")]
    rescale: Annotated[str, one_of("minmax", "dtype")]
    spacing: tuple[float, ...] | None
    max_iter: Annotated[int, between(1, 1e9, int)]
    tol: Annotated[float | None, between(0, 1e9)]

    @classmethod
    @cache
    def checks(cls) -> dict[str, Check | None]:
        """The check of each field. None where it depends on other values."""
        return {
            field.name: getattr(field.type, "__metadata__", [None])[0]
            for field in fields(cls)
        }

    def steps(self, ndim: int) -> tuple[float, ...]:
        """Pixel size along each axis, in units of the smallest."""
        spacing = self.spacing or (1.0,) * ndim
        return tuple(h / min(spacing) for h in spacing)


def _is_real(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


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
        wanted = (
            f"{ndim} positive numbers, one for each spatial axis and within a "
            "factor of 1e6"
        )
        raise bad_value("spacing", wanted, spacing)
    return tuple(float(h) for h in sizes)
