# SPDX-License-Identifier: BSD-3-Clause
"""``--replay`` on records that are old, re-saved, edited or damaged."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lcv import InputError
from lcv.cli import main
from lcv.methods import METHODS
from lcv.runs.record import read, replay

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
FORMAT_1 = Path(__file__).with_name("run_format_1.json").read_text()
GONE = object()


def edited(path, value, text=FORMAT_1):
    """The record with the value at a dotted path replaced or removed."""
    part = record = json.loads(text)
    *parents, key = path.split(".")
    for parent in parents:
        part = part[parent]
    part[key] = value
    if value is GONE:
        del part[key]
    return json.dumps(record)


@pytest.fixture
def replayed(picture_file, capsys):
    def run(text, encoding="utf-8"):
        capsys.readouterr()
        Path("old.json").write_text(text, encoding)
        code = main(["--replay=old.json", str(picture_file)])
        return code, capsys.readouterr().err

    return run


def latest():
    return json.loads(Path("results/run.json").read_text())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_record_may_be_saved_again_by_any_editor(replayed, encoding):
    assert replayed(FORMAT_1.replace("\n", "\r\n"), encoding)[0] == 0
    assert latest()["areas"] == json.loads(FORMAT_1)["areas"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it is empty"),
        (FORMAT_1[:300], "cut short at line"),
        (FORMAT_1.replace("33,", "33", 1), "not valid JSON"),
        ("[]", "not a JSON object"),
        (edited("format_version", "1"), "'format_version' is \"1\""),
        (edited("settings", GONE), "no 'settings'"),
        (edited("settings.compare", None), "'settings.compare' is null"),
        (edited("settings.options.lam", None), "options.lam' is null"),
        (edited("settings.options.dt", GONE), "no 'settings.options.dt'"),
        (edited("settings.options.beta", "x"), "beta must be a number"),
        (edited("settings.options.bta", 1), "bta' is not a known setting"),
    ],
    ids=lambda value: value[-20:],
)
def test_damage_is_named(replayed, text, words):
    code, told = replayed(text)
    assert code == 2
    assert words in told
    assert not Path("results").exists()


@given(
    st.sampled_from(
        [f"settings.{key}" for key in json.loads(FORMAT_1)["settings"]]
        + [f"settings.options.{k}" for k in ("method", "phases", "spacing")]
    ),
    st.sampled_from([GONE, None, -1, 2.5, "x", True, [], {}, [[1], [2]]]),
)
def test_no_damage_gives_an_internal_fault(tmp_path_factory, path, value):
    file = tmp_path_factory.getbasetemp() / "damaged.json"
    file.write_text(edited(path, value))
    try:
        record, settings = read.load(file)
    except InputError as error:
        assert path.rpartition(".")[2] in str(error)
    else:
        assert settings.options == record["settings"]["options"]


@pytest.mark.parametrize("method", ["auto", "descent", "paper"])
def test_a_method_that_changed_since_the_record_says_so(replayed, method):
    _, told = replayed(edited("settings.options.method", method))
    assert (f"method {method} has changed" in told) == (method != "paper")
    assert "has changed" not in replayed(json.dumps(latest()))[1]


def test_a_change_is_found_by_the_release_that_wrote_the_record(monkeypatch):
    row = replace(METHODS["paper"], changed_since={"2.0": (0.1, "it differs")})
    monkeypatch.setitem(METHODS, "paper", row)
    for version, codes in ("2.0.3", ["method-changed"]), ("2.1.0", []):
        old = json.loads(edited("versions.lcv", version))
        _, found = replay.method_change(old | {"format_version": 2})
        assert [warning.code for warning in found] == codes


@pytest.mark.parametrize("method", ["paper", "descent"])
def test_resume_keeps_a_result_of_format_1_unless_its_method_changed(
    picture_file, method, capsys
):
    command = [str(picture_file), f"--method={method}", "--labels-only"]
    main(command)
    old = latest() | {"format_version": 1}
    for key in "suggest", "measure", "frame", "stack":
        del old["settings"][key]
    Path("results/run.json").write_text(json.dumps(old))
    assert main([*command, "--resume"]) == 0
    kept = method == "paper"
    assert (latest() == old) == kept
    assert ("release 1.0 were kept" in capsys.readouterr().err) == kept


def test_an_edit_that_a_replay_does_not_read_is_reported(
    picture_file, replayed
):
    main([str(picture_file), "--labels-only"])
    text = json.dumps(latest())
    assert "replay" not in replayed(text)[1]
    told = replayed(edited("parameters.lam", None, text))[1]
    assert "took lam = 50.0 from 'settings', but 'parameters' has null" in told
    assert (
        "not the recorded [1, 2]" in replayed(edited("areas", [1, 2], text))[1]
    )


@pytest.mark.parametrize(("moved", "warnings"), [(5, 0), (50, 1)])
def test_a_slight_change_of_method_excuses_only_a_slight_difference(
    moved, warnings
):
    old = json.loads(edited("settings.options.method", "descent"))
    old["areas"] = [400, 600]
    new = {"areas": [400 + moved, 600 - moved]}
    assert len(list(replay.other_outcome(old, new))) == warnings


def test_estimated_values_repeat_the_run_as_flags(picture_file, capsys):
    common = [str(picture_file), "--method=auto", "--labels-only"]
    assert main(common) == 0
    flags = capsys.readouterr().out.partition("estimated: ")[2].splitlines()[0]
    assert main([*common, *flags.split(), "--out=again"]) == 0
    again = json.loads(Path("again/run.json").read_text())
    assert again["parameters"] == latest()["parameters"]
    labels = [Path(f"{out}/labels.png") for out in ("results", "again")]
    assert labels[0].read_bytes() == labels[1].read_bytes()
