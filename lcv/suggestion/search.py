# SPDX-License-Identifier: BSD-3-Clause
"""Try settings on a mosaic, and keep the one closest to method "auto"."""

import inspect
import math
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcv.api import Callback, quietly, segment
from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters, choice
from lcv.errors import InputError
from lcv.methods import METHODS, check_support, settle
from lcv.reader.given import take_in
from lcv.suggestion.mosaic import Mosaic


class _Setting(NamedTuple):
    lam: float
    beta: float
    dt: float


class _Place(NamedTuple):
    """A setting in the terms that the search varies, one at a time."""

    ratio: float  # beta over lambda
    dt: float
    #: The data's weight against the perimeter: dt (lambda + beta / 10).
    strength: float


_RATIOS = (7, 1, 3, 15, 40, 150)  # a tie goes to the first
_TIME_STEPS = (5, 2, 12, 30, 70)
# Where the data decides all, and where the perimeter removes specks.
_STRONG, _WEAK = 10_000, 1000
_NEARBY = 1.5  # the factor between a ratio and its neighbours
_CLIFF = 0.05  # a loss of merit that shows another kind of result
_LOCAL_SHARE = 0.1  # of the variance of f that g*f - f has, roughly
_MOST_LAM, _MOST_BETA = 5000, 20_000  # the ends of the form's sliders
# A pass moves pixels off the checkerboard if dt times the pull exceeds their
# distance from 1/2. Diffusion has halved that distance at about this dt.
_HALVING_DT = 15
_COMPARISON_WORTH = 0.02  # agreement given up for Chan-Vese to leave its start
# The most pixels that "auto" is given for two phases. It is slower with more.
_AIM_PIXELS = 3_000_000


def suggest(image: ArrayLike, phases: int = 2, **options: Any) -> dict:
    """Find ``lam``, ``beta`` and ``dt`` for an image.

    Settings are tried on tiles from all over the image, and the one whose
    result is closest to that of method "auto" is kept.

    Parameters
    ----------
    image, phases, **options
        As for :func:`lcv.segment`. Any of the three that is given is kept.
        With ``method="descent"`` the trials use that method. With "fd", whose
        time step means something else, ``dt`` is not searched. ``callback``
        is called on each pass of each trial, and may raise to end the search.

    Returns
    -------
    dict
        Keywords for :func:`lcv.segment`. Those that were searched are whole
        numbers within the range of the demo's sliders.

    Examples
    --------
    >>> import numpy as np, lcv
    >>> image = np.zeros((40, 60))
    >>> image[10:30, 12:33] = 1
    >>> lcv.segment(image, **lcv.suggest(image)).areas.tolist()
    [1980, 420]
    """
    picture, p = _checked(image, phases, options)
    callback = options.get("callback")
    given = {k: options.get(k) for k in _Setting._fields}
    given = {k: value for k, value in given.items() if value is not None}
    searched = set(_Setting._fields) - set(given)
    held = dict(given)
    if p.method == "fd":  # the article's scheme stands in for it
        p = replace(p, method="paper")
        searched.discard("dt")
        held.pop("dt", None)
    if not searched:
        return given
    mosaic = Mosaic(picture, p, _aim(picture, p, callback))
    best = _search(mosaic, held, callback)._asdict()
    return {k: value for k, value in best.items() if k in searched} | given


def _checked(
    image: ArrayLike, phases: int, options: dict[str, Any]
) -> tuple[InputImage, Parameters]:
    """The image and the options, refused as ``segment`` would refuse them."""
    call = inspect.signature(segment).bind(image, phases, **options)
    call.apply_defaults()
    o = call.arguments
    method = choice("method", o["method"], tuple(METHODS))
    if method == "auto":
        raise InputError(
            "method 'auto' estimates its own weights; leave the method out"
        )
    taken = take_in(
        image,
        o["mask"],
        o["channel_axis"],
        o["color_space"],
        o["spacing"],
        takes_spacing=METHODS[method].general,
    )
    o |= {"color_space": taken.color_space, "spacing": taken.spacing}
    p = settle(**{name: o[name] for name in Parameters.__dataclass_fields__})
    check_support(taken.picture, p, o["mask"] is not None)
    return taken.picture, p


def _aim(
    picture: InputImage, p: Parameters, callback: Callback | None
) -> np.ndarray:
    """The labels of method "auto". Of a large image it sees a lattice."""
    shape, mask, step = picture.shape, picture.mask, 1
    most = _AIM_PIXELS / (p.phases - 1) ** 2
    while math.prod(math.ceil(n / step) for n in shape) > most:
        step += 1
    # The lattice goes through a pixel that is used.
    used = np.unravel_index(0 if mask is None else mask.argmax(), shape)
    lattice = tuple(slice(i % step, None, step) for i in used)
    labels = quietly(
        picture.channels[(slice(None), *lattice)],
        phases=p.phases,
        method="auto",
        color_space=p.color_space,
        channel_axis=0,
        mask=None if mask is None else mask[lattice],
        spacing=p.spacing,
        callback=callback,
    ).labels
    for axis, (n, line) in enumerate(zip(shape, lattice, strict=True)):
        nearest = (np.arange(n) - line.start + step // 2) // step
        labels = labels.take(nearest, axis, mode="clip")
    return labels if mask is None else np.where(mask, labels, np.int8(-1))


def _search(
    mosaic: Mosaic, held: dict[str, float], callback: Callback | None
) -> _Setting:
    """Find the best ratio, then dt, then strength, and refine the ratio."""

    @cache
    def agreement(s: _Setting) -> float:
        escape = mosaic.pull(s.lam, s.beta) / _least_pull(s.dt)
        if escape < 1:  # the image would stay on its start, if not the mosaic
            return escape - 2  # below any agreement
        return mosaic.agreement(*s, callback)

    def fit(place: _Place) -> float:
        return agreement(_setting(mosaic, held, place))

    def merit(place: _Place) -> float:
        s = _setting(mosaic, held, place)
        compares = mosaic.pull(s.lam, 0) >= _least_pull(s.dt)
        return agreement(s) + _COMPARISON_WORTH * compares

    best = max((_Place(r, _TIME_STEPS[0], _STRONG) for r in _RATIOS), key=fit)
    best = max((best._replace(dt=dt) for dt in _TIME_STEPS), key=merit)
    if mosaic.phases == 2:  # of several fields, one would keep its start
        best = max(best, best._replace(strength=_WEAK), key=merit)
    lower = best._replace(ratio=best.ratio / _NEARBY)
    higher = best._replace(ratio=best.ratio * _NEARBY)
    # Below some ratio the phases follow the lighting. The mosaic misplaces
    # that edge a little, so keep away from it, and never step towards it.
    at_edge = fit(lower) < fit(best) - _CLIFF
    if merit(higher) > merit(best) - _CLIFF * at_edge:
        best = higher
    return _setting(mosaic, held, best)


def _least_pull(dt: float) -> float:
    """The pull that takes a run off its checkerboard."""
    return 0.5 / (1 + dt / _HALVING_DT) / dt


def _setting(mosaic: Mosaic, held: dict[str, float], place: _Place) -> _Setting:
    """The values at one place of the search, with those that are ``held``."""
    ratio, dt = place.ratio, held.get("dt", place.dt)
    lam = place.strength / dt / (1 + _LOCAL_SHARE * ratio)
    if held.get("beta"):
        lam = held["beta"] / ratio
    elif pull := mosaic.pull(1, 0):  # enough for Chan-Vese to leave its start
        lam = max(lam, _least_pull(dt) / pull)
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
