# SPDX-License-Identifier: BSD-3-Clause
"""What the form offers, the preset "suggest", and the words of messages."""

import ast
import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lcv
from lcv.cli import main
from lcv.cli.flags import parser
from lcv.cli.terminal import Terminal
from lcv.core.messages import Flag, Message, decrease, increase, option, use
from lcv.form import ddl
from lcv.ipol import Form
from lcv.methods import METHODS
from lcv.runs.settings import choose, from_values

CAP = Message(
    "max-iter",
    "the run reached the cap",
    increase("max_iter"),
    increase("dt"),
    ("try ", option("lcv.suggest")),
    use("method", "auto"),
)


def run(image, *flags):
    out = image.parent / "out"
    assert main([str(image), f"--out={out}", *flags]) == 0
    return json.loads((out / "run.json").read_text()), out


def sent(**changes):
    """An untouched form with these changes, as the browser sends it."""
    return {k: str(v).lower() for k, v in (ddl.defaults() | changes).items()}


def test_the_form_offers_nothing_that_the_method_refuses():
    controls = ddl.controls()
    presets = "suggest", "custom", "mri", "manuscript"  # one of each kind
    for method, preset in itertools.product(METHODS, presets):
        state = {"method": method, "preset": preset}
        for control in controls.values():
            offers = control.span or control.choices
            for value in () if control.id in state else offers:
                form = sent(**state, **{control.id: value})
                settings = from_values(choose(form, True, True))
                assert settings.options["method"] == method


@pytest.mark.parametrize(
    "text", ["params.n > 3", "params.m == 'a'", "(true", "__import__('os')"]
)
def test_a_condition_beyond_the_grammar_is_refused(text):
    with pytest.raises(lcv.InputError, match="cannot evaluate"):
        ddl.holds(text, {"n": 4})


def test_a_slider_overrules_the_search_only_once_it_is_moved():
    assert "sigma" not in choose(sent(), form=True)
    assert choose(sent(sigma=7), form=True)["sigma"] == 7
    values = choose(sent(method="fd", beta=70), form=True)
    assert (values["beta"], values.get("lambda")) == (70, None)


def test_the_archive_lists_only_controls_that_always_count():
    for name in ddl.load()["archive"]["params"]:
        assert ddl.controls()[name].visible == "true"


def test_suggest_is_the_default_of_the_form_alone():
    assert from_values(choose(sent(), form=True)).suggest
    assert not from_values(choose({})).suggest
    assert not from_values(choose({}, form=True)).suggest


@pytest.mark.parametrize(
    "flags", ["", "--lambda=77", "--method=descent --phases=3", "--method=fd"]
)
def test_suggested_values_repeat_the_run_and_fit_the_sliders(
    picture_file, flags, capsys
):
    made, out = run(
        picture_file,
        "--preset=suggest",
        "--max-iter=30",
        "--labels-only",
        *flags.split(),
    )
    p = made["parameters"]
    again = lcv.segment(lcv.read_image(picture_file), **p)
    assert np.array_equal(lcv.read_image(out / "labels.png"), again.labels)
    assert p["lam"] == 77 or "77" not in flags
    for name, key in ("lambda", "lam"), ("beta", "beta"), ("dt", "dt"):
        low, high = ddl.controls()[name].span
        if (p["method"], name) == ("fd", "dt"):
            assert p[key] == 0.5
        else:
            assert p[key] in range(low, high + 1)


def test_hints_reach_the_record_and_others_refuse_them(picture_file, capsys):
    hints = "--objects=bright", "--kind=lines", "--sensitivity=0.7"
    made, _ = run(picture_file, "--method=auto", "--preset=suggest", *hints)
    expected = {"objects": "bright", "kind": "lines", "sensitivity": 0.7}
    assert made["parameters"].items() >= expected.items()
    assert made["comparison"]["status"] == "converged"
    assert main([str(picture_file), hints[0]]) == 2
    assert "use --method auto" in capsys.readouterr().err


