# SPDX-License-Identifier: BSD-3-Clause
"""Try settings on a mosaic, and keep the one closest to the reference."""

import math
from dataclasses import asdict, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcv.api import Callback, arguments, checked, quietly
from lcv.core.input_image import InputImage
from lcv.core.messages import option
from lcv.core.method import ARTICLE_DEFAULTS
from lcv.core.parameters import Parameters
from lcv.errors import InputError
from lcv.methods import METHODS
from lcv.suggestion.mosaic import Mosaic
from lcv.suggestion.reference import (
    PASSES,
    agreement,
    most_pixels,
    reference_labels,
)


class _Setting(NamedTuple):
    lam: float
    beta: float
    dt: float


class _Point(NamedTuple):
    """A setting in the coordinates that the search varies, one at a time."""

    ratio: float  # beta over lambda
    dt: float
    #: The data's weight against the perimeter: dt (lambda + beta / 10).
    strength: float


_RATIOS = (7, 1, 3, 15, 40, 150)  # a tie goes to the first
_TIME_STEPS = (5, 2, 12, 30, 70)
# Strengths at which the data alone decides, and the perimeter removes specks.
_STRONG, _WEAK = 10_000, 1000
_NEARBY = 1.5  # the factor between a ratio and its neighbours
_DROP = 0.05  # a loss of agreement this large means a different result
_LOCAL_VARIANCE = 0.1  # the variance of g*f - f over that of f, roughly
_MOST_LAM, _MOST_BETA = 5000, 20_000  # the ends of the form's sliders
_COMPARISON_BONUS = 0.02  # for a setting that leaves its start at beta = 0 too
_CONFIRMATIONS = 2  # the most runs on the whole image


def suggest(image: ArrayLike, phases: int = 2, **options: Any) -> dict:
    """Find ``lam``, ``beta`` and ``dt`` for an image.

    Settings are tried on tiles from all over the image, and the one whose
    result is closest to that of method "auto" is kept.

    Parameters
    ----------
    image : (H, W) or (Z, H, W) array, with or without an axis of channels
    phases : int
    **options
        As for :func:`lcv.segment`. Any of the three that is given is kept.
        The trials use ``method``. With "fd", whose time step means something
        else, ``dt`` is not searched. ``callback`` is called on each pass of
        each trial, and may raise to end the search.

    Returns
    -------
    dict
        Keywords for :func:`lcv.segment`. Those that were searched are whole
        numbers within the range of the demo's sliders.

    Raises
    ------
    InputError
        As :func:`lcv.segment` does, and for a method that sets its own weights.

    Examples
    --------
    >>> import numpy as np, lcv
    >>> image = np.zeros((40, 60))
    >>> image[8:25, 12:33] = 1
    >>> lcv.segment(image, **lcv.suggest(image)).areas.tolist()
    [2043, 357]
    """
    picture, p, _ = checked(arguments(image, phases=phases, **options))
    row = METHODS[p.method]
    if row.estimates:
        raise InputError(
            (option("method", p.method), " estimates its own weights"),
            "leave the method out",
            code="nothing-to-suggest",
        )
    callback = options.get("callback")
    given = {
        k: options[k] for k in _Setting._fields if options.get(k) is not None
    }
    searched = set(_Setting._fields) - set(given)
    held = dict(given)
    if row.defaults["dt"] != ARTICLE_DEFAULTS["dt"]:
        # Its dt is on another scale, so the default method runs the trials.
        p = replace(p, method=arguments(image)["method"])
        searched.discard("dt")
        held.pop("dt", None)
    if not searched:
        return given
    reference = reference_labels(picture, p, callback)
    tried = _search(Mosaic(picture, p, reference), p.phases, held, callback)
    best = next(iter(tried))
    if reference.size <= most_pixels(p.phases):
        best = _confirm(picture, p, reference, tried, callback)
    return {k: v for k, v in best._asdict().items() if k in searched} | given


