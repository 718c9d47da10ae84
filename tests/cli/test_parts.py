# SPDX-License-Identifier: BSD-3-Clause
"""Parts of the package can be left out, and a run's options plug in."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LEFT_OUT = "web", "reproduction", "suggestion", "fd*", "descent", "auto"
LAST_FIELD = '"Drop objects on the frame.")\n'
NEW_FIELD = '    toy_size: int = _option(0, "result", "The smallest object.")\n'


@pytest.fixture(scope="module")
def lcv(tmp_path_factory):
    """The command of a copy with the article's method, and one more option."""
    top = tmp_path_factory.mktemp("copy")
    ignore = shutil.ignore_patterns(*LEFT_OUT)
    shutil.copytree(ROOT / "lcv", top / "lcv", ignore=ignore)
    shutil.copy(ROOT / "demo_ipol.json", top)
    settings = top / "lcv/runs/settings.py"
    text = settings.read_text("utf-8")
    settings.write_text(text.replace(LAST_FIELD, LAST_FIELD + NEW_FIELD))

    def run(*args):
        command = [sys.executable, "-m", "lcv", *map(str, args)]
        done = subprocess.run(command, cwd=top, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    return run


def test_a_copy_offers_and_advises_only_what_it_has(lcv, picture_file):
    code, told = lcv("--help")
    assert (code, "lcv serve" in told, "--lambda" in told) == (0, False, True)
    code, told = lcv(picture_file, "--max-iter=1", "--no-compare")
    assert code == 0
    assert "; raise --max-iter\n" in told


def test_one_field_gives_a_flag_a_record_a_replay_and_a_resume(
    lcv, picture_file, tmp_path
):
    def size_after(*flags):
        code, told = lcv(picture_file, f"--out={tmp_path}", *flags)
        assert code == 0, told
        return json.loads(record.read_text())["settings"]["toy_size"]

    record, older = tmp_path / "run.json", ROOT / "tests/runs/run_format_1.json"
    assert size_after("--labels-only", "--toy-size=7") == 7
    assert size_after("--replay", record) == 7
    assert size_after("--labels-only", "--resume", "--toy-size=8") == 8
    assert size_after("--replay", older, "--labels-only") == 0
