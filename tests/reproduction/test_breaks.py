# SPDX-License-Identifier: BSD-3-Clause
"""Each break of the package turns ``verify`` red, with no outside data."""

import inspect
import textwrap

import numpy as np
import pytest

from lcv import api
from lcv.core import color, energy, features, loop, ordering
from lcv.methods import METHODS, fd
from lcv.methods.paper import diffusion, engine, linear, literal, products
from lcv.reproduction.checks import exactness, maths
from lcv.reproduction.checks.report import Check


def edit(function, old, new):
    """Recompile a function with one change, wherever it was imported to."""

    def apply(patch):
        source = textwrap.dedent(inspect.getsource(function))
        assert old in source, "the code has changed: mend this row"
        names = dict(function.__globals__)
        exec(source.replace(old, new), names)
        patch.setattr(function, "__code__", names[function.__name__].__code__)

    return apply


def spoil(owner, name, change):
    """Pass what a function returns through ``change``."""

    def apply(patch):
        right = getattr(owner, name)
        patch.setattr(owner, name, lambda *a, **k: change(right(*a, **k)))

    return apply


def put(owner, name, value):
    return lambda patch: patch.setattr(owner, name, value)


def default(name, key, value):
    return lambda patch: patch.setitem(METHODS[name].defaults, key, value)


def no_ties(answer):
    return answer[0], answer[1][:0]


def both(*breaks):
    return lambda patch: [apply(patch) for apply in breaks]


K, FD = diffusion.Diffusion, fd.FiniteDifferences
#: For each check, the breaks that it must notice.
BREAKS = {
    exactness.grey: {
        "force": spoil(engine, "force", lambda ab: (ab[0], 0.99 * ab[1])),
        "start": spoil(engine, "checkerboard", np.fliplr),
        "third field": put(engine, "PERIODS", engine.PERIODS | {8: (3, 10, 9)}),
        "products": put(products.ProductFilter, "__call__", lambda *_: None),
        "Gaussian": spoil(features, "difference", lambda d: 1.001 * d),
        "default": default("paper", "sigma", 4.9),
        "perimeter": spoil(energy, "total_variation", lambda x: 1.01 * x),
        "history": spoil(engine.MBO, "energy", lambda x: x | {"local": 0}),
        "count": spoil(api, "iterate", lambda end: (end[0] - 1, end[1])),
        "order": spoil(ordering, "brightness", np.negative),
        "literal": edit(literal.A, "1e-5", "1e-3"),
    },
    exactness.color: {
        "Lab": spoil(features, "to_lab", lambda x: x + 1e-4 * x[::-1]),
        "Lab matrix": put(color, "_TO_XYZ", color._TO_XYZ.round(4)),
        "HSV": spoil(features, "to_hsv", np.sqrt),
        "stretch": spoil(features, "intensities", lambda f: f / f.max()),
    },
    exactness.stops: {
        "false cycle": put(engine.MBO, "fingerprint", lambda _: b""),
        "cycle's end": edit(loop.iterate, "(last - n) % period", "0"),
        "tol": edit(api.checked, "call[name]", "(call | {'tol': None})[name]"),
    },
    exactness.large: {
        "field": spoil(
            linear.LinearField,
            "__call__",
            lambda answer: (np.roll(answer[0], 1), answer[1]),
        ),
        "stages": spoil(linear.Stage, "apply", np.negative),
        "transform": spoil(K, "in_float64", lambda v: 1.001 * v),
    },
    exactness.near_ties: {
        "sums": spoil(K, "at", lambda v: 1 - v),
        "no ties": spoil(linear.LinearField, "__call__", no_ties),
        "no slack": spoil(engine, "rounding_error", lambda _: 0),
    },
    exactness.conventions: {
        "both starts": both(
            put(literal, "PERIODS", {2: (6,), 4: (3, 10)}),
            put(engine, "PERIODS", {2: (6,), 4: (3, 10)}),
        ),
    },
    exactness.finite_differences: {
        "sign": edit(FD.step, "inertia - F", "inertia + F"),
        "no pi": edit(FD.step, "np.pi", "3"),
        "stop": edit(FD.step, "np.sqrt(np.mean(", "np.sqrt(np.max("),
        "border": edit(fd._Sweep.__call__, '"edge"', '"wrap"'),
        "weights": edit(fd._update, "across *= 0.5", "across *= 1"),
        "default": default("fd", "dt", 0.4),
    },
    maths.curvature_flow: {
        "radians": edit(K.__init__, "dt)", "39 * dt)"),
    },
}


class Disagreed(Exception):
    """Ends a check at its first failed trial, to spare the others."""


@pytest.mark.parametrize(
    ("check", "apply"),
    [
        pytest.param(check, apply, id=f"{check.__name__}-{name}")
        for check, breaks in BREAKS.items()
        for name, apply in breaks.items()
    ],
)
def test_a_break_is_noticed(check, apply, monkeypatch):
    agree = exactness._agree

    def until_the_first(*args, **options):
        if not agree(*args, **options):
            raise Disagreed
        return True

    monkeypatch.setattr(exactness, "_agree", until_the_first)
    apply(monkeypatch)
    try:
        verdict = check(Check("theory", ""), None).verdict
    except Disagreed:
        verdict = "FAILED"
    assert verdict == "FAILED"
