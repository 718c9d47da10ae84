# SPDX-License-Identifier: BSD-3-Clause
"""Each recipe runs as it is printed, and gives the right answer."""

import csv
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from lcv.cli import main
from lcv.reproduction import phantoms

PAGE = (Path(__file__).parents[1] / "docs/recipes.md").read_text("utf-8")
RECIPES = dict(part.split("\n", 1) for part in PAGE.split("\n## ")[1:])
CURES = re.findall(r"`(--[^`]+)`", RECIPES["When a result is wrong"])
RADIUS = 10  # of a drawn cell


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def follow(title):
    """Run the blocks of a recipe, in their order."""
    for language, code in re.findall(r"```(\w+)(.*?)```", RECIPES[title], re.S):
        if language == "python":
            exec(code, {})
            continue
        for program, *args in map(shlex.split, code.strip().splitlines()):
            if program == "lcv":
                assert main(args) == 0
            elif shutil.which(program):
                subprocess.run([program, *args], check=True)
            else:
                pytest.skip(f"{program} is not installed")


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def plate(single, pairs):
    """Round cells on a glow, of which some touch two by two."""
    y, x = np.indices((150, 200))
    places = [(25 + 50 * (i // 4), 20 + 50 * (i % 4)) for i in range(12)]
    centres = places[: single + pairs]
    centres += [(cy + 4, cx + 1.7 * RADIUS) for cy, cx in places[:pairs]]
    inside = np.any([np.hypot(y - a, x - b) < RADIUS for a, b in centres], 0)
    noise = np.random.default_rng(0).normal(0, 40, inside.shape)
    return (500 + 6 * x + 900 * inside + noise).astype(np.uint16)


def test_each_recipe_has_a_test():
    source = Path(__file__).read_text("utf-8")
    assert [title for title in RECIPES if f'"{title}"' not in source] == []
    assert CURES


def test_a_scan_becomes_its_words():
    Image.fromarray(phantoms.page()[0]).save("scan.png", dpi=(200, 200))
    follow("A scan to OCR")
    read, printed = Path("words.txt").read_text(), " ".join(phantoms._TEXT)
    # Tesseract has to guess the case of letters such as p, s and w.
    assert read.lower().split() == printed.lower().split()


def test_cells_are_counted_and_those_that_touch_are_parted(capsys):
    pytest.importorskip("skimage", reason="scikit-image is not installed")
    tifffile.imwrite("cells.tif", plate(single=8, pairs=4))
    follow("Counting cells")
    told = capsys.readouterr().out
    assert "with 12 objects" in told
    assert len(table("cells/objects.csv")) == 12
    assert told.endswith("\n16 cells\n")


def test_a_brain_gives_the_volume_of_each_tissue(capsys):
    nibabel = pytest.importorskip("nibabel", reason="no medical extra")
    image, truth = (np.dstack([a[::2, ::2]] * 6) for a in phantoms.mri())
    affine = np.diag([1.5, 2, 3, 1])
    for name, values in ("t1", image), ("brain_mask", np.uint8(truth > 0)):
        nibabel.Nifti1Image(values, affine).to_filename(f"{name}.nii.gz")
    follow("A brain volume from NIfTI")
    found = nibabel.load("brain/labels.nii.gz")
    assert np.allclose(found.affine, affine)
    labels = np.asarray(found.dataobj)
    assert np.array_equal(labels == 255, truth == 0)
    assert np.mean((labels + 1 == truth)[truth > 0]) > 0.9
    printed = re.findall(r": ([\d.]+) ml", capsys.readouterr().out)
    millilitres = np.bincount(truth.ravel())[1:] * 1.5 * 2 * 3 / 1000
    assert list(map(float, printed)) == pytest.approx(millilitres, rel=0.1)


def test_a_folder_gives_a_table_and_is_not_done_twice(capsys):
    Path("plates").mkdir()
    for count in 9, 12:
        tifffile.imwrite(f"plates/day{count}.tif", plate(count, pairs=0))
    follow("A folder")
    assert [row["objects"] for row in table("all/summary.csv")] == ["9", "12"]
    follow("A folder")
    assert "0 done, 2 skipped" in capsys.readouterr().out


@pytest.mark.parametrize("cure", CURES)
def test_each_cure_takes_effect(cure):
    tifffile.imwrite("cells.tif", plate(single=3, pairs=0)[:50])
    Image.fromarray(np.tri(50, 200, 100, bool)).save("keep.png")
    flag, value = cure.split()
    method = "paper" if flag == "--preset" else "auto"
    command = ["cells.tif", f"--method={method}", "--labels-only", flag, value]
    assert main(command) == 0
    made = json.loads(Path("results/run.json").read_text())
    if flag == "--preset":
        assert made["settings"]["suggest"]
    else:
        used = (made["settings"] | made["parameters"])[flag[2:]]
        assert str(used).removesuffix(".0").endswith(value)
