# SPDX-License-Identifier: BSD-3-Clause
"""Try settings on a mosaic, and keep the one closest to the reference."""

import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcv.api import arguments, checked, quietly
from lcv.core.input_image import InputImage
from lcv.core.messages import option
from lcv.core.method import ARTICLE_DEFAULTS
from lcv.errors import InputError
from lcv.methods import METHODS
from lcv.suggestion.mosaic import Mosaic
from lcv.suggestion.reference import (
    PASSES,
    agreement,
    as_start,
    boundary,
    likeness,
    most_pixels,
    reference_labels,
)

# In each list, a tie goes to the first.
_SIGMAS = (5, 15, 40)
_RATIOS = (7, 0.1, 1, 3, 15, 40, 150)
# By phases. Only the longest step wears down the larger squares of a start.
_TIME_STEPS = {2: (5, 2, 12, 30, 70), 4: (30, 12, 70, 5), 8: (100,)}
_SAFE_STEP = 12  # it leaves the start of most images, and keeps thin lines
# Strengths at which the data alone decides, and the perimeter removes specks.
_STRONG, _WEAK = 10_000, 1500
_DECISIVE = 50_000  # one at which the first pass wipes out the checkerboard
_NEARBY = 1.5  # the factor between a ratio and its neighbours
_DROP = 0.05  # a loss of agreement this large means a different result
_BONUS = 0.02  # for a setting at which the demo's Chan-Vese leaves its start
# Pass by pass the cut climbs to halfway between the means, and loses faint
# objects. So a run may end within this many passes, if that gains this much
# times the reference's outline over its area: thin strokes must gain more.
_EARLY, _GAIN = 5, 0.02
_FAR = 0.85  # below this likeness, the reference cannot guide that choice
_WELL_AWAY = 2  # below this escape, tol would stop Chan-Vese on its start
_CLEAR = 1.2  # tol lies between two changes that differ by this factor
_LOCAL_VARIANCE = 0.1  # the variance of g*f - f over that of f, roughly
_MOST_LAM, _MOST_BETA = 5000, 20_000  # the ends of the form's sliders


class _Point(NamedTuple):
    """A setting in the coordinates that the search varies, one at a time."""

    ratio: float  # beta over lambda
    dt: float
    #: The data's weight against the perimeter: dt (lambda + beta / 10).
    strength: float


