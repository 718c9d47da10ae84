# SPDX-License-Identifier: BSD-3-Clause
"""The table of methods, and the checks of a call against a method's row."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from lcv.core.input_image import InputImage
from lcv.core.messages import Clause, Flag, Option, option, use
from lcv.core.method import Method
from lcv.core.parameters import Parameters, one_of
from lcv.errors import InputError

#: Each is a module here that defines ``METHOD``. Any may be left out of a copy.
_NAMES = ("paper", "fd", "descent", "auto", "guided")
METHODS: dict[str, Method] = {
    name: import_module(f"{__name__}.{name}").METHOD
    for name in _NAMES
    if find_spec(f"{__name__}.{name}")
}
#: The check of every option that any method takes.
OPTIONS = {
    name: check
    for method in METHODS.values()
    for name, check in method.parameters.checks().items()
}
_ALWAYS_TAKEN = ("phases", "color_space", "rescale", "max_iter")


def use_general(more: str = "") -> tuple[Clause, ...]:
    """The cure of using a method that takes volumes and masks, if any does."""
    names = [k for k, m in METHODS.items() if m.general and not m.inputs]
    return ((use("method", *names), more),) if names else ()


def find_method(name: Any) -> Method:
    """The row of the method ``name``."""
    return METHODS[one_of(*METHODS)("method", name)]


def check_taken(method: str, name: str) -> None:
    """Refuse an option or an input that is another method's."""
    takers = [k for k, m in METHODS.items() if name in (*m.defaults, *m.inputs)]
    if method not in takers:
        raise InputError(
            (option("method", method), f" takes no {name}"),
            "leave it out",
            *([use("method", *takers)] if takers else []),
            code="option-not-taken",
        )


def resolve_parameters(method: str, **given: Any) -> Parameters:
    """Check the options that need no image, and fill in the defaults."""
    row, subject = find_method(method), option("method", method)
    names = row.parameters.checks()
    values: dict[str, Any] = dict.fromkeys(names)
    values.update(row.defaults, method=method)
    values["spacing"] = given.pop("spacing", None)
    for name, value in (dict.fromkeys(_ALWAYS_TAKEN) | given).items():
        if (check := OPTIONS.get(name)) is None:
            raise InputError(f"there is no option {name!r}", code="bad-option")
        if value is None and name not in _ALWAYS_TAKEN:
            continue
        values[name] = check(name, value)
        # A switch that is off asks for nothing.
        if name not in _ALWAYS_TAKEN and values[name] is not False:
            check_taken(method, name)
    p = row.parameters(**{k: values[k] for k in names})
    if p.phases not in row.phases:
        counts = " or ".join(", ".join(map(str, row.phases)).rsplit(", ", 1))
        raise InputError(
            (subject, f" takes {counts} phases, not {p.phases}"),
            *(("for any number from 2 to 16, ", c) for c in use_general()),
            code="phases-not-taken",
        )
    return p


def check_support(image: InputImage, p: Parameters, masked: bool) -> None:
    """Refuse an image that the method cannot honour."""
    if len(image.channels) not in (1, 3) and p.color_space == "hsv":
        raise InputError(
            (
                option("color_space"),
                f" 'hsv' needs 3 channels, not {len(image.channels)}",
            ),
            "leave it out to use them as they are",
            code="hsv-needs-color",
        )
    if METHODS[p.method].general:
        return
    takes_no = option("method", p.method), " takes no "
    if len(image.shape) == 3:
        raise InputError(
            (takes_no, f"volume (shape {image.shape})"),
            *use_general(),
            ("pick a slice (", Flag("page"), ")"),
            ("name an axis of channels (", Option("channel_axis"), ")"),
            code="volume-not-taken",
        )
    if masked:
        raise InputError(
            (takes_no, "mask"), *use_general(), code="mask-not-taken"
        )
    if image.mask is not None:
        raise InputError(
            (takes_no, "NaN, infinite, masked or no-data pixels"),
            *use_general(", which leave them out"),
            code="gaps-not-taken",
        )
    if p.spacing is not None:
        raise InputError(
            (takes_no, "spacing"), *use_general(), code="spacing-not-taken"
        )