def test_the_forms_hints_count_for_auto_alone(picture_file):
    hints = {"objects": "dark", "kind": "text", "sensitivity": 0.35}
    for method, expected in ("auto", hints), ("descent", dict.fromkeys(hints)):
        form = sent(method=method, preset="custom", auto_sigma=7, **hints)
        flags = (f"--{name}={text}" for name, text in form.items())
        made, out = run(picture_file, "--ipol", *flags)
        expected = expected | {"sigma": 7 if method == "auto" else 5}
        assert made["parameters"].items() >= expected.items()
        lines = (out / "algo_info.txt").read_text().splitlines()
        info = dict(line.split("=", 1) for line in lines)
        for name, value in expected.items():
            assert info.get(name) == (value and str(value))


def texts(node):
    """Each string under a node of the source, but for docstrings."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not isinstance(node, ast.Expr) or isinstance(node.value, ast.Call):
        for child in ast.iter_child_nodes(node):
            yield from texts(child)


def test_no_text_that_can_reach_a_form_holds_a_flag():
    package = Path(lcv.__file__).parent
    with_flags = {
        path.relative_to(package).parts[0]
        for path in package.rglob("*.py")
        for text in texts(ast.parse(path.read_text("utf-8")))
        if re.search(r"--[a-z]", text)
    }
    # The page and the figures' index show commands.
    assert with_flags - {"web", "reproduction"} == {"cli"}


@pytest.mark.parametrize(
    ("front", "cures"),
    [
        (
            Terminal(),
            "raise --max-iter, raise --dt, try --preset suggest, or use "
            "--method auto",
        ),
        (
            Form({"max_iter": 9, "dt": 9}, on_ipol=True),
            "raise max_iter, raise dt, try preset 'suggest', or use method "
            "'auto'",
        ),
        (
            Form({"max_iter": 200, "dt": 100}, on_ipol=True),
            "try preset 'suggest', or use method 'auto'",
        ),
        (
            Form({"max_iter": 200, "preset": "suggest"}, on_ipol=True),
            "raise dt under preset 'custom', or use method 'auto'",
        ),
        (
            Form({"method": "fd"}),
            "raise max_iter, try preset 'suggest', or use method 'auto'",
        ),
    ],
)
def test_a_cure_is_given_only_where_it_can_be_followed(front, cures):
    assert front.word(CAP) == f"the run reached the cap; {cures}"


@pytest.mark.parametrize(
    ("cure", "terminal", "form"),
    [
        (use("page", 2), "use --page 2", None),
        (("use ", Flag("each_page")), "use --each-page", None),
        (use("compare", False), "use --no-compare", "use compare with"),
        (use("method", "guided"), "use --method guided", None),
        (use("kind"), "use --kind", None),
        (increase("lam"), "raise --lambda", "raise lambda"),
        (decrease("sigma"), "lower --sigma", None),
        (use("channel_axis", 0), None, None),
        (use("lcv.read_labels"), None, None),
        (use("method", "absent"), None, None),
        (use("method", "absent", "fd"), "use --method fd", "use method 'fd'"),
    ],
    ids=str,
)
def test_each_front_spells_an_option_or_drops_its_cure(cure, terminal, form):
    message = Message("test", "cause", cure)
    assert Terminal().word(message).partition("; ")[2] == (terminal or "")
    shown = Form({"sigma": 1}, on_ipol=True).word(message)
    assert shown.startswith(f"cause; {form or 'the command line offers more'}")


def test_a_search_is_not_advised_after_a_search():
    assert "suggest" not in Terminal(suggested=True).word(CAP)


@given(
    st.lists(
        st.sampled_from(["max_iter", "; ", "--out", ", ", "'", "page=1", "a"])
    )
)
def test_a_file_name_is_never_reworded(parts):
    message = Message("test", f"cannot read {''.join(parts)!r}", "copy it")
    assert Form().word(message) == Terminal().word(message) == message


def test_help_opens_with_examples_that_parse(capsys):
    text = parser().format_help()
    examples = text.partition("examples:\n")[2].splitlines()[:3]
    for line in examples:
        assert parser().parse_args(line.split("    ")[0].split()[1:]).images
    assert text.index("--method {paper,auto,descent,fd,guided}") < text.index(
        "--tol"
    )
    assert "--kind {estimate,text,lines,blobs,regions}" in text
