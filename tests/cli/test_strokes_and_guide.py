# SPDX-License-Identifier: BSD-3-Clause
"""``--strokes`` and ``--guide``, and what the results keep of them."""

import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from one_process import without_workers
from PIL import Image

from lcv.cli import main

TRUTH = np.zeros((40, 60), np.uint8)
TRUTH[10:30, 8:24] = TRUTH[10:30, 36:52] = 1
IMAGE = np.uint8(np.random.default_rng(0).normal(190 - 120.0 * TRUTH, 5))
LEARN = "cell.png --strokes marks.png --labels-only"


@pytest.fixture(autouse=True)
def files(in_an_empty_folder, monkeypatch):
    without_workers(monkeypatch)
    Image.fromarray(IMAGE).save("cell.png")
    Image.fromarray(IMAGE[:, 4:]).save("other.png")
    marks = Image.fromarray(IMAGE).convert("RGB")
    marks.paste("red", (11, 13, 21, 27))
    marks.paste("blue", (2, 2, 58, 8))
    marks.save("marks.png")


@pytest.fixture
def run(capsys):
    def told(command, code=0):
        assert main(command.split()) == code
        return "".join(capsys.readouterr())

    return told


def labels(folder="results"):
    return np.asarray(Image.open(f"{folder}/labels.png"))


def content(name):
    return Path("results", name).read_bytes()


def test_strokes_give_the_labels_a_legend_and_a_guide(run):
    told = run("cell.png --strokes marks.png")
    assert "strokes: blue is the ground, red is class 1" in told
    assert np.mean(labels() == TRUTH) > 0.95
    files = json.loads(content("run.json"))["files"]
    assert {"guide.npz", "uncertainty.png", "strokes_used.png"} <= set(files)
    guide = content("guide.npz")
    Path("in").mkdir()
    Path("other.png").rename("in/other.png")
    run("in --guide results/guide.npz --labels-only")
    assert np.mean(labels("results/other") == TRUTH[:, 4:]) > 0.95
    assert content("guide.npz") == content("other/guide.npz") == guide


def test_marked_only_takes_no_value(run):
    run(f"--marked-only {LEARN}")
    assert labels()[20, [16, 44]].tolist() == [1, 0]


def test_a_replay_needs_neither_the_strokes_nor_the_guide(run):
    run(f"{LEARN} --out first")
    run(f"{LEARN} --guide first/guide.npz")
    Path("first/guide.npz").unlink()
    Image.new("L", (60, 40)).save("marks.png")
    learned = content("guide.npz")
    for out in "again", "results", "results":
        told = run(f"cell.png --replay results/run.json --out {out}")
        assert "warning" not in told
        assert Path(out, "guide.npz").read_bytes() == learned


def test_the_guide_may_come_from_the_folder_that_is_written(run):
    run(LEARN)
    first, apply = content("guide.npz"), "--guide results/guide.npz --resume"
    assert "already" not in run(f"other.png {apply} --labels-only")
    assert "already" in run(f"other.png {apply} --labels-only")
    assert content("guide.npz") == first
    assert "already" not in run(f"{LEARN} {apply}")
    assert "already" in run(f"{LEARN} {apply}")
    assert content("guide_used.npz") == first != content("guide.npz")


def test_resume_sees_a_further_stroke(run):
    run(LEARN)
    assert "already" in run(f"{LEARN} --resume")
    marks = np.array(Image.open("results/strokes_used.png"))
    marks[35] = 1
    Image.fromarray(marks).save("marks.png")
    assert "already" not in run(f"{LEARN} --resume")


def test_a_volume_marked_on_one_slice(run):
    marks = np.zeros((6, *IMAGE.shape), np.int32)
    marks[2, 2:8], marks[2, 13:27, 11:21] = 1, 2
    np.save("volume.npy", [IMAGE] * 6)
    tifffile.imwrite("marks.tif", marks)
    run("volume.npy --strokes marks.tif --labels-only")
    assert np.array_equal(tifffile.imread("results/strokes_used.tif"), marks)
    assert np.mean(tifffile.imread("results/labels.tif") == TRUTH) > 0.95


def test_the_memory_of_many_classes_is_counted(run, monkeypatch):
    def needed(size, settings):
        return 1e15 * size.shape[0] * (settings.options["phases"] == 9)

    monkeypatch.setattr("lcv.runs.memory.estimate.needed", needed)
    run(LEARN)
    Image.fromarray(IMAGE % 10).save("marks.png")
    assert "of memory" in run(LEARN, 2)


def test_the_users_own_files_are_kept(run):
    Path("guide.npz").write_bytes(b"mine")
    assert "guide.npz was not written" in run(f"{LEARN} --out .")
    assert Path("guide.npz").read_bytes() == b"mine"
    run(LEARN)
    Path("marks.png").replace("results/mask.png")
    assert "is an input" in run("cell.png --strokes results/mask.png", 2)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--strokes marks.png --method auto", "use --method guided"),
        ("--guide marks.png", "marks.png"),
        ("other.png --strokes marks.png", "strokes belong to one image"),
        ("--method guided", "--strokes"),
    ],
)
def test_a_mistake_is_named(run, flags, words):
    assert words in run(f"cell.png {flags}", 2)
    assert not Path("results").exists()
