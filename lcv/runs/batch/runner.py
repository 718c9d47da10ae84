# SPDX-License-Identifier: BSD-3-Clause
"""Run the members of a batch in parallel, and write its summary."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from lcv.core.messages import Flag, Message
from lcv.runs.batch import summary
from lcv.runs.batch.members import OBJECTS, SUMMARY, Member
from lcv.runs.batch.workers import in_parallel
from lcv.runs.job import Front, explain, process
from lcv.runs.memory import estimate, free
from lcv.runs.output import folder as output
from lcv.runs.output.lock import locked
from lcv.runs.record import replay, write

_KILLED = Message(
    "killed",
    "its process was killed, perhaps for lack of memory",
    ("lower ", Flag("jobs")),
)


def run_batch(
    members: Sequence[Member],
    out: Path,
    front: Front,
    jobs: int | None,
    resume: bool,
    on_end: Callable[[], object],
) -> list[Member]:
    """Each member with its record or its error; one failure stops no other."""
    write.file_checksums(members[0].settings)  # a missing mask fails them all
    # The pages of a file are taken to need the same memory.
    firsts = {m.image: m.settings for m in reversed(members)}
    room = max(free.on_machine(), 1)
    shares = {k: estimate.for_worker(k, s) / room for k, s in firsts.items()}
    inputs: dict[Path, list[Path]] = {m.folder.resolve(): [] for m in members}
    for image in filter(os.path.isfile, firsts):
        inputs.get(image.resolve().parent, []).append(image)
    work = partial(_run, front, resume, {k: v for k, v in inputs.items() if v})
    ended = {m.folder: replace(m, error=front.word(_KILLED)) for m in members}
    with output.writing(out), locked(out):
        # An earlier summary goes first, so that a killed batch looks undone.
        output.write_own(out / SUMMARY, b"")
        (out / SUMMARY).unlink()
        output.clear_joint(out / OBJECTS, members[0].settings.measure)
        running = in_parallel(work, members, jobs, lambda m: shares[m.image])
        try:
            with closing(running):
                for member, answer in running:
                    ended[member.folder] = answer or ended[member.folder]
                    on_end()
        finally:
            for member in members:
                output.sweep(member.folder)
        done = [member for member in ended.values() if member.record]
        measured = all(m.record and m.record.get("objects") for m in done)
        if done and measured and not os.path.lexists(out / OBJECTS):
            output.write_whole(out / OBJECTS, summary.objects(done))
        output.write_whole(out / SUMMARY, summary.table(ended.values()))
    return list(ended.values())


def _run(
    front: Front,
    resume: bool,
    inputs: Mapping[Path, list[Path]],
    member: Member,
) -> Member:
    """``inputs`` has the batch's images that lie in each folder of results."""
    image, folder, settings = member.image, member.folder, member.settings
    try:
        if resume and (done := replay.finished(folder, image, settings)):
            return replace(member, record=done, skipped=True)
        keep = inputs.get(folder.resolve(), ())
        record = process(image, folder, settings, front, keep)
    except Exception as error:
        return replace(member, error=front.word(explain(error)))
    return replace(member, record=record)
