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
from PIL import Image

from benchmarks import phantoms
from lcv.cli import main

PAGE = (Path(__file__).parents[1] / "docs/recipes.md").read_text("utf-8")
RECIPES = dict(part.split("\n", 1) for part in PAGE.split("\n## ")[1:])
CURES = re.findall(r"`(--[^`]+)`", RECIPES["When a result is wrong"])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def follow(title, blocks=slice(None)):
    """Run the blocks of a recipe, in their order."""
    found = re.findall(r"```(\w+)(.*?)```", RECIPES[title], re.S)
    for language, code in found[blocks]:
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


def make_sample(name):
    block = ["page", "plates", "brain"].index(name)
    Path("samples").mkdir(exist_ok=True)
    follow("Samples to try them on", slice(block, block + 1))


def test_each_recipe_has_a_test():
    source = Path(__file__).read_text("utf-8")
    assert [title for title in RECIPES if f'"{title}"' not in source] == []
    assert CURES


def test_a_scan_becomes_its_words():
    make_sample("page")
    follow("A scan to OCR")
    read, printed = Path("words.txt").read_text(), " ".join(phantoms._TEXT)
    # Tesseract has to guess the case of letters such as p, s and w.
    assert read.lower().split() == printed.lower().split()


def test_cells_are_counted_and_those_that_touch_are_parted(capsys):
    pytest.importorskip("skimage", reason="scikit-image is not installed")
    make_sample("plates")
    follow("Counting cells")
    told = capsys.readouterr().out
    assert "with 4 objects" in told
    assert len(table("cells/objects.csv")) == 4
    areas = [int(row["area"]) for row in table("parted/objects.csv")]
    assert areas == pytest.approx([np.pi * 10**2] * 6, rel=0.1)


def test_the_sample_brain_has_the_volumes_of_its_balls(capsys):
    pytest.importorskip("nibabel", reason="no medical extra")
    make_sample("brain")
    follow("A brain volume from NIfTI")
    printed = re.findall(r": ([\d.]+) ml", capsys.readouterr().out)
    shells = -np.diff(4 / 3 * np.pi * np.array([19, 15, 10, 0]) ** 3) / 1000
    assert list(map(float, printed)) == pytest.approx(shells, rel=0.02)


def test_a_brain_gives_the_volume_of_each_tissue(capsys):
    nibabel = pytest.importorskip("nibabel", reason="no medical extra")
    image, truth = (np.dstack([a[::2, ::2]] * 6) for a in phantoms.mri())
    affine = np.diag([1.5, 2, 3, 1])
    Path("samples").mkdir()
    for name, values in ("t1", image), ("mask", np.uint8(truth > 0)):
        nibabel.Nifti1Image(values, affine).to_filename(
            f"samples/{name}.nii.gz"
        )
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
    make_sample("plates")
    follow("A folder")
    assert [row["objects"] for row in table("all/summary.csv")] == ["3", "4"]
    follow("A folder")
    assert "0 done, 2 skipped" in capsys.readouterr().out


@pytest.mark.parametrize("cure", CURES)
def test_each_cure_takes_effect(cure):
    make_sample("plates")
    Image.fromarray(np.tri(60, 200, 100, bool)).save("keep.png")
    flag, value = cure.split()
    method = "paper" if flag == "--preset" else "auto"
    options = [f"--method={method}", "--labels-only", flag, value]
    assert main(["samples/plates/day1.tif", *options]) == 0
    made = json.loads(Path("results/run.json").read_text())
    if flag == "--preset":
        assert made["settings"]["suggest"]
    else:
        used = (made["settings"] | made["parameters"])[flag[2:]]
        assert str(used).removesuffix(".0").endswith(value)