def _search(
    mosaic: Mosaic,
    phases: int,
    held: dict[str, float],
    callback: Callback | None,
) -> dict[_Setting, float]:
    """Find the best ratio, then dt, then strength, and refine the ratio.

    Return the agreement of each setting that was tried, the winner first.
    """
    tried: dict[_Setting, float] = {}

    def score(point: _Point) -> float:
        s = _setting(mosaic, held, point)
        if s not in tried:
            escape = mosaic.escape(*s)
            stuck = escape < 1  # escape - 2 then ranks below any trial
            tried[s] = escape - 2 if stuck else mosaic.trial(*s, callback)
        return tried[s]

    def with_bonus(point: _Point) -> float:
        lam, _, dt = _setting(mosaic, held, point)
        compares = mosaic.escape(lam, 0, dt) >= 1
        return score(point) + _COMPARISON_BONUS * compares

    def first_to_escape(ratio: float) -> _Point:
        """The first time step at which this ratio leaves the start."""
        for dt in _TIME_STEPS:
            point = _Point(ratio, dt, _STRONG)
            if mosaic.escape(*_setting(mosaic, held, point)) >= 1:
                break
        return point

    best = max(map(first_to_escape, _RATIOS), key=score)
    best = max((best._replace(dt=dt) for dt in _TIME_STEPS), key=with_bonus)
    if phases == 2:  # with more, weak data leaves a field u_j on its start
        best = max(best, best._replace(strength=_WEAK), key=with_bonus)
    lower = best._replace(ratio=best.ratio / _NEARBY)
    higher = best._replace(ratio=best.ratio * _NEARBY)
    # Below some ratio the phases follow the lighting. The mosaic misplaces
    # that edge a little, so keep away from it, and never step towards it.
    at_edge = score(lower) < score(best) - _DROP
    if with_bonus(higher) > with_bonus(best) - _DROP * at_edge:
        best = higher
    winner = _setting(mosaic, held, best)
    ranking = sorted(tried, key=lambda s: (s != winner, -tried[s]))
    return {s: tried[s] for s in ranking}


def _confirm(
    picture: InputImage,
    p: Parameters,
    reference: np.ndarray,
    tried: dict[_Setting, float],
    callback: Callback | None,
) -> _Setting:
    """The first setting that does as well on the image as on the mosaic."""
    found: dict[_Setting, float] = {}
    # A smaller image has time for more passes, in which a cycle may show.
    affordable = int(PASSES * most_pixels(p.phases) / reference.size)
    # A setting close to one that failed would fail too.
    unlike = (s for s in tried if not any(_are_close(s, t) for t in found))
    for s in islice(unlike, _CONFIRMATIONS):
        trial = replace(p, max_iter=min(p.max_iter, affordable), **s._asdict())
        result = quietly(
            picture.channels,
            channel_axis=0,
            mask=picture.mask,
            callback=callback,
            **asdict(trial),
        )
        found[s] = agreement(result, reference)
        if found[s] > tried[s] - _DROP:
            break
    return max(found, key=found.__getitem__)


def _are_close(a: _Setting, b: _Setting) -> bool:
    """Whether no value of one is over twice that of the other."""
    return all(max(pair) <= 2 * min(pair) for pair in zip(a, b, strict=True))


def _setting(mosaic: Mosaic, held: dict[str, float], point: _Point) -> _Setting:
    """The values at one point of the search, with those that are ``held``."""
    ratio, dt = point.ratio, held.get("dt", point.dt)
    lam = point.strength / dt / (1 + _LOCAL_VARIANCE * ratio)
    if held.get("beta"):
        lam = held["beta"] / ratio
    elif escape := mosaic.escape(1, 0, dt):
        lam = max(lam, 1 / escape)  # so that Chan-Vese leaves its start too
    if "beta" not in held:
        lam = min(lam, _MOST_BETA / ratio)
    lam = _on_slider(lam, _MOST_LAM)
    beta = _on_slider(ratio * (held.get("lam") or lam), _MOST_BETA)
    return _Setting(lam, beta, dt)._replace(**held)


def _on_slider(value: float, most: int) -> int:
    """``value`` rounded up to two digits, which are easy to copy."""
    value = min(max(value, 1), most)
    unit = 10 ** max(int(math.log10(value)) - 1, 0)
    return math.ceil(value / unit) * unit
