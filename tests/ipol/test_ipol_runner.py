# SPDX-License-Identifier: BSD-3-Clause
"""As IPOL's runner does: the DDL's own ``run``, in bash, without rights."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import lcv
from lcv.form import ddl
from lcv.form.presets import ARTICLE, SAMPLES, sample_path
from lcv.runs.settings import choose, from_values

DDL, ROOT = ddl.load(), Path(__file__).parents[2]
NOBODY = (
    {"user": 1005, "group": 1005, "extra_groups": []}
    if os.getuid() == 0
    else {}
)


def install_python(prefix):
    """A ``python3`` that the user without rights can run.

    Root's own Python often lies in its private home, so it is copied out.
    """

    def link(source, target):
        try:
            os.link(source, target)
        except OSError:
            shutil.copy(source, target)

    prefix.mkdir()
    command = shlex.quote(sys.executable)
    if NOBODY:
        stdlib = Path(sysconfig.get_path("stdlib"))
        skip = shutil.ignore_patterns(
            "site-packages", "test", "tests", "config-*"
        )
        packages, library = prefix / "packages", prefix / "lib"
        for source, target in (
            (stdlib, library / stdlib.name),
            (Path(np.__file__).parents[1], packages),
        ):
            shutil.copytree(source, target, ignore=skip, copy_function=link)
        for shared in stdlib.parent.glob("libpython*.so*"):
            shutil.copy(shared, library)
        shutil.copy(sys.executable, prefix / "interpreter")
        command = (
            f"env PYTHONHOME={prefix} PYTHONPATH={packages} "
            f"LD_LIBRARY_PATH={library} {prefix}/interpreter"
        )
    (prefix / "python3").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    (prefix / "python3").chmod(0o755)


@pytest.fixture(scope="module")
def container():
    """A read-only copy of the code, and a home that anyone can write."""
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        for part in "lcv", "inputs":
            shutil.copytree(ROOT / part, top / "bin" / part)
        for part in "main.py", "demo_ipol.json":
            shutil.copy(ROOT / part, top / "bin")
        for path in top, *top.rglob("*"):
            path.chmod(0o555)
        top.chmod(0o777)
        install_python(top / "python")
        yield top


def run(container, upload=None, **changes):
    work = Path(tempfile.mkdtemp(dir=container))
    work.chmod(0o777)
    if upload is None:
        Image.open(sample_path("coffee")).resize((60, 40)).save(
            work / "input_0.png"
        )
    else:
        (work / "input_0.png").write_bytes(upload)
    params = {
        k: str(c.default).lower() for k, c in ddl.controls().items()
    } | changes
    environment = params | {
        "bin": str(container / "bin"),
        "input_0": "input_0.png",
        "HOME": str(container),
        "PATH": f"{container}/python:/usr/bin:/bin",
    }
    done = subprocess.run(
        ["/bin/bash", "-c", DDL["run"]],
        cwd=work,
        env=environment,
        capture_output=True,
        **NOBODY,
    )
    assert done.returncode == 0, done.stderr
    assert b"Traceback" not in done.stderr
    return work, params


def shown_files(params, info):
    """The files of ``results``. Its JavaScript is nearly Python."""

    class Loose(str):
        def __eq__(self, other):
            return str(self) == str(other)

    class Info:
        def __getattr__(self, name):
            return Loose(info.get(name, ""))

    scope = {
        "params": SimpleNamespace(**params),
        "info": Info(),
    }
    for entry in DDL["results"]:
        if not eval(entry.get("visible", "1"), scope):
            continue
        if entry["type"] == "file_download":
            yield from entry["contents"].values()
        for tab in (
            entry["contents"].values() if entry["type"] == "gallery" else ()
        ):
            if eval(tab.get("visible", "1"), scope):
                for idx in range(int(eval(tab.get("repeat", "1"), scope))):
                    for name in np.ravel(tab["img"]):
                        code = name.replace("(idx + 1)", repr(str(idx + 1)))
                        yield eval(code) if "'" in name else name


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"phases": "4", "color_space": "hsv"},
        {"phases": "8", "color_space": "rgb", "rescale": "dtype"},
        {"method": "fd", "max_iter": "9"},
        {"method": "descent", "any_phases": "16"},
        {"method": "auto", "any_phases": "3", "kind": "regions"},
        {"preset": "custom", "beta": "0"},
        {"preset": "butterfly", "compare": "false"},
    ],
    ids=str,
)
def test_every_shown_file_exists_and_is_archived(container, changes):
    work, params = run(container, **changes)
    lines = (work / "algo_info.txt").read_text("ascii").splitlines()
    info, archive = dict(line.split("=", 1) for line in lines), DDL["archive"]
    stored = archive["files"] | archive["hidden_files"]
    shown = set(shown_files(params, info))
    assert len(set(stored.values())) == len(stored)
    assert shown | {"input_0.png"} <= set(stored) & set(os.listdir(work))
    assert {p.name for p in work.glob("*.png")} - {"input_0.png"} <= shown
    assert set(info) - {"program"} <= set(archive["info"])
    asked = changes.get("any_phases", params["phases"])
    assert info["phases"] == ("4" if "butterfly" in changes.values() else asked)
    assert "--" not in info.get("warning", "")


@pytest.mark.parametrize(
    ("upload", "changes", "words"),
    [
        (None, {"lambda": ""}, "lambda"),
        (None, {"beta": "-1"}, "beta"),
        (None, {"dt": "nan"}, "dt"),
        (None, {"phases": "3"}, "one of 2, 4, 8"),
        (None, {"method": "auto", "any_phases": "2.5"}, "whole"),
        (None, {"max_iter": "1e6"}, "from 1 to 200"),
        (None, {"method": "<b>é"}, "&lt;b&gt;"),
        (b"words", {}, "not an image"),
    ],
)
def test_a_refusal_is_polite(container, upload, changes, words):
    work, _ = run(container, upload, preset="custom", **changes)
    assert words in (work / "demo_failure.txt").read_text("ascii")
    assert sorted(os.listdir(work)) == ["demo_failure.txt", "input_0.png"]


def test_an_upload_widened_to_16_bits_gives_the_same_pictures(
    container, tmp_path
):
    grey = lcv.read_image(sample_path("cells"))[:60, :60]
    Image.fromarray(grey.astype(np.uint16) * 257).save(tmp_path / "wide.png")
    work, _ = run(
        container, (tmp_path / "wide.png").read_bytes(), preset="custom"
    )
    assert np.array_equal(lcv.read_image(work / "original.png"), grey)
    assert np.array_equal(
        lcv.read_image(work / "labels.png"), lcv.segment(grey).labels
    )


def test_the_ddl_offers_each_preset_and_reaches_its_values():
    entries = {entry["id"]: entry for entry in DDL["params"]}
    labels = {name: text for text, name in entries["preset"]["values"].items()}
    assert set(labels) == {"custom", "suggest", *SAMPLES}
    assert set(entries["preset"]["unlisted"].values()) == set(ARTICLE)
    for name, p in SAMPLES.items():
        words = "({phases} phases, lambda {lambda}, beta {beta}, dt {dt})"
        assert labels[name].endswith(words.format(**p))
        assert p["phases"] in entries["phases"]["values"].values()
        for key in "lambda", "beta", "dt":
            slider = entries[key]["values"]
            assert p[key] in range(
                slider["min"], slider["max"] + 1, slider["step"]
            )


@pytest.mark.parametrize("method", ["paper", "fd", "descent", "auto"])
def test_the_ddls_defaults_are_the_librarys(method):
    options = from_values(choose({"method": method})).options
    assert (
        lcv.segment(np.eye(9), **options).parameters
        == lcv.segment(np.eye(9), method=method).parameters
    )
