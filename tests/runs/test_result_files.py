# SPDX-License-Identifier: BSD-3-Clause
"""The files that carry a result into other programs."""

import csv
import json

import numpy as np
import pytest
import tifffile
from file_makers import blocks, fill, run, save
from PIL import Image

import lcv

DESCENT = "--method=descent", "--beta=0"


def rows(folder):
    with (folder / "objects.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def imagej_stack(path, **metadata):
    """Voxels 0.25 wide and 0.5 high."""
    volume = blocks((8, 20, 24))
    metadata |= {"axes": "ZYX"}
    tifffile.imwrite(
        path, volume, imagej=True, resolution=(4, 2), metadata=metadata
    )
    return path


@pytest.mark.parametrize("suffix", ["png", "tif", "jpg", "bmp"])
def test_the_mask_has_one_bit_and_the_inputs_resolution(tmp_path, suffix):
    path = save(tmp_path / f"a.{suffix}", blocks((40, 60)), dpi=(200, 100))
    with Image.open(run(path, *DESCENT) / "mask.png") as mask:
        assert mask.mode == "1"
        assert mask.info["dpi"] == pytest.approx((200, 100), abs=0.02)
        assert np.array_equal(mask, blocks((40, 60)) > 70)


def test_the_mask_of_a_micrograph_keeps_its_scale(tmp_path):
    path = imagej_stack(tmp_path / "a.tif", unit="um")
    with Image.open(run(path, "--page=3") / "mask.png") as mask:
        assert mask.info["dpi"] == pytest.approx((4 * 25400, 2 * 25400))


def test_more_phases_leave_no_mask_of_an_earlier_run(tmp_path):
    path = save(tmp_path / "a.png", blocks((40, 60)))
    with Image.open(run(path, "--measure") / "mask.png") as mask:
        assert "dpi" not in mask.info
    names = {file.name for file in run(path, "--phases=4").iterdir()}
    assert names == {"labels.png", "run.json"}


@pytest.mark.parametrize("bright", [True, False])
def test_excluded_pixels_look_like_the_ground(tmp_path, bright):
    image = blocks((40, 60), "f4") * (1 if bright else -1)
    expected = image > image.mean()
    image[:3] = np.nan
    np.save(tmp_path / "a.npy", image)
    with Image.open(run(tmp_path / "a.npy", *DESCENT) / "mask.png") as mask:
        assert np.array_equal(mask, expected)


def test_a_volume_keeps_its_spacing_and_unit(tmp_path):
    path = imagej_stack(tmp_path / "a.tif", unit="um", spacing=0.75)
    out = run(path, *DESCENT, "--measure")
    with tifffile.TiffFile(out / "labels.tif") as tiff:
        tags, metadata = tiff.pages.first.tags, tiff.imagej_metadata
        assert tags["XResolution"].value == (4, 1)
        assert tags["YResolution"].value == (2, 1)
        assert (metadata["spacing"], metadata["unit"]) == (0.75, "um")
    (row,) = rows(out)
    assert (row["volume"], row["unit"]) == ("480", "um^3")
    assert float(row["physical_volume"]) == 480 * 0.75 * 0.5 * 0.25
    assert not (out / "outlines.geojson").exists()


def test_a_guessed_depth_measures_nothing_until_it_is_given(tmp_path):
    path = tmp_path / "a.ome.tif"
    sizes = {"axes": "ZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}
    tifffile.imwrite(path, blocks((8, 20, 24)), metadata=sizes)
    out = run(path, *DESCENT, "--measure")
    assert "physical_volume" not in rows(out)[0]
    assert "distance between slices" in (out / "run.json").read_text()
    out = run(path, *DESCENT, "--measure", "--spacing=2,0.5,0.5")
    (row,) = rows(out)
    assert (row["physical_volume"], row["unit"]) == ("240", "um^3")
    assert "distance between slices" not in (out / "run.json").read_text()


def test_the_files_hold_the_librarys_objects(picture_file):
    out = run(picture_file, "--phases=4", "--measure")
    parameters = json.loads((out / "run.json").read_text())["parameters"]
    result = lcv.segment(lcv.read_image(picture_file), **parameters)
    assert len(rows(out)) == sum(result.count_objects()) > 3
    for name, column in result.measure().items():
        written = [float(row[name]) for row in rows(out)]
        assert written == pytest.approx(column.astype(float))
    outlines = json.loads((out / "outlines.geojson").read_text())
    labels = lcv.read_image(out / "labels.png")
    assert np.array_equal(fill(outlines, labels.shape, result.ground), labels)
