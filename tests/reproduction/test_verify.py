# SPDX-License-Identifier: BSD-3-Clause
"""``verify`` passes what is right, and fails a broken solver."""

import json

import pytest

from lcv.cli import main
from lcv.diffusion import periodic
from lcv.solvers import mbo


def verify(tmp_path, *flags):
    code = main(["verify", f"--json={tmp_path / 'table.json'}", *flags])
    rows = json.loads((tmp_path / "table.json").read_text())
    return code, {row["claim"]: row["verdict"] for row in rows}


def test_without_images_the_maths_passes_and_the_rest_is_not_checked(tmp_path):
    code, verdicts = verify(tmp_path)
    assert code == 0
    assert list(verdicts.values()).count("passed") == 6
    assert verdicts["Table 1: map, dt 100"] == "not checked"
    assert verdicts["Partitions equal the authors'"] == "not checked"


def test_a_claim_that_does_not_hold_is_no_failure(reference, tmp_path):
    code, verdicts = verify(tmp_path, f"--images={reference / 'paper/images'}")
    assert code == 0
    assert "not checked" not in verdicts.values()
    assert verdicts["The energy never rises"] == "does not hold"
    assert verdicts["The scheme converges"] == "does not hold"


@pytest.mark.parametrize("fault", ["force", "radians"])
def test_a_broken_solver_fails(tmp_path, monkeypatch, fault):
    force, symbol = mbo.force, periodic._half_symbol
    if fault == "force":
        monkeypatch.setattr(
            mbo, "force", lambda *a: (force(*a)[0], 0.9 * force(*a)[1])
        )
    else:
        monkeypatch.setattr(
            periodic, "_half_symbol", lambda n, dt: symbol(n, 39 * dt)
        )
    code, verdicts = verify(tmp_path)
    assert code == 1
    assert verdicts["Engine equals the literal code"] == "FAILED"
