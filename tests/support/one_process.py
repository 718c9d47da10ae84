# SPDX-License-Identifier: BSD-3-Clause
"""Batches without workers, which take a second each to start."""


def in_this_process(work, tasks, jobs, share):
    yield from ((task, work(task)) for task in tasks)


def without_workers(monkeypatch):
    monkeypatch.setattr("lcv.runs.batch.runner.in_parallel", in_this_process)