def suggest(
    image: ArrayLike, phases: int = 2, *, start: bool = False, **options: Any
) -> dict:
    """Find ``lam``, ``beta``, ``dt`` and ``sigma`` for an image.

    Settings are tried on tiles from all over the image, and the one whose
    result is closest to that of method "auto" is kept. Where that finds no
    ground, as in most photographs, plain Chan-Vese takes its place.

    Parameters
    ----------
    image : (H, W) or (Z, H, W) array, with or without an axis of channels
    phases : int
    start : bool
        Also give ``init`` where the article gives no start: for "paper" with
        over four phases, whose checkerboard is slow to wear off.
    **options
        As for :func:`lcv.segment`. Any of the four that is given is kept.
        The trials use ``method``. With "fd", whose time step means something
        else, ``dt`` is not searched. ``callback`` is called on each pass of
        each trial, and may raise to end the search.

    Returns
    -------
    dict
        Keywords for :func:`lcv.segment`: ``lam``, ``beta``, ``dt``, and
        ``sigma`` unless it was given. Those that were searched are whole
        numbers within the range of the demo's sliders. For "paper" with two
        phases, also ``tol`` if it was not given and an early pass is best.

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
    picture, p, init, _ = checked(arguments(image, phases=phases, **options))
    row = METHODS[p.method]
    if row.estimates:
        raise InputError(
            (option("method", p.method), " estimates its own weights"),
            "leave the method out",
            code="nothing-to-suggest",
        )
    callback, sigma = options.get("callback"), options.get("sigma")
    names = "lam", "beta", "dt"
    given = {k: options[k] for k in names if options.get(k) is not None}
    held = dict(given)
    if own_step := row.defaults["dt"] != ARTICLE_DEFAULTS["dt"]:
        # Its dt is on another scale, so the default method runs the trials.
        p = replace(p, method=arguments(image)["method"])
        held.pop("dt", None)
    if row.general:  # a reference of more phases would take too long
        p = replace(p, phases=min(p.phases, 8))
    reference = reference_labels(picture, p, callback)
    mosaics = (
        Mosaic(picture, replace(p, sigma=s), reference, callback)
        for s in (_SIGMAS if sigma is None else [sigma])
    )
    searches = (_Search(mosaic, held) for mosaic in mosaics)
    search = max(searches, key=lambda s: s.score(s.best))
    may_stop = not (own_step or row.general or options.get("tol") is not None)
    found = _confirm(picture, reference, search, may_stop and p.phases == 2)
    if own_step:
        del found["dt"]
    if sigma is None:
        found["sigma"] = search.mosaic.p.sigma
    if start and init is None and p.phases > 4 and not row.general:
        found["init"] = as_start(reference)
    return found | given


class _Search:
    """The trials at one sigma. ``best`` is the best of the ratios."""

    def __init__(self, mosaic: Mosaic, held: dict[str, float]) -> None:
        self.mosaic, self._held = mosaic, held
        self._scores: dict[tuple[float, ...], float] = {}
        # With several fields u_j, no mosaic foretells where a start leads.
        self._erratic = mosaic.on_board and mosaic.p.phases > 2
        phases = min(mosaic.p.phases, 8) if self._erratic else 2
        self._steps = _TIME_STEPS[phases]
        self.best = max(map(self._first_to_escape, _RATIOS), key=self.score)

    def _first_to_escape(self, ratio: float) -> _Point:
        """The first time step at which this ratio leaves the start."""
        for dt in self._steps:
            point = _Point(ratio, dt, _WEAK if self._erratic else _STRONG)
            if self.mosaic.escape(**self.setting(point)) >= 1:
                break
        return point

    def score(self, point: _Point) -> float:
        """The agreement of a trial with the reference, and its bonus."""
        setting = self.setting(point)
        if (key := tuple(setting.values())) not in self._scores:
            self._scores[key] = self.mosaic.trial(**setting)
        return self._scores[key] + self.bonus(point)

    def bonus(self, point: _Point) -> float:
        """What it is worth that the same setting works at beta = 0."""
        escape = self.mosaic.escape(**self.setting(point) | {"beta": 0})
        return _BONUS * (escape >= 1)

    def finalists(self) -> list[_Point]:
        """``best``, refined; then what to try in case the mosaic misled."""
        best, score = self.best, self.score
        by_step = [best._replace(dt=dt) for dt in self._steps]
        if self._erratic:
            return by_step
        best = max(by_step, key=score)
        best = max(best, best._replace(strength=_WEAK), key=score)
        lower = best._replace(ratio=best.ratio / _NEARBY)
        higher = best._replace(ratio=best.ratio * _NEARBY)
        # Below some ratio the phases follow the lighting. The mosaic misplaces
        # that edge a little, so keep away from it, and never step towards it.
        at_edge = score(lower) < score(best) - _DROP
        if score(higher) > score(best) - _DROP * at_edge:
            best = higher
        return [best, _Point(2 * best.ratio, _SAFE_STEP, _DECISIVE)]

    def setting(self, point: _Point) -> dict[str, Any]:
        """The values at one point of the search, with those that are held."""
        held, ratio = self._held, point.ratio
        dt = held.get("dt", point.dt)
        lam = point.strength / dt / (1 + _LOCAL_VARIANCE * ratio)
        if held.get("beta"):
            lam = held["beta"] / ratio
        elif escape := self.mosaic.escape(1, 0, dt):
            lam = max(lam, 1 / escape)  # so that Chan-Vese leaves its start too
        if "beta" not in held:
            lam = min(lam, _MOST_BETA / ratio)
        lam = _on_slider(lam, _MOST_LAM)
        beta = _on_slider(ratio * (held.get("lam") or lam), _MOST_BETA)
        return {"lam": lam, "beta": beta, "dt": dt} | held


def _confirm(
    picture: InputImage, reference: np.ndarray, search: _Search, may_stop: bool
) -> dict[str, Any]:
    """The finalist that does best on the whole image, if that is small."""
    p, callback = search.mosaic.p, search.mosaic.callback
    room = 1 + int(most_pixels(p.phases) / reference.size)
    first, *others = search.finalists()[:room]
    smaller = min(int(np.sum(reference == i)) for i in (0, 1))
    gain = _GAIN * boundary(reference) / max(smaller, 1)

    def tried(point: _Point) -> tuple[float, dict[str, Any]]:
        def watch(n: int, labels: np.ndarray) -> None:
            if may_stop and escape > _WELL_AWAY and n <= _EARLY:
                passes.append(labels)
            if callback:
                callback(n, labels)

        passes: list[np.ndarray] = []
        setting = search.setting(point)
        escape = search.mosaic.escape(**setting | {"beta": 0})
        trial = replace(p, max_iter=min(p.max_iter, PASSES), **setting)
        result = quietly(
            picture.channels,
            channel_axis=0,
            mask=picture.mask,
            callback=watch,
            **asdict(trial),
        )
        best = agreement(result, reference)
        for tol, labels in _stops(passes):
            if (early := likeness(labels, reference) - gain) > max(best, _FAR):
                best, setting["tol"] = early, tol
        return best + search.bonus(point), setting

    if not others:
        return search.setting(first)
    return max(map(tried, (first, *others)), key=lambda pair: pair[0])[1]


def _stops(passes: list[np.ndarray]) -> Iterator[tuple[int, np.ndarray]]:
    """Each tol that ends a run at one of these passes, with its labels."""
    flips = (np.count_nonzero(a != b) for a, b in pairwise(passes))
    # The two phases may swap their numbers from one pass to the next.
    changes = [math.sqrt(min(n, passes[0].size - n)) for n in flips]
    for n, change in enumerate(changes[1:], 1):
        if _CLEAR * change < (least := min(changes[:n])):
            yield round(math.sqrt(change * least)), passes[n + 1]


def _on_slider(value: float, most: int) -> int:
    """``value`` rounded up to two digits, which are easy to copy."""
    value = min(max(value, 1), most)
    unit = 10 ** max(int(math.log10(value)) - 1, 0)
    return math.ceil(value / unit) * unit
