# SPDX-License-Identifier: BSD-3-Clause
"""Two runs at once, a kill, Ctrl-C, and what a terminal shows meanwhile."""

import errno
import io
import os
import shutil
import signal
import sys
import threading
import time
from pathlib import Path

import filelock
import pytest

from lcv.cli import main, progress
from lcv.methods.paper.engine import MBO
from lcv.runs.batch.workers import in_parallel

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
MAIN = Path(__file__).parents[2] / "main.py"
STALLED_RUN = """
import sys, lcv.cli, lcv.runs.job
def stall(*args):
    print("working", flush=True)
    sys.stdin.read()
lcv.runs.job.compute = stall
lcv.cli.main(sys.argv[1:])
"""
# Sends Ctrl-C to the program at the moment that it starts to load a module.
INTERRUPTED_IMPORT = """
import os, runpy, signal, sys
module = sys.argv.pop()
def hook(event, args):
    if event == "import" and args[0] == module:
        os.kill(os.getpid(), signal.SIGINT)
sys.addaudithook(hook)
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
"""


def test_a_second_run_is_refused_until_the_first_is_killed(
    picture_file, start, capsys
):
    first = start("-c", STALLED_RUN, picture_file, stdin=-1)
    assert first.stdout.readline() == "working\n"
    for source in picture_file, picture_file.parent:
        assert main([str(source), "--labels-only"]) == 2
        assert "another run is writing to" in capsys.readouterr().err
    first.kill()
    first.wait()
    assert main([str(picture_file), "--labels-only"]) == 0
    assert not [name for name in os.listdir("results") if name[0] == "."]


def test_a_file_system_without_locks_is_usable(picture_file, monkeypatch):
    def acquire(*args, **options):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", acquire)
    assert main([str(picture_file), "--labels-only"]) == 0


@pytest.mark.parametrize("module", ["lcv.core.messages", "numpy"])
def test_ctrl_c_while_the_program_loads_is_one_line(start, module):
    program = start("-c", INTERRUPTED_IMPORT, MAIN, module)
    assert program.communicate()[1] == "lcv: interrupted\n"
    assert program.returncode == 130


def test_importing_the_package_installs_no_signal_handler(start):
    code = """
import signal, sys
sys.argv, signal.signal = ["lcv"], None  # as in a script of that name
import lcv, lcv.cli.commands
assert lcv.segment and lcv.reader.MAX_PIXELS and not hasattr(lcv, "other")
"""
    assert start("-c", code).communicate()[1] == ""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_ctrl_c_while_a_batch_starts_is_one_line(picture_file, start):
    shutil.copy(picture_file, picture_file.with_stem("copy"))
    batch = start(MAIN, picture_file.parent, "--jobs=2")

    def a_worker_is_loading():
        children = Path(f"/proc/{batch.pid}/task/{batch.pid}/children")
        maps = (Path(f"/proc/{n}/maps") for n in children.read_text().split())
        loaded = sum("numpy" in path.read_text() for path in maps)
        return loaded >= 2  # one alone may be a fork that is yet to start

    while batch.poll() is None and not a_worker_is_loading():
        time.sleep(0.005)
    os.killpg(batch.pid, signal.SIGINT)
    assert batch.communicate()[1] == "lcv: interrupted\n"
    assert batch.returncode == 130
    assert not list(Path("results").rglob(".*"))


def span(task):
    begun = time.monotonic()
    time.sleep(0.2)
    return begun, time.monotonic()


def test_tasks_that_do_not_fit_together_take_turns():
    ended = in_parallel(span, [0.6, 0.6, 1.5], 3, share=float)
    times = [moment for _, times in ended for moment in times]
    assert len(times) == 6
    assert times == sorted(times)


class Screen(io.StringIO):
    """A terminal that tells when it has shown some words."""

    def __init__(self, words):
        super().__init__()
        self.words, self.shown = words, threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        if self.words in text:
            self.shown.set()
        return super().write(text)


def test_a_terminal_shows_the_stage_even_while_nothing_reports(
    picture_file, monkeypatch
):
    screen = Screen("starting (scan.png)")
    monkeypatch.setattr(progress, "_DELAY", 0.01)
    monkeypatch.setattr(sys, "stderr", screen)
    with progress.stages(picture_file.name):
        assert screen.shown.wait(30)
    assert screen.getvalue().endswith(" \r")  # the line is wiped


def test_a_pipe_gets_no_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_DELAY", 0)
    with progress.stages("a"), progress.counting(2, "image") as advance:
        advance()
    assert capsys.readouterr().err == ""


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="no pseudo-terminals")
@pytest.mark.parametrize(
    ("command", "words"),
    [(["in/scan.png"], "segmenting, pass"), (["in", "--labels-only"], "0/1")],
)
def test_the_command_shows_progress_on_a_terminal_of_no_size(
    picture_file, monkeypatch, command, words
):
    screen, step = Screen(words), MBO.step
    ends = os.openpty()  # a new one has 0 rows and 0 columns

    def slow_step(solver):
        assert screen.shown.wait(30)
        return step(solver)

    monkeypatch.setattr(screen, "fileno", lambda: ends[1])
    monkeypatch.setattr(MBO, "step", slow_step)
    monkeypatch.setattr(progress, "_DELAY", 0.01)
    monkeypatch.setattr(progress, "_TICK", 0.01)
    monkeypatch.setattr(sys, "stderr", screen)
    try:
        assert main(command) == 0
    finally:
        for end in ends:
            os.close(end)
    assert screen.shown.is_set()
