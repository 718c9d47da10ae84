# SPDX-License-Identifier: BSD-3-Clause
"""Pages, time points and folders of slices, from the command line."""

import csv
import gzip
import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from one_process import without_workers
from PIL import Image

from lcv.cli import main

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
QUICK = ["--method=descent", "--dt=2", "--labels-only"]


@pytest.fixture(autouse=True)
def quick_batches(monkeypatch):
    without_workers(monkeypatch)


def bars(*shape):
    """Planes whose bright bars grow wider, one after the other."""
    planes = np.zeros((np.prod(shape), 24, 30), np.uint8)
    for i, plane in enumerate(planes):
        plane[:, : 8 + i] = 200
    return planes.reshape(*shape, 24, 30)


def summary():
    with open("results/summary.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def save_slices(folder, planes):
    Path(folder).mkdir()
    for i, plane in enumerate(planes):
        Image.fromarray(plane).save(f"{folder}/s{i + 8}.png")


def test_pages_taken_as_a_volume_say_so_and_can_run_one_by_one(capsys):
    first, *rest = map(Image.fromarray, bars(3))
    first.save("scan.tif", save_all=True, append_images=rest)
    assert main(["scan.tif", *QUICK, "--out=volume"]) == 0
    assert "--each-page" in capsys.readouterr().err
    assert main(["scan.tif", *QUICK, "--each-page", "--jobs=1"]) == 0
    assert [(r["folder"], r["page"], r["area_2"]) for r in summary()] == [
        (f"scan_page_{i}", str(i), str(24 * (8 + i))) for i in range(3)
    ]
    Path("results/scan_page_1/run.json").unlink()
    assert main(["scan.tif", *QUICK, "--each-page", "--resume"]) == 0
    assert "1 done, 2 skipped, 0 failed" in capsys.readouterr().out


def test_each_time_point_is_a_volume_with_its_own_mask_and_replays():
    movie, axes = bars(2, 5), {"imagej": True, "metadata": {"axes": "TZYX"}}
    mask = np.ones_like(movie)
    mask[0, :, :2] = mask[1, :, :6] = 0
    tifffile.imwrite("movie.tif", movie, **axes)
    tifffile.imwrite("mask.tif", mask, **axes)
    flags = [*QUICK, "--mask=mask.tif", "--each-page", "--jobs=1"]
    assert main(["movie.tif", *flags]) == 0
    assert main(["movie.tif", "--replay=results/movie_time_1/run.json"]) == 0
    for t, folder in (0, "movie_time_0"), (1, "movie_time_1"), (1, "."):
        labels = tifffile.imread(f"results/{folder}/labels.tif")
        assert np.array_equal(labels, np.where(mask[t], movie[t] > 0, 255))


def test_a_stack_is_read_in_natural_order_and_replays(capsys):
    volume = bars(5)
    save_slices("slices", volume)  # s8 to s12
    assert main(["--stack=slices", *QUICK]) == 0
    assert np.array_equal(tifffile.imread("results/labels.tif"), volume > 0)
    assert main(["--replay=results/run.json", "slices", "--out=again"]) == 0
    assert main(["--stack=slices", *QUICK, "--resume"]) == 0
    printed = capsys.readouterr()
    assert printed.err == ""
    assert "already done" in printed.out


def test_several_stacks_make_a_batch():
    save_slices("a", bars(3))
    save_slices("b", bars(4))
    assert main(["--stack=a", "--stack=b", *QUICK, "--jobs=1"]) == 0
    depths = [len(tifffile.imread(f"results/{n}/labels.tif")) for n in "ab"]
    assert depths == [3, 4]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--stack a", "takes no volume"),
        ("--stack a a/s8.png", "drop 'a/s8.png'"),
        ("--stack a/s8.png --method auto", "it is a file"),
        ("a/s8.png --each-page --page 0", "clash"),
    ],
)
def test_a_mistake_with_a_stack_is_named(flags, words, capsys):
    save_slices("a", bars(3))
    assert main(flags.split()) == 2
    assert words in capsys.readouterr().err


