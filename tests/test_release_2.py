# SPDX-License-Identifier: BSD-3-Clause
"""What release 2.0 added still works, and so do the files that it wrote.

That release wrote ``runs/release_2``, but for one record, which is from 1.0.
"""

import csv
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from one_process import without_workers
from PIL import Image

import lcv
from lcv.cli import main

WRITTEN = Path(__file__).parent / "runs/release_2"
BATCH = "in --preset cells --measure --labels-only --jobs 1"
FLAGS = (
    "--objects --kind --sensitivity --stack --each-page --frame --measure "
    "--preset --spacing --resume --jobs --ipol"
)
ROUTES = (
    "/api/images/<> /api/original /api/suggest /api/progress/<> "
    "/api/runs/<>/<>.png /api/runs/<>/pixel/<>/<>"
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    shutil.copytree(WRITTEN, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    without_workers(monkeypatch)


def run(command):
    assert main(command.split()) == 0


def record(path):
    return json.loads(Path(path).read_text())


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def holds(new, old):
    """Whether ``new`` has all the keys of ``old``, with the same values."""
    if isinstance(old, dict):
        return all(k in new and holds(new[k], v) for k, v in old.items())
    return new == old


def test_the_names():
    image = lcv.reader.load_image("in/a.png")
    offered = [
        (lcv, "read_labels suggest"),
        (
            lcv.reader,
            "LabelFile Page file_stem list_pages load_labels load_stack "
            "natural_key stack_files why_unreadable",
        ),
        (image, "affine array depth_is_guessed dpi shape spacing unit"),
        (lcv.reader.load_labels("in/a.png", like=image), "values notes"),
        (lcv.reader.list_pages("in/a.png")[0], "name page frame"),
        (
            lcv.segment([[0, 0, 9, 9]]),
            "calibration count_objects ground mask measure outlines",
        ),
    ]
    for owner, names in offered:
        assert set(names.split()) <= set(dir(owner))


def test_the_flags(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    assert set(FLAGS.split()) <= set(capsys.readouterr().out.split())


def test_the_routes(tmp_path):
    pytest.importorskip("flask", reason="the web extra is not installed")
    from lcv.web.app import create_app

    rules = create_app(tmp_path / "store").url_map.iter_rules()
    shapes = {re.sub("<.*?>", "<>", rule.rule) for rule in rules}
    assert set(ROUTES.split()) <= shapes


def test_its_batch_resumes_whole(capsys):
    run(f"{BATCH} --resume")
    told = capsys.readouterr()
    assert "0 done, 2 skipped, 0 failed, 1 with warnings" in told.out
    assert "results of release 2.0 were kept" in told.err
    for path in filter(Path.is_file, WRITTEN.glob("results/**/*")):
        assert path.relative_to(WRITTEN).read_bytes() == path.read_bytes()
    assert rows("results/objects.csv") == [
        {"file": str(Path(f"in/{name}.png")), "frame": "0", **row}
        for name in "ab"
        for row in rows(f"results/{name}/objects.csv")
    ]


def test_a_replay_into_its_folder_gives_all_that_was_there(capsys):
    run("--replay results/a/run.json in/a.png --out results/a")
    assert capsys.readouterr().err == ""
    old, new = WRITTEN / "results/a", Path("results/a")
    before, after = record(old / "run.json"), record(new / "run.json")
    assert before.pop("files").keys() <= after["files"].keys()
    del before["versions"], before["format_version"]
    assert holds(after, before)
    for name in "labels.png", "mask.png":
        assert np.array_equal(Image.open(new / name), Image.open(old / name))
    tables = rows(new / "objects.csv"), rows(old / "objects.csv")
    for now, then in zip(*tables, strict=True):
        assert list(now.items())[: len(then)] == list(then.items())
    assert record(new / "outlines.geojson") == record(old / "outlines.geojson")


def test_a_replay_takes_the_values_that_its_search_found(capsys):
    run("--replay suggest.json in/a.png --out again")
    assert capsys.readouterr().err == ""
    for key in "parameters", "areas":
        assert holds(record("again/run.json")[key], record("suggest.json")[key])


def test_its_record_of_auto_says_that_the_method_has_changed(capsys):
    run("--replay auto.json in/a.png --out again")
    assert "auto has changed since release 2.0" in capsys.readouterr().err


def test_a_resumed_batch_counts_the_comparisons_that_were_stuck(capsys):
    def count_after_resuming():
        capsys.readouterr()
        run("in --lambda 1 --beta 5000 --dt 2 --resume --out again")
        told = capsys.readouterr()
        assert "1 skipped" in told.out
        return told.err.count("checkerboard start in 1 of the runs")

    Path("in/b.png").unlink()
    run("--replay stuck.json in/a.png --out again/a")
    assert count_after_resuming() == 1
    old = record("stuck.json") | {"files": record("again/a/run.json")["files"]}
    Path("again/a/run.json").write_text(json.dumps(old))
    assert count_after_resuming() == 1


def test_a_run_of_release_1_on_no_data_replays():
    run("--replay no_data_1.0.json no_data.tif --out again")
    new, old = record("again/run.json"), record("no_data_1.0.json")
    assert new["areas"] == old["areas"]
    assert "--method descent" in " ".join(new["warnings"])
