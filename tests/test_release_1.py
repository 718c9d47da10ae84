# SPDX-License-Identifier: BSD-3-Clause
"""Every import, flag, route and file that release 1.0 offered still works.

The names here are those of that release, so none may be taken out.
"""

import csv
import io
import json
import re
import subprocess
import sys
import zipfile
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import lcv
from lcv.cli import main

ROOT = Path(__file__).parents[1]
IMPORTS = {
    "lcv": "InputError Segmentation SegmentationWarning __version__ "
    "read_image segment",
    "lcv.errors": "InputError SegmentationWarning",
    "lcv.reader": "MAX_PIXELS SUFFIXES ImageFile file_checksum load_image "
    "looks_like_image read_image read_labels",
    "lcv.cli": "main",
    "benchmarks.accuracy": "main",
    "benchmarks.speed": "main",
    "docs.make_samples": "main",
}
ATTRIBUTES = (
    "labels areas means status iterations parameters energy energy_terms "
    "history history_terms image difference piecewise_constant illumination "
    "warnings"
)
FILES = (
    "original.png difference.png segmentation.png contours.png phase_1.png "
    "phase_2.png cv_segmentation.png cv_contours.png cv_phase_1.png "
    "cv_phase_2.png energy.png energy.csv evolution.gif overview.png "
    "labels.png run.json"
)
PRESETS = (
    "vessel manuscript map brain microscopy1 microscopy2 bird chopper church "
    "butterfly text page retina terrain mri cells coffee cat"
)
FORM = {
    "method": "paper",
    "preset": "custom",
    "phases": "2",
    "lambda": "60",
    "beta": "700",
    "dt": "21",
    "sigma": "4",
    "color_space": "lab",
    "rescale": "minmax",
    "max_iter": "30",
    "compare": "true",
}
WEIGHTS = {"lam": 60, "beta": 700, "dt": 21, "sigma": 4, "max_iter": 30}
STACK = np.random.default_rng(0).integers(0, 255, (5, 2, 20, 24), np.uint8)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tifffile.imwrite("stack.tif", STACK, imagej=True, metadata={"axes": "ZCYX"})
    Image.fromarray(STACK[0, 0] > 99).save("mask.png")


def run(*args):
    assert main([*map(str, args), "--out", "out"]) == 0
    return json.loads(Path("out/run.json").read_text())


def names_in(folder):
    return {path.name for path in Path(folder).iterdir()}


def keys(record, prefix=""):
    """The dotted path of each value in a record."""
    for key, value in record.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from keys(value, f"{prefix}{key}.")


@pytest.mark.parametrize("module", IMPORTS)
def test_the_imports(module):
    assert set(IMPORTS[module].split()) <= set(dir(import_module(module)))


def test_the_reader():
    from lcv.reader import load_image, read_image, read_labels

    one = read_image("stack.tif", page=2, channel=1, max_pixels=999)
    assert isinstance(one, np.ndarray)
    assert np.array_equal(one, STACK[2, 1])
    image = load_image("stack.tif", stack=True)
    assert np.array_equal(np.moveaxis(image.pixels, -1, 1), STACK)
    assert image.channel_axis in (3, -1)
    assert (image.rgb, image.spacing, image.background) == (False, None, None)
    assert isinstance(image.notes, tuple)
    assert image.sha256 == lcv.reader.file_checksum("stack.tif")
    mask = read_labels("mask.png", max_pixels=999)
    assert np.array_equal(mask, STACK[0, 0] > 99)


def test_the_keywords_and_the_result():
    image, passes = STACK[0], []
    options = WEIGHTS | {"color_space": "rgb", "rescale": "dtype", "tol": None}
    result = lcv.segment(
        image=image,
        phases=3,
        method="auto",
        channel_axis=0,
        mask=image[0] > 9,
        init=image[1] > 99,
        spacing=(1, 2),
        track_energy=True,
        callback=lambda n, labels: passes.append(n),
        **options,
    )
    assert result.parameters.items() >= options.items()
    assert passes == list(range(result.iterations + 1))
    assert [a for a in ATTRIBUTES.split() if getattr(result, a) is None] == []


@pytest.mark.parametrize(
    ("flags", "part", "expected"),
    [
        ("--method fd --tol 0.5", "parameters", {"method": "fd", "tol": 0.5}),
        ("--phases 4 --lambda 7", "parameters", {"phases": 4, "lam": 7}),
        ("--beta 8 --dt 9", "parameters", {"beta": 8, "dt": 9}),
        ("--sigma 2 --max-iter 3", "parameters", {"sigma": 2, "max_iter": 3}),
        ("--max_iter 4", "parameters", {"max_iter": 4}),
        ("--color-space rgb", "parameters", {"color_space": "rgb"}),
        ("--color_space rgb", "parameters", {"color_space": "rgb"}),
        ("--rescale dtype", "parameters", {"rescale": "dtype"}),
        ("--method descent --spacing 1,2", "parameters", {"spacing": [1, 2]}),
        ("--preset church", "parameters", {"phases": 4, "beta": 200}),
        ("--compare false", "settings", {"compare": False}),
        ("--no-compare", "settings", {"compare": False}),
        ("--max-pixels 999", "settings", {"max_pixels": 999}),
    ],
)
def test_the_flags(flags, part, expected):
    made = run("mask.png", "--labels-only", *flags.split())
    assert made[part].items() >= expected.items()


