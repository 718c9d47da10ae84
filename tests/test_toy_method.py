# SPDX-License-Identifier: BSD-3-Clause
"""A method and an option plug in as docs/architecture.md says they do."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).parents[1]


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """The package with the manual's toy method, and a ramp to segment."""
    top = tmp_path_factory.mktemp("copy")
    for folder in "lcv", "inputs":
        shutil.copytree(ROOT / folder, top / folder)
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    (toy,) = re.findall(r"```python\n(.*?)```", page, re.S)
    (top / "lcv/methods/toy.py").write_text(toy)
    edit(top / "lcv/methods/__init__.py", "_NAMES = (", '_NAMES = ("toy", ')
    edit(top / "lcv/api.py", "    *,\n", "    *,\n    quantile=None,\n")
    ddl = json.loads((ROOT / "demo_ipol.json").read_text("utf-8"))
    (method,) = (c for c in ddl["params"] if c.get("id") == "method")
    method["values"]["toy"] = "toy"
    ddl["params"].append(
        {
            "type": "range",
            "id": "quantile",
            "label": "Quantile",
            "values": {"min": 0, "max": 1, "step": 0.05, "default": 0.5},
            "visible": "params.method == 'toy'",
        }
    )
    (top / "demo_ipol.json").write_text(json.dumps(ddl))
    ramp = np.arange(200, dtype=np.uint8).reshape(10, 20)
    Image.fromarray(ramp).save(top / "ramp.png")
    return top


def python(copy, *args):
    return subprocess.run(
        [sys.executable, *args], cwd=copy, capture_output=True, text=True
    )


def test_the_command_runs_records_and_replays_it(copy):
    flags = "--method", "toy", "--quantile", "0.25", "--out", "first"
    again = "--replay", "first/run.json", "--out", "again"
    for args in flags, again:
        done = python(copy, "-m", "lcv", "ramp.png", *args)
        assert done.returncode == 0, done.stderr
        out = copy / args[-1]
        record = json.loads((out / "run.json").read_text())
        assert record["parameters"]["quantile"] == 0.25
        labels = np.asarray(Image.open(out / "labels.png"))
        assert np.bincount(labels.ravel()).tolist() == [50, 150]
        assert (out / "overview.png").exists()


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--quantile 0.25", "--method toy"),
        ("--method toy --quantile 2", "from 0 to 1"),
    ],
)
def test_its_option_is_checked(copy, flags, said):
    done = python(copy, "-m", "lcv", "ramp.png", *flags.split())
    assert done.returncode == 2
    assert said in done.stderr
