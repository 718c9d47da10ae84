# SPDX-License-Identifier: BSD-3-Clause
"""One run from the command line: flags, folder, record and replay."""

import errno
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import lcv
from lcv.cli import main

TWO_PHASES = {
    *("original.png", "difference.png", "segmentation.png", "contours.png"),
    *("phase_1.png", "phase_2.png", "cv_phase_1.png", "cv_phase_2.png"),
    *("cv_segmentation.png", "cv_contours.png", "energy.png", "energy.csv"),
    *("evolution.gif", "overview.png", "labels.png", "run.json"),
    *("overlay.png", "mask.png"),
}
OUT = Path("results")
pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


def run(*args):
    return main(list(map(str, args)))


def record(folder=OUT):
    return json.loads((folder / "run.json").read_text())


def contents():
    return {p.name: p.read_bytes() for p in OUT.iterdir()}


def test_with_no_image_a_sample_writes_every_file():
    assert run() == 0
    assert set(contents()) == TWO_PHASES
    assert record()["warnings"] == []
    for name in TWO_PHASES - {
        "energy.png",
        "energy.csv",
        "overview.png",
        "run.json",
    }:
        assert Image.open(OUT / name).size == (448, 172)
    table = np.loadtxt(OUT / "energy.csv", delimiter=",", skiprows=1)
    assert len(table) == record()["iterations"] + 1
    assert np.allclose(table[:, 1], table[:, 2:].sum(axis=1))
    assert table[-1, 1] == pytest.approx(record()["energy"])


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--preset map --dt 7", {"lam": 100, "beta": 10000, "dt": 7}),
        ("--lambda 1e5 --max-iter 3", {"lam": 1e5, "max_iter": 3}),
        ("--method fd --preset map --max_iter 3", {"lam": 100, "dt": 0.5}),
        ("--method fd --dt 2 --tol 9", {"dt": 2, "tol": 9}),
        ("--method auto --sigma 9", {"sigma": 9}),
    ],
)
def test_a_flag_beats_a_preset_which_beats_a_default(
    picture_file, flags, expected
):
    assert run(picture_file, "--labels-only", *flags.split()) == 0
    assert record()["parameters"].items() >= expected.items()
    assert set(contents()) == {"labels.png", "mask.png", "run.json"}


@pytest.mark.parametrize(
    "flags",
    [
        *("--beta=", "--beta=-1", "--dt=nan", "--phases=2.5", "--phases=3"),
        *("--preset=none", "--nonsense", "--jobs=0", "--spacing=1,x"),
        *("--mask=none.png", "--page=4", "--out=in/scan.png", "--max-pixels=9"),
        *("--replay=in/scan.png", "--out=in/scan.png/below", "--mask=", ""),
    ],
)
def test_a_mistake_is_one_line_and_leaves_nothing(picture_file, flags, capsys):
    assert run(picture_file, flags) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("lcv: error: ")
    assert not OUT.exists()


def test_a_spacing_of_one_number_is_asked_for_its_unit(picture_file, capsys):
    assert run(picture_file, "--spacing=0.5") == 2
    assert "add its unit" in capsys.readouterr().err


def test_a_rerun_removes_stale_panels_and_nothing_else(picture_file):
    run(picture_file, "--phases=4", "--method=auto", "--ipol", "--out", OUT)
    theirs = {"notes.txt": b"a", "phase_9.png": b"b", "phase_notes.png": b"c"}
    for name, content in theirs.items():
        (OUT / name).write_bytes(content)
    assert run(picture_file) == 0
    assert set(contents()) == TWO_PHASES | set(theirs)
    assert contents().items() >= theirs.items()


def test_it_replaces_neither_its_input_nor_a_foreign_file(picture_file):
    run(picture_file)
    before = contents()
    assert run(OUT / "original.png") == 2
    assert contents() == before
    Path("mine").mkdir()
    shutil.copy(picture_file, "mine/overview.png")
    assert run(picture_file, "--out=mine") == 2
    assert [p.read_bytes() for p in Path("mine").iterdir()] == [
        picture_file.read_bytes()
    ]


