# SPDX-License-Identifier: BSD-3-Clause
"""``make submission``, unpacked elsewhere and run as an editor would."""

import json
import os
import re
import shlex
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import lcv

ROOT = Path(__file__).parents[2]
NOISE = np.random.default_rng(0).integers(0, 2**16, (30, 41, 4), np.uint16)


@pytest.fixture(scope="module")
def top(tmp_path_factory):
    folder = tmp_path_factory.mktemp("editor")
    build = ROOT / ".ipol/submission/build.py"
    subprocess.run([sys.executable, build, "--out", folder], check=True)
    (archive,) = folder.iterdir()
    with tarfile.open(archive) as files:
        files.extractall(folder, filter="data")
    return folder / archive.name.removesuffix(".tar.gz")


@pytest.fixture(scope="module")
def ddl(top):
    return json.loads((top / "demo_ipol.json").read_text())


def bash(line, folder, **variables):
    """Run a line with our Python, which must not find the whole package."""
    line = line.replace("python3", f"{shlex.quote(sys.executable)} -B -E")
    return subprocess.run(
        ["bash", "-c", line],
        cwd=folder,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )


def pixels(path):
    return np.asarray(Image.open(path))


def test_it_is_small_and_each_file_has_its_notice(top):
    files = [path for path in top.rglob("*") if path.is_file()]
    code = [path.read_text("utf-8") for path in files if path.suffix == ".py"]
    lines = sum(text.count("\n") for text in code)
    assert lines < 3000
    assert f"{lines:,} lines of Python" in (top / "README.txt").read_text()
    for path in files:
        assert re.fullmatch(r"\w[\w.-]*", path.name)
        if path.suffix != ".png":
            text = path.read_text("utf-8")
            assert "Copyright (c)" in text and re.search("BSD.3-Clause", text)


def test_the_readmes_command_gives_the_labels_of_the_package(top, tmp_path):
    readme = (top / "README.txt").read_text()
    (line,) = re.findall(r"^ +(python3 main.py .*)", readme, re.M)
    done = bash(f"{line} --out {tmp_path}", top)
    assert done.returncode == 0, done.stderr
    assert "\n0 pixels differ" in done.stdout
    for expected in (top / "example/expected").iterdir():
        assert np.array_equal(
            pixels(expected), pixels(tmp_path / expected.name)
        )
    values = map(float, re.findall(r"=(\d+)", line))
    weights = dict(zip(("lam", "beta", "dt"), values, strict=True))
    result = lcv.segment(lcv.read_image(top / "example/input.png"), **weights)
    assert np.array_equal(result.labels, pixels(tmp_path / "labels.png"))


@pytest.mark.parametrize("channels", [1, 2, 3, 4, "P", "1"])
def test_it_reads_what_the_converter_writes(top, tmp_path, channels):
    path = tmp_path / "input_0.png"
    if isinstance(channels, str):
        Image.fromarray(NOISE.astype(np.uint8)).convert(channels).save(path)
    else:
        imagecodecs = pytest.importorskip("imagecodecs")
        deep = NOISE[..., :channels].copy()
        path.write_bytes(imagecodecs.png_encode(deep))
    code = (
        "import sys, numpy, pathlib, upload; f = pathlib.Path(sys.argv[1]); "
        "numpy.save(f.with_suffix('.npy'), upload.read_pixels(f))"
    )
    done = bash(f'python3 -c "{code}" {path}', top)
    assert done.returncode == 0, done.stderr
    theirs = lcv.segment(np.load(path.with_suffix(".npy")), max_iter=1)
    ours = lcv.segment(lcv.read_image(path), max_iter=1)
    assert np.array_equal(theirs.image, ours.image)


def test_the_ddls_run_line_writes_all_that_it_shows(top, ddl, tmp_path):
    image = NOISE[..., :3].astype(np.uint8)
    Image.fromarray(image).save(tmp_path / "input_0.png")
    form = {"bin": str(top), "input_0": "input_0.png", "phases": "4"}
    done = bash(ddl["run"], tmp_path, **form)
    assert done.returncode == 0, done.stderr
    labels = pixels(tmp_path / "labels.png")
    assert np.array_equal(labels, lcv.segment(image, 4).labels)
    results, archive = json.dumps(ddl["results"]), ddl["archive"]
    shown = re.findall(r"\w+\.\w{3,4}(?=\")", results.replace("info.", ""))
    assert {"contours.png", "cv_contours.png", "energy.png"} <= set(shown)
    for name in *shown, "phase_4.png", "cv_phase_4.png":
        assert (tmp_path / name).exists()
        assert name in archive["files"] | archive["hidden_files"]
    info = (tmp_path / "algo_info.txt").read_text() + "warning="
    for name in re.findall(r"info\.(\w+)", results):
        assert f"{name}=" in info and name in archive["info"]


@pytest.mark.parametrize(
    ("form", "said"),
    [({"dt": "<b>"}, "&lt;b&gt;"), ({"max_iter": "900"}, "form"), ({}, "PNG")],
)
def test_it_refuses_politely(top, ddl, tmp_path, form, said):
    (tmp_path / "input_0.png").write_text("no picture")
    done = bash(
        ddl["run"], tmp_path, bin=str(top), input_0="input_0.png", **form
    )
    assert done.returncode == 0, done.stderr
    assert said in (tmp_path / "demo_failure.txt").read_text()
