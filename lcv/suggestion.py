# SPDX-License-Identifier: BSD-3-Clause
"""``lcv.suggest``: lambda, beta and dt for the article's scheme."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lcv.api import quietly
from lcv.errors import InputError
from lcv.reader.given import take_in

# lambda, beta and dt: whole numbers that the form's sliders reach.
_CANDIDATES = (
    (50, 500, 20),
    (200, 400, 30),
    (200, 3000, 20),
    (500, 7500, 10),
    (200, 10000, 20),
)
_NAMES = ("lam", "beta", "dt")
_PASSES = 40  # a trial has taken shape by then
_PIXELS = 256 * 256  # in the part that is searched


def suggest(image: ArrayLike, phases: int = 2, **options: Any) -> dict:
    """Find ``lam``, ``beta`` and ``dt`` for an image.

    A few settings are tried on the middle of the image, and the one whose
    result is closest to that of method "auto" is kept.

    Parameters
    ----------
    image, phases, **options
        As for :func:`lcv.segment`. Any of the three that is given is kept.
        With ``method="descent"`` the trials use that method. With "fd", whose
        time step means something else, ``dt`` is not searched.

    Returns
    -------
    dict
        Keywords for :func:`lcv.segment`.
    """
    method = options.pop("method", "paper")
    if method == "auto":
        raise InputError(
            "method 'auto' estimates its own weights; leave the method out"
        )
    given = {name: options.pop(name, None) for name in _NAMES}
    given = {name: value for name, value in given.items() if value is not None}
    taken = take_in(
        image,
        options.pop("mask", None),
        options.pop("channel_axis", "auto"),
        options.get("color_space", "lab"),
        options.get("spacing"),
        takes_spacing=method == "descent",
    )
    picture = taken.picture
    options |= {"color_space": taken.color_space, "spacing": taken.spacing}
    side = round(_PIXELS ** (1 / len(picture.shape)))
    middle = tuple(
        slice(max(n - side, 0) // 2, (n + side) // 2) for n in picture.shape
    )
    if picture.mask is not None:
        if not picture.mask[middle].any():
            middle = (slice(None),) * len(middle)
        options["mask"] = picture.mask[middle]
    part = picture.channels[(slice(None), *middle)]
    options |= {"phases": phases, "channel_axis": 0, "max_iter": _PASSES}
    options |= {"init": None, "tol": None}
    aim = quietly(part, **options | {"method": "auto", "sigma": None}).labels
    weights = {k: v for k, v in given.items() if (method, k) != ("fd", "dt")}
    options["method"] = "paper" if method == "fd" else method

    def agreement(setting: dict) -> float:
        labels = quietly(part, **options, **setting).labels
        overlaps = [
            np.sum((labels == i) & (aim == i))
            / max(np.sum((labels == i) | (aim == i)), 1)
            for i in range(phases)
        ]
        return float(np.mean(overlaps))

    settings = [
        dict(zip(_NAMES, values, strict=True)) | weights
        for values in _CANDIDATES
    ]
    best = max(settings, key=agreement)
    if method == "fd":
        del best["dt"]
    return best | given
