# SPDX-License-Identifier: BSD-3-Clause
"""As IPOL does: the DDLs' own ``run`` in bash, and their JavaScript in node."""

import itertools
import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import numpy as np
import pytest
from file_makers import png_bytes
from PIL import Image, ImageDraw

import lcv
from lcv import ipol
from lcv.cli import main
from lcv.form import ddl
from lcv.form.presets import ARTICLE, SAMPLES, sample_path
from lcv.runs.settings import choose, from_values

DDL, ROOT = ddl.load(), Path(__file__).parents[2]
GUIDED = json.loads((ROOT / ".ipol/demo_guided.json").read_text())
pytestmark = pytest.mark.usefixtures("upload")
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


@pytest.fixture
def upload(in_an_empty_folder):
    Image.open(sample_path("coffee")).resize((45, 30)).save("input_0.png")


def untouched(demo):
    return {
        p["id"]: p.get("default_value", p.get("values", {}).get("default"))
        for p in demo["params"]
    }


def variables(params):
    texts = {name: str(value).lower() for name, value in params.items()}
    return texts | {"input_0": "input_0.png"}


def run(demo=DDL, **changes):
    """Bash expands the line, and this process runs it: a new one is slow."""
    params = untouched(demo) | changes
    line = f"printf '%s\\n' {demo['run']}"
    words = subprocess.check_output(
        ["/bin/bash", "-c", line], env=variables(params), text=True
    )
    assert main(words.splitlines()[2:]) == 0
    return params


def told():
    lines = Path("algo_info.txt").read_text("ascii").splitlines()
    return dict(line.split("=", 1) for line in lines)


def in_node(demo, forms, info=None):
    """The controls, files and text that IPOL's page shows for each form."""
    if not shutil.which("node"):
        pytest.skip("node is not installed, so the DDL's JavaScript is not run")
    asked = json.dumps({"ddl": demo, "forms": forms, "info": info})
    command = "node", Path(__file__).with_name("results.js")
    return json.loads(subprocess.check_output(command, input=asked, text=True))


def result_page(demo, params):
    """Its text, once every file that it shows is found and is archived."""
    (page,), archive = in_node(demo, [params], told()), demo["archive"]
    stored = archive["files"] | archive["hidden_files"]
    assert len(set(stored.values())) == len(stored)
    assert {"input_0.png", *page["files"]} <= set(stored) & set(os.listdir())
    assert "undefined" not in page["text"]
    assert "--" not in page["text"]
    # A reconstruction has only what was archived.
    info = {k: v for k, v in told().items() if k in archive["info"]}
    kept = {k: v for k, v in params.items() if k in archive["params"]}
    (again,) = in_node(demo, [kept], info)
    assert (again["text"], again["files"]) == (page["text"], page["files"])
    return page["text"]


def test_the_run_line_works_for_a_user_without_rights(container):
    work = container / "work"
    work.mkdir()
    work.chmod(0o777)
    shutil.copy("input_0.png", work)
    environment = variables(untouched(DDL)) | {
        "bin": str(container / "bin"),
        "HOME": str(container),
        "PATH": f"{container}/python:/usr/bin:/bin",
    }
    command = "/bin/bash", "-c", DDL["run"]
    subprocess.run(command, cwd=work, env=environment, check=True, **NOBODY)
    assert "preset=suggest" in (work / "algo_info.txt").read_text()


def test_the_form_opens_with_five_controls_and_python_reads_it_as_node_does():
    lists = (ddl.controls()[name].choices for name in ("method", "preset"))
    forms = [
        untouched(DDL) | {"method": m, "preset": p, ddl.SWITCH: switch}
        for m, p, switch in itertools.product(*lists, (False, True))
    ]
    for form, page in zip(forms, in_node(DDL, forms), strict=True):
        if form[ddl.SWITCH]:
            ours = {control.id for control in ddl.shown(form).values()}
            assert set(page["controls"]) == ours | {ddl.SWITCH}
        else:
            assert len(page["controls"]) <= 5


@pytest.mark.parametrize(
    ("changes", "phases", "words"),
    [
        ({"phases": 8, "color_space": "rgb"}, 8, "start was suggested too"),
        ({"method": "fd", "preset": "mri", "max_iter": 9}, 2, "&beta; = 200"),
        ({"method": "descent", "preset": "cat", "any_phases": 3}, 2, "dt = 10"),
        ({"method": "auto", "any_phases": 3}, 3, "It looked for"),
        ({"preset": "butterfly", "compare": False}, 4, "4 times enlarged"),
    ],
    ids=str,
)
def test_the_result_page(changes, phases, words):
    Image.open("input_0.png").resize((100, 20)).save("input_0.png")
    text = result_page(DDL, run(**changes))
    assert words in text
    assert ("&beta; =" in text) == (changes.get("method") != "auto")
    assert told()["phases"] == str(phases)
    assert set(told()) - {"program", "method"} <= set(DDL["archive"]["info"])


