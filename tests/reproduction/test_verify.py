# SPDX-License-Identifier: BSD-3-Clause
"""``verify`` passes what is right. test_breaks.py has what must fail."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from lcv.cli import main
from lcv.methods import fd
from lcv.methods.paper import engine
from lcv.reproduction.checks import exactness, maths


def verify(tmp_path, *flags):
    code = main(["verify", f"--json={tmp_path / 'table.json'}", *flags])
    rows = json.loads((tmp_path / "table.json").read_text())
    return code, {row["claim"]: row for row in rows}


def verdicts(rows, group):
    return [row["verdict"] for row in rows.values() if row["group"] == group]


def test_without_images_it_runs_all_the_code_and_says_what_it_lacks(
    tmp_path, terminal
):
    called = set()
    sys.setprofile(lambda frame, *_: called.add(frame.f_code))
    try:
        code, rows = verify(tmp_path)
    finally:
        sys.setprofile(None)
    out, err = terminal.readouterr()
    assert re.search(r"\d+/\d+ \[.*step", err)
    assert code == 0
    assert verdicts(rows, "theory") == ["passed"] * 8
    assert "passed" not in verdicts(rows, "article")
    untrue = [k for k, row in rows.items() if "does not" in row["verdict"]]
    assert untrue == [
        "Contours favour no direction",
        "Consistent as dt shrinks",
    ]
    checked, not_checked = out.splitlines()[-1].split("Not checked")
    assert "8 tests" in checked
    assert re.search("vessel.*github.com.*--images DIR", not_checked)
    for row in rows.values():
        assert {"claim", "published", "ours", "verdict"} <= set(row)

    # A new path of the engine needs a trial in checks/exactness.py.
    reached = {(Path(c.co_filename), c.co_name) for c in called}
    for file in [*Path(engine.__file__).parent.glob("*.py"), Path(fd.__file__)]:
        names = re.findall(r"^ *def (\w+)", file.read_text("utf-8"), re.M)
        assert [name for name in names if (file, name) not in reached] == []


def test_the_article_answers_only_for_what_it_says(
    images_flag, tmp_path, capsys, monkeypatch
):
    # The test above has the rows that need no images.
    monkeypatch.setattr(maths, "CHECKS", [])
    with_images = [entry for entry in exactness.CHECKS if entry[2]]
    monkeypatch.setattr(exactness, "CHECKS", with_images)
    code, rows = verify(tmp_path, images_flag)
    assert code == 0
    untrue = [k for k, row in rows.items() if "not" in row["verdict"]]
    assert untrue == ["The energy never rises"]
    assert "Energy (LCV)" in rows["The energy never rises"]["basis"]
    assert verdicts(rows, "article").count("passed") == 9 + 10
    assert rows["Runs of the figures that enter a cycle"]["ours"] == "5 of 50"
    assert rows["FD's last energy against MBO's"]["ours"] == "-2%, -5%"
    assert set(verdicts(rows, "observation")) == {"observed"}
    for row in rows.values():
        assert bool(row["published"]) == (row["group"] == "article")
        assert row["source"] or row["group"] == "observation"
    out = capsys.readouterr().out
    assert "cycle" not in out.split("2. The code")[0]
    assert "10 of the article's 10 images" in out.splitlines()[-1]
    assert "--images" not in out


@pytest.mark.parametrize("command", [["verify"], ["reproduce", "--figure=2"]])
def test_a_folder_with_none_of_the_images_is_an_error(
    command, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vessel2.png").write_bytes(b"another file of that name")
    assert main([*command, f"--images={tmp_path}"]) == 2
    assert "none of the article's images" in capsys.readouterr().err


def test_a_failed_row_sets_the_exit_code_and_is_named_last(
    tmp_path, monkeypatch, capsys
):
    first = next(entry for entry in exactness.CHECKS if not entry[2])
    monkeypatch.setattr(exactness, "CHECKS", [first])
    monkeypatch.setattr(maths, "CHECKS", [])
    monkeypatch.setattr(engine.MBO, "step", lambda _: True)
    assert verify(tmp_path)[0] == 1
    last = capsys.readouterr().out.splitlines()[-1]
    assert last.startswith(f"FAILED: {first[0].claim}.")


@pytest.fixture
def photo(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pixels = exactness.scene(40, 40, 3, seed=14)
    Image.fromarray(pixels).save("photo.png")
    Image.fromarray(pixels[..., 0] > 99).save("start.png")
    Image.fromarray(np.dstack([pixels, pixels[..., 0]])).save("alpha.png")
    Image.fromarray(pixels * 0).save("flat.png")
    np.save("float.npy", pixels[..., 0] - 99.5)
    return pixels


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ("photo.png --preset church --max-iter 9", "phases 4, lam 40"),
        ("--lambda 7 photo.png --color-space hsv", "lam 7"),
        ("photo.png --phases 16 --max-iter 3", "3 of the engine (max_iter)"),
        ("photo.png --preset microscopy1 --max-iter 40", "(cycle)"),
        ("photo.png --init start.png --channel 1 --tol 3", "tol 3"),
        ("photo.png --preset suggest", "converged"),
        ("alpha.png", "converged"),
        ("flat.png", "1 passes"),
        ("float.npy --rescale dtype", "converged"),
    ],
)
def test_any_image_with_the_flags_of_a_run(
    photo, words, shown, tmp_path, capsys
):
    code, rows = verify(tmp_path, *words.split())
    out = capsys.readouterr().out
    assert (code, verdicts(rows, "theory")) == (0, ["passed"])
    assert shown in out
    assert "0 pixels differ at the end" in out.splitlines()[-1]


@pytest.mark.parametrize(
    "words",
    [
        "photo.png --method fd",
        "photo.png flat.png",
        "photo.png --images .",
        "photo.png --out here",
        "photo.png --mask start.png",
        "absent.png",
        ".",
    ],
)
def test_what_cannot_be_compared_is_refused(photo, words, capsys):
    assert main(["verify", *words.split()]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def flip_a_pixel(monkeypatch, where):
    """The engine reports one pixel wrongly."""
    labels = engine.MBO.labels

    def wrong(self):
        codes = labels(self)
        codes[where] ^= 1
        return codes

    monkeypatch.setattr(engine.MBO, "labels", wrong)


def test_one_wrong_pixel_fails(photo, monkeypatch, capsys):
    flip_a_pixel(monkeypatch, (5, 6))
    assert main(["verify", "photo.png"]) == 1
    out = capsys.readouterr().out
    assert re.search(r"^ +1 +1 +0$", out, re.M)
    assert re.match("FAILED.* 1 pixels differ", out.splitlines()[-1])


@pytest.mark.parametrize(("gap", "code"), [(1e-13, 0), (1e-9, 1)])
def test_only_a_tie_may_differ(photo, gap, code, monkeypatch, capsys):
    np.save("grey.npy", photo[..., 0] / 255)
    lam, pixel = exactness.near_tie(photo[..., :1] / 255, gap)
    flip_a_pixel(monkeypatch, np.unravel_index(pixel, photo.shape[:2]))
    words = f"verify grey.npy --lambda {lam:.17g} --beta 0 --max-iter 1"
    words += " --rescale dtype"
    assert main(words.split()) == code
    assert re.search(
        rf"^ +1 +{code} +{1 - code}$", capsys.readouterr().out, re.M
    )
