# SPDX-License-Identifier: BSD-3-Clause
"""The files that release 3.0 wrote, in ``runs/release_3``, still serve."""

import json
from pathlib import Path

import numpy as np
from PIL import Image

import lcv
from lcv.cli import main

WRITTEN = Path(__file__).parent / "runs/release_3"
IMAGES = WRITTEN.with_name("release_2") / "in"


def replay(name, out):
    arguments = "--replay", WRITTEN / name, IMAGES / "a.png", "--out", out
    assert main(list(map(str, arguments))) == 0
    return json.loads((out / "run.json").read_text())


def test_its_record_replays_to_the_same_result(tmp_path, capsys):
    before = json.loads((WRITTEN / "descent.json").read_text())
    after = replay("descent.json", tmp_path)
    assert capsys.readouterr().err == ""
    for key in "parameters", "areas":
        assert after[key] == before[key]


def test_its_record_of_auto_says_that_the_method_has_changed(tmp_path, capsys):
    replay("auto.json", tmp_path)
    assert "auto has changed since release 3.0" in capsys.readouterr().err


def test_its_guide_gives_the_labels_that_it_gave():
    guide = lcv.read_guide(WRITTEN / "guide.npz")
    image = lcv.read_image(IMAGES / "b.png")
    labels = lcv.segment(image, method="guided", guide=guide).labels
    assert np.array_equal(labels, Image.open(WRITTEN / "b_labels.png"))