def test_the_flags_for_a_part_a_mask_and_a_start():
    flags = "--page 2 --channel 1 --mask mask.png --init mask.png --labels-only"
    run("stack.tif", "--method", "descent", *flags.split())
    mask = STACK[0, 0] > 99
    result = lcv.segment(STACK[2, 1], method="descent", mask=mask, init=mask)
    assert np.array_equal(
        Image.open("out/labels.png"), result.labels.view(np.uint8)
    )


def test_the_presets():
    for name in "custom", *PRESETS.split():
        made = run("mask.png", "--preset", name, "--labels-only")
        assert made["parameters"]["method"] == "paper"


def test_the_files_of_a_run_and_the_keys_of_its_record(picture_file):
    old = ROOT / "tests/runs/run_format_1.json"
    made = run("--replay", old, picture_file)
    assert set(keys(json.loads(old.read_text()))) <= set(keys(made))
    run("stack.tif", "--method", "auto")
    expected = {*FILES.split(), "illumination.png", "labels.tif"}
    assert names_in("out") >= expected - {"labels.png"}


def test_the_command_of_its_form_on_ipol(picture_file):
    flags = [f"--{name}={text}" for name, text in FORM.items()]
    assert main([str(picture_file), "--ipol", *flags]) == 0
    assert names_in(".") >= set(FILES.split())
    info = Path("algo_info.txt").read_text().splitlines()
    assert {"phases=2", "lambda=60", "beta=700", "dt=21", "sigma=4"} < set(info)
    others = {"program", "iterations", "status", "ending", "compare"}
    assert others < {line.partition("=")[0] for line in info}
    assert main(["missing.png", "--ipol", *flags]) == 0
    assert "missing.png" in Path("demo_failure.txt").read_text()


@pytest.mark.parametrize("method", ["auto", "descent"])
def test_its_form_with_the_other_methods(method):
    form = FORM | {"method": method, "phases": "3", "compare": "false"}
    made = run("mask.png", "--ipol", *(f"--{k}={v}" for k, v in form.items()))
    assert made["parameters"]["phases"] == 3


def test_a_batch_and_its_summary(picture_file):
    command = ["in", "--labels-only", "--resume", "--jobs", "1"]
    assert main(command) == 0
    assert names_in("results/scan") >= {"labels.png", "run.json"}
    with open("results/summary.csv", newline="") as file:
        (row,) = csv.DictReader(file)
    columns = "image folder status iterations area_1 mean_2 warnings error"
    assert set(columns.split()) <= set(row)


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("reproduce", "--figure --images --out"),
        ("verify", "--images --json"),
        ("serve", "--port --no-browser"),
    ],
)
def test_the_other_commands(command, flags, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "-h"])
    assert set(flags.split()) <= set(capsys.readouterr().out.split())


@pytest.mark.parametrize("program", [["main.py"], ["-m", "lcv"]])
def test_the_ways_to_start_it(program):
    command = [sys.executable, *program, "--version"]
    told = subprocess.check_output(command, cwd=ROOT, text=True)
    assert told.split() == ["lcv", lcv.__version__]


def test_the_targets_extras_and_samples():
    phony = re.search(r"\.PHONY:(.*)", (ROOT / "Makefile").read_text())[1]
    targets = "demo reproduce verify serve test lint benchmark"
    assert set(targets.split()) <= set(phony.split())
    project = (ROOT / "pyproject.toml").read_text()
    assert {"codecs", "web", "dev"} <= set(re.findall(r"(\w+) = \[", project))
    samples = {f"{name}.png" for name in PRESETS.split()[-8:]}
    assert samples <= names_in(ROOT / "inputs")


def test_the_routes(picture_file, tmp_path):
    pytest.importorskip("flask", reason="the web extra is not installed")
    from lcv.web.app import create_app

    client = create_app(tmp_path / "store").test_client()

    def get(route):
        response = client.get(route, buffered=True)
        assert response.status_code == 200, route
        return response

    assert get("/").mimetype == "text/html"
    assert get("/api/demo").json.keys() >= {"ddl", "samples", "presets"}
    sample = (ROOT / "inputs/cells.png").read_bytes()
    assert get("/samples/cells.png").data == sample
    upload = {"image": (io.BytesIO(picture_file.read_bytes()), "scan.png")}
    key = client.post("/api/images", data=upload).json["id"]
    question = {"image": key, "values": FORM}
    preview = client.post("/api/preview", json=question).data
    assert Image.open(io.BytesIO(preview)).size == Image.open(picture_file).size
    key = client.post("/api/runs", json=question).json["id"]
    made = get(f"/runs/{key}/run.json").json
    assert made["parameters"].items() >= WEIGHTS.items()
    archive = zipfile.ZipFile(io.BytesIO(get(f"/runs/{key}.zip").data))
    assert set(FILES.split()) <= set(archive.namelist())
