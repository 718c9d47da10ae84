# SPDX-License-Identifier: BSD-3-Clause
"""``verify`` passes what is right, and fails a broken solver."""

import json
import re

import pytest

from lcv.cli import main
from lcv.methods.paper import diffusion
from lcv.methods.paper import engine as mbo


def verify(tmp_path, *flags):
    code = main(["verify", f"--json={tmp_path / 'table.json'}", *flags])
    rows = json.loads((tmp_path / "table.json").read_text())
    return code, {row["claim"]: row for row in rows}


def verdicts(rows, group):
    return [row["verdict"] for row in rows.values() if row["group"] == group]


def test_without_images_the_maths_passes_and_the_rest_is_not_checked(
    tmp_path, terminal
):
    code, rows = verify(tmp_path)
    assert re.search(r"\d+/\d+ \[.*step", terminal.readouterr().err)
    assert code == 0
    assert verdicts(rows, "theory") == ["passed"] * 6
    assert set(verdicts(rows, "article")) == {"not checked"}
    for row in rows.values():
        assert {"claim", "published", "ours", "verdict"} <= set(row)


def test_the_article_answers_only_for_what_it_says(
    images_flag, tmp_path, capsys
):
    code, rows = verify(tmp_path, images_flag)
    assert code == 0
    untrue = [k for k, row in rows.items() if "not" in row["verdict"]]
    assert untrue == ["The energy never rises"]
    assert "Energy (LCV)" in rows["The energy never rises"]["basis"]
    assert rows["The runs of Table 1 converge"]["ours"] == "9 of 9"
    assert rows["Runs of the figures that enter a cycle"]["ours"] == "5 of 50"
    assert set(verdicts(rows, "observation")) == {"observed"}
    for row in rows.values():
        assert bool(row["published"]) == (row["group"] == "article")
        assert row["source"] or row["group"] == "observation"
    theirs, rest = capsys.readouterr().out.split("2. The maths")
    for ours in "1%", "253", "377", "cycle":
        assert ours in rest
        assert ours not in theirs
    assert "Legend" in rest


@pytest.mark.parametrize("command", [["verify"], ["reproduce", "--figure=2"]])
def test_a_folder_with_none_of_the_images_is_an_error(
    command, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vessel2.png").write_bytes(b"another file of that name")
    assert main([*command, f"--images={tmp_path}"]) == 2
    assert "none of the article's images" in capsys.readouterr().err


@pytest.mark.parametrize("fault", ["force", "radians"])
def test_a_broken_solver_fails(tmp_path, monkeypatch, fault):
    force, symbol = mbo.force, diffusion._half_symbol
    if fault == "force":
        monkeypatch.setattr(
            mbo, "force", lambda *a: (force(*a)[0], 0.9 * force(*a)[1])
        )
    else:
        monkeypatch.setattr(
            diffusion, "_half_symbol", lambda n, dt: symbol(n, 39 * dt)
        )
    code, rows = verify(tmp_path)
    assert code == 1
    assert rows["Engine equals the literal code"]["verdict"] == "FAILED"
