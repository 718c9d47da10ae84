# SPDX-License-Identifier: BSD-3-Clause
"""Many images, each into a subfolder of its own."""

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from lcv.runs.batch import summary
from lcv.runs.batch.members import Member
from lcv.runs.batch.summary import Outcome
from lcv.runs.batch.workers import in_parallel
from lcv.runs.job import explain, process
from lcv.runs.memory import estimate as memory
from lcv.runs.memory import free as free_memory
from lcv.runs.output.folder import sweep, writing
from lcv.runs.output.lock import locked
from lcv.runs.record import replay
from lcv.runs.record import write as record
from lcv.runs.wording import Terminal

_KILLED = "its process was killed, perhaps for lack of memory; lower --jobs"


@dataclass(frozen=True)
class _Task:
    member: Member
    resume: bool
    keep: list[Path]  # the inputs that lie in its folder
    share: float  # of the free memory


def run_batch(
    members: Sequence[Member],
    out: Path,
    jobs: int | None = None,
    resume: bool = False,
    on_end: Callable[[], object] = lambda: None,
) -> list[Outcome]:
    """Process every member, whatever becomes of the others."""
    record.side_checksums(members[0].settings)  # a missing mask fails them all
    tasks, ended = _tasks(members, resume), {}
    with writing(out), locked(out):
        summary.withdraw(out)
        running = in_parallel(_work, tasks, jobs, lambda task: task.share)
        try:
            with closing(running):
                for task, outcome in running:
                    ended[task.member.folder] = outcome
                    on_end()
        finally:
            for member in members:
                sweep(member.folder)
        outcomes = [
            ended[member.folder] or _outcome(member, error=_KILLED)
            for member in members
        ]
        summary.write(out, outcomes)
    return outcomes


def _tasks(members: Sequence[Member], resume: bool) -> list[_Task]:
    residents = defaultdict(list)
    for image in {member.image for member in members}:
        if os.path.isfile(image):
            residents[image.resolve().parent].append(image)
    free = max(free_memory.on_machine(), 1)
    needs: dict[Path, float] = {}  # the pages of a file are taken to be alike
    for member in members:
        if member.image not in needs:
            need = memory.for_worker(member.image, member.settings)
            needs[member.image] = need
    return [
        _Task(m, resume, residents[m.folder.resolve()], needs[m.image] / free)
        for m in members
    ]


def _outcome(
    member: Member,
    made: record.Record | None = None,
    error: str = "",
    skipped: bool = False,
) -> Outcome:
    image, folder, page = member.image, member.folder, member.page
    return Outcome(image, folder, page, made, error, skipped)


def _work(task: _Task) -> Outcome:
    member = task.member
    image, folder, settings = member.image, member.folder, member.settings
    try:
        if task.resume and (done := replay.finished(folder, image, settings)):
            return _outcome(member, done, skipped=True)
        made = process(image, folder, settings, keep=task.keep)
    except Exception as error:
        return _outcome(member, error=Terminal().word(explain(error)))
    return _outcome(member, made)
