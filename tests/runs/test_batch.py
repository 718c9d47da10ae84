# SPDX-License-Identifier: BSD-3-Clause
"""Folders of images."""

import csv
import os
import shutil
import signal
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st
from one_process import without_workers
from PIL import Image

from lcv.cli import main, report
from lcv.cli.terminal import Terminal
from lcv.core.threads import cores
from lcv.runs.batch.members import Member, folder_names
from lcv.runs.batch.runner import run_batch
from lcv.runs.batch.workers import in_parallel
from lcv.runs.settings import choose, from_values


def rows(out):
    with (out / "summary.csv").open(encoding="utf-8", newline="") as file:
        return {row["image"]: row for row in csv.DictReader(file)}


def test_a_bad_file_is_listed_and_the_rest_are_done(
    picture_file, monkeypatch, capsys
):
    monkeypatch.chdir(picture_file.parent)
    Image.open(picture_file).save("scan.TIF")
    shutil.copy(picture_file, "=1+1.png")
    Path("broken.png").write_bytes(b"")
    Path("notes.txt").write_text("not an image")
    assert main([".", "--out=../out", "--jobs=2"]) == 1
    assert "broken.png" in capsys.readouterr().err
    table = rows(Path("../out"))
    assert list(table) == ["'=1+1.png", "broken.png", "scan.png", "scan.TIF"]
    assert table["broken.png"]["status"] == "failed"
    assert (
        int(table["scan.png"]["area_1"]) + int(table["scan.png"]["area_2"])
        == 48 * 70
    )
    assert table["scan.png"]["mean_2"] == table["scan.TIF"]["mean_2"]
    done = {p.parent.name for p in Path("../out").glob("*/overview.png")}
    assert done == {"=1+1", "scan_TIF", "scan_png"}


def test_a_worker_words_its_messages_as_flags(picture_file, tmp_path):
    def member(name, **given):
        settings = from_values(choose(given), labels_only=True)
        return Member(picture_file, tmp_path / name, settings)

    members = [
        member("capped", max_iter="1"),
        member("refused", beta="0", **{"lambda": "0"}),
    ]
    capped, refused = run_batch(
        members, tmp_path, Terminal(), 1, False, lambda: None
    )
    assert capped.record["warning_codes"][0] == "max-iter"
    assert "lambda and beta are both 0" in refused.error
    for file in "summary.csv", "capped/run.json":
        assert "raise --max-iter" in (tmp_path / file).read_text()


def test_resume_skips_exactly_what_is_done(picture_file, tmp_path, monkeypatch):
    without_workers(monkeypatch)
    folder, out = picture_file.parent, tmp_path / "out"
    for name in "edited", "cut", "unfinished":
        shutil.copy(picture_file, folder / f"{name}.png")

    def redone(*flags):
        for path in out.glob("*/run.json"):
            os.utime(path, (0, 0))
        assert main([str(folder), f"--out={out}", "--labels-only", *flags]) == 0
        assert len(rows(out)) == 4
        return {
            p.parent.name for p in out.glob("*/run.json") if p.stat().st_mtime
        }

    assert len(redone()) == 4
    Image.open(picture_file).rotate(180).save(folder / "edited.png")
    (out / "cut/labels.png").write_bytes(b"half")
    (out / "unfinished/run.json").unlink()
    assert redone("--resume") == {"edited", "cut", "unfinished"}
    assert redone("--resume", "--beta=500.0") == set()
    assert len(redone("--resume", "--beta=501")) == 4


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["x", "y"]),
            st.sampled_from(
                ["a", "A", "a_png", "..", "summary.csv", "é", "e\u0301"]
            ),
            st.sampled_from([".png", ".PNG", ".tif"]),
        ),
        unique=True,
    )
)
def test_folder_names_never_collide_or_escape(parts):
    names = folder_names(
        [Path(folder, stem + suffix) for folder, stem, suffix in parts]
    )
    assert len({name.lower() for name in names}) == len(parts)
    assert not {"", ".", "..", "summary.csv"} & set(names)


def threads_or_death(task):
    if task == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    return int(os.environ["OMP_NUM_THREADS"])


def test_a_killed_worker_costs_one_task_and_cores_are_shared():
    answers = dict(in_parallel(threads_or_death, ["a", "die", "b", "c"], 2))
    assert answers == {"die": None} | dict.fromkeys("abc", max(1, cores() // 2))


def test_a_batch_prints_a_shared_warning_once_and_keeps_it_short(capsys):
    def outcome(name, warning):
        made = {"format_version": 2, "input": {}, "warnings": [warning]}
        return Member(Path(name), Path(name), None, record=made)

    alike = [outcome(name, "it is constant") for name in "abc"]
    unlike = [outcome(f"{n}.tif", f"it has {n} pages") for n in range(2, 50)]
    report.batch(alike + unlike, 0, Path("out"))
    told = capsys.readouterr()
    first, second, *others, last = told.err.splitlines()
    assert first == "lcv: warning: a and 2 more: it is constant"
    assert second == "lcv: warning: 2.tif: it has 2 pages"
    assert len(others) == 8
    assert last.endswith("other warnings are in summary.csv")
    assert "51 with warnings" in told.out