def test_a_batch_is_in_natural_order_and_lists_what_it_passed_over(capsys):
    save_slices("in", bars(3))
    Path("in/paper.pdf").write_bytes(b"%PDF-1.4")
    Path("in/more").mkdir()
    assert main(["in", *QUICK, "--jobs=1"]) == 0
    assert [row["folder"] for row in summary()] == ["s8", "s9", "s10"]
    printed = capsys.readouterr()
    assert "paper.pdf: it is a PDF document" in printed.err
    assert "more: it is a subfolder" in printed.err
    assert "2 passed over" in printed.out


def test_the_share_that_a_mask_keeps_is_printed_and_recorded(capsys):
    Image.fromarray(bars(1)[0]).save("image.png")
    mask = np.zeros((24, 30), bool)
    mask[:6] = True
    tifffile.imwrite("mask.tif", mask)  # which displays True as black
    assert main(["image.png", *QUICK, "--mask=mask.tif"]) == 0
    assert "the mask keeps 25.0% of the pixels" in capsys.readouterr().out
    record = json.loads(Path("results/run.json").read_text())
    assert record["input"]["mask_share"] == 0.25


def test_a_batch_counts_the_objects_that_it_measured():
    Path("in").mkdir()
    for count in 1, 3:
        image = np.zeros((30, 60), np.uint8)
        for i in range(count):
            image[10:20, 5 + 18 * i : 15 + 18 * i] = 200
        Image.fromarray(image).save(f"in/{count}.png")
    command = ["in", *QUICK, "--jobs=1", "--resume"]
    assert main(command) == 0
    assert "objects" not in summary()[0]
    assert main([*command, "--measure"]) == 0
    for row, count in zip(summary(), (1, 3), strict=True):
        counts = [int(row[f"objects{n}"]) for n in ("", "_1", "_2")]
        assert counts == [count, 0, count]
        table = Path(f"results/{count}/objects.csv").read_text()
        assert len(table.splitlines()) == 1 + count


def test_no_patient_detail_reaches_any_output(capsys):
    pydicom = pytest.importorskip("pydicom")
    nibabel = pytest.importorskip("nibabel")
    secrets = {
        "PatientName": "Secret^Name",
        "PatientID": "SecretID",
        "PatientBirthDate": "19510203",
        "InstitutionName": "SecretPlace",
        "SeriesDescription": "SecretSeries",
        "SeriesInstanceUID": "1.2.3.987654321",
    }
    volume = bars(4)
    Path("series").mkdir()
    for z, name in enumerate("cadb"):  # the names say nothing of the order
        dataset = pydicom.Dataset()
        dataset.update(secrets)
        dataset.SOPClassUID = pydicom.uid.MRImageStorage
        dataset.ImagePositionPatient = [0, 0, 2 * z]
        dataset.ImageOrientationPatient = [1, 0, 0, 0, 1, 0]
        dataset.PixelSpacing = [1, 1]
        dataset.set_pixel_data(volume[z], "MONOCHROME2", 8)
        dataset.save_as(f"series/{name}", enforce_file_format=True)
    nifti = nibabel.Nifti1Image(volume.T, np.eye(4))
    for field in "descrip", "aux_file", "db_name", "intent_name":
        nifti.header[field] = "SecretNote"
    nifti.header.extensions.append(nibabel.nifti1.Nifti1Extension(6, b"Secret"))
    nifti.to_filename("head.nii.gz")
    flags = ["--method=descent", "--dt=2", "--measure", "--no-compare"]
    assert main(["--stack=series", *flags, "--out=out/stack"]) == 0
    assert (
        main(["series/a", "head.nii.gz", *flags, "--out=out", "--jobs=1"]) == 0
    )
    assert np.array_equal(tifffile.imread("out/stack/labels.tif"), volume > 0)
    written = [str(capsys.readouterr()).encode()]
    for path in Path("out").rglob("*.*"):
        unpack = gzip.decompress if path.suffix == ".gz" else bytes
        written.append(unpack(path.read_bytes()))
    assert Path("out/head/labels.nii.gz").exists()
    for secret in b"Secret", b"19510203", b"987654321":
        assert not any(secret in content for content in written)
