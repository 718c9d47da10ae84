# SPDX-License-Identifier: BSD-3-Clause
"""From mask to numbers: the rules, the pixel size and the joint table."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from one_process import without_workers
from PIL import Image

from lcv import Segmentation
from lcv.cli import main

# Objects of 108 pixels on the frame, of 49, of 144 and of 342.
IMAGE = np.full((50, 70), 20, np.uint8)
IMAGE[:9, 3:15] = IMAGE[20:27, 4:11] = IMAGE[30:42, 20:32] = 200
IMAGE[8:26, 44:63] = 200


@pytest.fixture
def run(in_an_empty_folder, capsys, monkeypatch):
    def told(command, code=0):
        usual = "--labels-only --lambda 500 --beta 0 --dt 2 --init start.png"
        assert main([*command.split(), *usual.split()]) == code
        return "".join(capsys.readouterr())

    without_workers(monkeypatch)
    Image.fromarray(IMAGE).save("cells.png", dpi=(254, 254))
    Image.fromarray(IMAGE > 99).save("start.png")
    return told


def column(name, path="results/objects.csv"):
    with open(path, newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


def test_rules_remove_objects_from_the_table_and_the_numbered_image(run):
    told = run("cells.png --min-size 50 --max-size 200 --drop-border")
    assert "1 by --min-size, 1 by --max-size, 1 by --drop-border" in told
    assert (column("object"), column("area")) == (["1"], ["144"])
    numbers = tifffile.imread("results/objects.tif")
    assert numbers.sum() == numbers[30:42, 20:32].sum() == 144
    assert main(["--replay=results/run.json", "cells.png", "--out=again"]) == 0
    assert column("area", "again/objects.csv") == ["144"]


@pytest.mark.parametrize(
    ("spacing", "size"), [("0.1mm", "1.2mm^2"), ("dpi", "1.2e6um^2")]
)
def test_a_pixel_size_is_shown_and_used(run, spacing, size):
    assert "--spacing" in run(f"cells.png --min-size {size}", 2)
    told = run(f"cells.png --spacing {spacing} --min-size {size}")
    assert "pixel size: 0.1 x 0.1 mm (Y, X), from " in told
    assert sorted(column("physical_area")) == ["1.44", "3.42"]


def test_one_channel_is_segmented_and_all_are_measured(run):
    Image.fromarray(np.dstack([IMAGE // 4, IMAGE, 0 * IMAGE])).save("rgb.png")
    run("rgb.png --channel 1 --measure")
    means = [column(f"mean{k}")[0] for k in ("", "_0", "_1", "_2")]
    assert means == ["200", "50", "200", "0"]


def test_a_level_and_a_position_are_chosen(run):
    with tifffile.TiffWriter("slide.ome.tif") as file:
        file.write(np.zeros((9, 9), np.uint8))
        file.write(IMAGE.repeat(2, 0).repeat(2, 1), subifds=1)
        file.write(IMAGE, subfiletype=1)
    run("slide.ome.tif --position 1 --level 1")
    assert np.array_equal(Image.open("results/labels.png"), IMAGE > 99)


def test_a_time_series_gives_one_table_after_resuming_too(run):
    frames = np.stack([IMAGE, IMAGE + 1])
    tifffile.imwrite("=t.tif", frames, imagej=True, metadata={"axes": "TYX"})
    command = "=t.tif --each-page --min-size 120 --jobs 1 --resume"
    assert "removed: 4 by --min-size" in run(command)
    assert column("file") == ["'=t.tif"] * 4
    assert column("frame") == ["0", "0", "1", "1"]
    assert column("mean") == ["200", "200", "201", "201"]
    assert column("removed_min_size", "results/summary.csv") == ["2", "2"]
    table = Path("results/objects.csv").read_bytes()
    Path("results/=t_page_1/objects.csv").unlink()
    assert "1 done, 1 skipped" in run(command)
    assert Path("results/objects.csv").read_bytes() == table
    assert "removed" not in run("=t.tif --each-page --resume")
    assert not Path("results/objects.csv").exists()


def test_a_table_that_the_user_joined_is_kept(run):
    Path("results").mkdir()
    Path("results/objects.csv").write_text("object,phase,mine")
    told = run("cells.png --each-page --measure")
    assert "objects.csv was not written" in told
    assert Path("results/objects.csv").read_text() == "object,phase,mine"


def test_the_labels_are_saved_when_measuring_runs_out(run, monkeypatch):
    def measure(*args, **options):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr(Segmentation, "measure", measure)
        assert "the labels are saved" in run("cells.png --measure", 2)
    assert np.array_equal(Image.open("results/labels.png"), IMAGE > 99)
    assert json.loads(Path("results/run.json").read_text())["objects"] is None
    assert "with 4 objects" in run("cells.png --measure --resume")