@pytest.mark.parametrize("name", ["church", "butterfly"])
def test_a_published_cycle_is_exact_and_told_calmly(reference, name):
    Image.open(reference / f"paper/images/{name}.jpg").save("input_0.png")
    text = result_page(DDL, run(preset=name, compare=False))
    assert "warning" not in told()
    assert "Such a cycle is usual" in text
    stem = "{}_l{lambda}_b{beta}_dt{dt}".format(name, **ARTICLE[name])
    theirs = np.ravel(Image.open(reference / f"paper/expected/{stem}.png"))
    ours = np.ravel(Image.open("labels.png"))
    assert len(set(zip(ours.tolist(), theirs.tolist(), strict=True))) == 4


def test_a_run_that_keeps_its_start_is_not_called_converged():
    text = result_page(DDL, run(preset="custom", beta=0, dt=1, **{"lambda": 1}))
    assert "The run stalled" in text
    assert "checkerboard" in text


def test_a_value_that_arrives_empty_is_left_at_its_default():
    empty = dict.fromkeys(untouched(DDL), "")
    run(**empty | {"method": "descent", "phases": 3, "beta": 70})
    assert told().items() >= {"phases": "3", "beta": "70", "dt": "20"}.items()


@pytest.mark.parametrize(
    ("method", "phases", "shape", "passes"),
    [
        ("paper", 4, (256, 256), 200),
        ("paper", 4, (321, 481), 80),
        ("paper", 8, (512, 512), 36),
        ("fd", 2, (512, 512), 50),
        ("fd", 2, (10, 26000), 4),
    ],
)
def test_a_costly_run_gets_fewer_passes(method, phases, shape, passes):
    Image.new("L", shape).save("input_0.png")
    for asked in 200, 3:
        values = {"method": method, "phases": phases, "max_iter": asked}
        settings = from_values(choose({}) | values | {"dt": None})
        got = ipol.affordable(settings, Path("input_0.png")).options["max_iter"]
        assert got == min(asked, passes)


def refusal(*inputs):
    assert sorted(os.listdir()) == ["demo_failure.txt", "input_0.png", *inputs]
    return Path("demo_failure.txt").read_text("ascii")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"beta": "-1"}, "beta"),
        ({"dt": "nan"}, "dt"),
        ({"phases": "3"}, "one of 2, 4, 8"),
        ({"method": "auto", "any_phases": "2.5"}, "whole"),
        ({"max_iter": "1e6"}, "from 1 to 200"),
        ({"method": "<b>é"}, "&lt;b&gt;"),
        ({}, "not an image"),
    ],
)
def test_a_refusal_is_polite(changes, words):
    if not changes:
        Path("input_0.png").write_bytes(b"words")
    run(preset="custom", **changes)
    assert words in refusal()


def test_an_upload_widened_to_16_bits_gives_the_same_pictures():
    grey = lcv.read_image(sample_path("cells"))[:60, :60]
    Image.fromarray(grey.astype(np.uint16) * 257).save("input_0.png")
    run(preset="custom", compare=False)
    assert np.array_equal(lcv.read_image("original.png"), grey)
    labels = lcv.read_image("labels.png")
    assert np.array_equal(labels, lcv.segment(grey).labels)


RED, BLUE = (237, 49, 58), (40, 60, 220)
ON_A_DISC, ON_THE_GROUND = (12, 20, 26, 21), (5, 44, 70, 45)


def draw(*strokes):
    """Two discs, and IPOL's layer: 16 bits, with soft and darkened rims."""
    y, x = np.mgrid[:50, :80]
    discs = [np.hypot(y - 20, x - centre) < 13 for centre in (20, 58)]
    noise = np.random.default_rng(0).normal(0, 1500, x.shape)
    image = 20_000 + 20_000 * sum(discs) + noise
    Image.fromarray(image.astype(np.uint16)).save("input_0.png")
    layer = Image.new("RGBA", (320, 200))
    for color, ends in strokes:
        ImageDraw.Draw(layer).line([4 * n for n in ends], color, 14)
    bands = np.dstack([band.reduce(4) for band in layer.split()])
    Path("mask_0.png").write_bytes(png_bytes(bands * np.uint16(257), 16, 6))
    return discs


@pytest.mark.parametrize("marked_only", [False, True])
def test_a_drawing_guides_the_second_form(marked_only):
    marked, other = draw((RED, ON_A_DISC), (BLUE, ON_THE_GROUND))
    text = result_page(GUIDED, run(GUIDED, marked_only=marked_only))
    assert "blue is the ground, red is class 1" in text
    wanted = marked if marked_only else marked | other
    assert np.mean(lcv.read_image("labels.png") == wanted) > 0.95


@pytest.mark.parametrize(
    "strokes", [[], [(RED, ON_A_DISC)], [(BLUE, ON_THE_GROUND)]]
)
def test_too_little_drawing_is_told_what_to_draw(strokes):
    draw(*strokes)
    run(GUIDED)
    assert "draw on the ground in blue" in refusal("mask_0.png")


def test_the_two_forms_share_their_build_and_their_limits():
    assert GUIDED["build"] == DDL["build"]
    for key in "ext", "dtype", "max_pixels":
        assert GUIDED["inputs"][0][key] == DDL["inputs"][0][key]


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
