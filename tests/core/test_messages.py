# SPDX-License-Identifier: BSD-3-Clause
"""Errors and warnings keep their parts, and each has a code."""

import ast
import copy
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import lcv
from lcv.core.messages import Flag, Message, increase, option, use

SOURCES = sorted(Path(lcv.__file__).parent.rglob("*.py"))
CYCLE = Message("cycle", "it cycled", increase("dt"), use("method", "descent"))


def test_a_front_drops_the_cure_that_it_cannot_spell():
    only_dt = {"dt": "Time step"}
    assert CYCLE == "it cycled; raise dt, or use method 'descent'"
    spelled = CYCLE.spelled(lambda named: only_dt.get(named.name))
    assert spelled == "it cycled; raise Time step"
    assert CYCLE.spelled(lambda _: None, "crop it") == "it cycled; crop it"


def test_a_caller_in_python_is_not_told_of_flags():
    assert Message("pages", "3 pages", ("use ", Flag("each_page"))) == "3 pages"


def test_a_users_text_is_not_respelled():
    message = Message("bad-file", ("'raise dt; x.png' has no ", option("mask")))
    spelled = message.spelled(lambda named: f"--{named.name}")
    assert spelled == "'raise dt; x.png' has no --mask"


@pytest.mark.parametrize("kind", [lcv.InputError, lcv.SegmentationWarning])
def test_the_parts_survive_a_trip_to_another_process(kind):
    for back in pickle.loads(pickle.dumps(kind(CYCLE))), copy.copy(kind(CYCLE)):
        assert (str(back), back.code) == (CYCLE, "cycle")
        assert back.message.cures == CYCLE.cures


def test_a_caller_gets_a_string_and_a_code():
    with pytest.raises(lcv.InputError, match="takes no mask") as refused:
        lcv.segment(np.eye(9), mask=np.eye(9))
    assert refused.value.code == "mask-not-taken"


def test_each_error_that_words_its_own_cause_has_a_code():
    calls = [
        (path.name, node)
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") == "InputError"
    ]
    assert len(calls) > 20
    for name, call in calls:
        code = {word.arg: word.value for word in call.keywords}.get("code")
        if code is None:  # then it must pass on a Message
            (cause,) = call.args
            worded = ast.Constant, ast.JoinedStr, ast.Tuple, ast.BinOp
            assert not isinstance(cause, worded), (name, call.lineno)
        elif isinstance(code, ast.Constant):
            assert re.fullmatch(r"[a-z]+(-[a-z0-9]+)*", code.value)
