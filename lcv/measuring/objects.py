# SPDX-License-Identifier: BSD-3-Clause
"""Number the objects, and leave out those that are not wanted."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from lcv.core.calibration import Calibration, converted
from lcv.core.messages import option
from lcv.core.ordering import frozen
from lcv.core.parameters import bad_value
from lcv.errors import InputError
from lcv.measuring.split import split
from lcv.measuring.table import boxes, pixel_counts

_SIZE = re.compile(
    r"([\d.]+(?:e[-+]?\d+)?|inf) *(?:px|pixels?|([^\W\d]\D*)(\d))?"
)


class Objects(NamedTuple):
    """The numbered image, each object's phase, and what each rule removed."""

    labels: np.ndarray
    phases: np.ndarray
    removed: dict[str, int]


def select(
    found: Iterable[tuple[int, np.ndarray, int]],
    rules: Mapping[str, Any],
    calibration: Calibration | None,
    shape: tuple[int, ...],
) -> Objects:
    """``found`` has each phase, then what ``ndimage.label`` gives for it."""
    least, most = check(rules, calibration, len(shape))
    labels, phases = np.zeros(shape, np.int32), list[int]()
    for phase, numbers, total in found:
        if rules.get("split"):
            numbers, total = split(numbers, calibration)
        np.add(numbers, len(phases), out=labels, where=numbers > 0)
        phases += [phase] * total
    sizes, (_, _, on_frame) = pixel_counts(labels, len(phases)), boxes(labels)
    failing = {"min_size": sizes < least, "max_size": sizes > most}
    kept, removed = np.ones(len(phases), bool), {}
    for rule, fails in (failing | {"drop_border": on_frame}).items():
        if rule in rules:
            removed[rule] = int(np.sum(kept & fails))
            kept &= ~fails
    if not kept.all():
        labels = np.r_[0, kept * kept.cumsum()].astype(np.int32)[labels]
    return Objects(frozen(labels), np.array(phases, int)[kept], removed)


def check(
    rules: Mapping[str, Any], calibration: Calibration | None, ndim: int
) -> tuple[float, float]:
    """Refuse unusable rules, or give the least and most size in pixels."""
    if rules.get("split") and not find_spec("skimage"):
        cause = option("split"), " needs scikit-image (the extra 'measure')"
        cure = "run: pip install scikit-image"
        raise InputError(cause, cure, code="needs-extra")
    least, most = (
        _pixels(name, rules[name], calibration, ndim) if name in rules else end
        for name, end in (("min_size", 0), ("max_size", math.inf))
    )
    if least > most:
        wrong = option("min_size"), " is above ", option("max_size")
        raise InputError(wrong, "swap them", code="bad-value")
    return least, most


def _pixels(name: str, size: Any, c: Calibration | None, ndim: int) -> float:
    match = _SIZE.fullmatch(unicodedata.normalize("NFKC", str(size)).strip())
    if match and match[3] and not (c and c.unit and not c.guessed):
        cause = option(name), " has a unit, but a pixel's size is not known"
        cure = "give ", option("spacing"), " with its unit"
        raise InputError(cause, "give it in pixels", cure, code="size-unit")
    with suppress(KeyError, ValueError):  # no such unit, or no number
        if match and not match[3]:
            return float(match[1])
        if match and c and c.unit and int(match[3]) == ndim:
            scale = converted(1, match[2].rstrip("^"), c.unit)
            pixels = float(match[1]) * scale**ndim / math.prod(c.spacing)
            return round(pixels, 6)  # so that a size on the limit is kept
    wanted = f"a number of pixels, or a size such as '20 um^{ndim}'"
    raise bad_value(name, wanted, size)