def test_a_full_disk_keeps_the_earlier_result(
    picture_file, monkeypatch, capsys
):
    run(picture_file)
    before, write = contents(), Path.write_bytes

    def filling(path, content):
        if path.name == "phase_2.png":
            write(path, content[:10])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", filling)
    assert run(picture_file, "--beta=9") == 2
    assert "No space left" in capsys.readouterr().err
    assert contents() == before


def test_an_interrupted_swap_does_not_look_finished(picture_file):
    run(picture_file, "--phases=4")
    replace = Path.replace

    def dying(path, target):
        if path.name == "labels.png":
            raise KeyboardInterrupt
        return replace(path, target)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "replace", dying)
        assert run(picture_file, "--phases=8") == 130
    assert "run.json" not in contents()
    assert run(picture_file, "--resume") == 0
    assert set(contents()) == TWO_PHASES


@pytest.mark.parametrize("method", ["paper", "auto"])
def test_a_replay_repeats_the_run_and_notices_another_image(
    picture_file, method, capsys
):
    run(
        picture_file,
        "--method",
        method,
        "--phases=4",
        "--dt=33",
        "--no-compare",
    )
    before = contents()
    assert run("--replay", OUT / "run.json", picture_file) == 0
    assert contents() == before
    assert "checksum" not in capsys.readouterr().err
    Image.open(picture_file).rotate(180).save(picture_file)
    assert run("--replay", OUT / "run.json", picture_file) == 0
    assert "checksum" in capsys.readouterr().err
    assert run("--replay", OUT / "run.json", picture_file, "--dt=1") == 2


def test_a_record_of_format_1_still_replays(picture_file, capsys):
    stored = Path(__file__).parents[1] / "runs/run_format_1.json"
    assert run("--replay", stored, picture_file) == 0
    old = json.loads(stored.read_text())["parameters"]
    assert record()["parameters"].items() >= old.items()
    Path("later.json").write_text(json.dumps(record() | {"format_version": 99}))
    assert run("--replay=later.json", picture_file) == 2
    assert "upgrade" in capsys.readouterr().err


def test_a_volume_with_its_spacing_a_mask_and_a_start():
    volume = np.zeros((10, 20, 30), np.uint16)
    volume[3:7, 5:15, 5:20] = 900
    mask = np.ones(volume.shape, bool)
    mask[..., -3:] = False
    metadata = {"axes": "ZYX", "spacing": 2}
    tifffile.imwrite(
        "v.tif", volume, imagej=True, resolution=(1, 1), metadata=metadata
    )
    np.save("mask.npy", mask)
    np.save("init.npy", np.roll(volume, 1, 1))
    assert (
        run(
            "v.tif",
            "--method=descent",
            "--dt=3",
            "--mask=mask.npy",
            "--init=init.npy",
        )
        == 0
    )
    labels = tifffile.imread(OUT / "labels.tif")
    assert np.array_equal(labels, np.where(mask, volume > 0, 255))
    assert record()["parameters"]["spacing"] == [2, 1, 1]
    across = 30 + 4 + 20 + 4 + 13  # ZX is shrunk to the height of the others
    assert Image.open(OUT / "contours.png").size == (across, 20)
    assert run("v.tif", "--method=descent", "--labels-only", "--replay=x") == 2
    assert run("v.tif", "--page=4") == 0
    assert "labels.tif" not in contents()


def test_the_record_tells_of_transparency_under_any_name():
    layer = np.zeros((30, 30, 4), np.uint8)
    layer[8:20, 9:23, 3] = 255
    Image.fromarray(layer).save("数据 é.PNG")
    assert run("数据 é.PNG") == 0
    assert record()["input"]["transparency_composited_on"] == "white"
    assert np.array_equal(
        lcv.read_image(OUT / "labels.png"), layer[..., 3] == 0
    )


def test_a_file_of_the_users_keeps_a_name_that_is_new_to_us(
    picture_file, capsys
):
    OUT.mkdir()
    shutil.copy(picture_file, OUT / "overlay.png")
    for _ in range(2):
        assert run(picture_file, "--no-compare") == 0
        assert "overlay.png was not written" in capsys.readouterr().err
        assert contents()["overlay.png"] == picture_file.read_bytes()
