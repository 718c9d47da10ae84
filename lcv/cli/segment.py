# SPDX-License-Identifier: BSD-3-Clause
"""``lcv [IMAGE ...]``: one image, a batch or a replay."""

import os
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from lcv import ipol
from lcv.cli import flags, progress, report
from lcv.cli.terminal import Terminal, flag, printable
from lcv.errors import InputError
from lcv.form import ddl
from lcv.form.presets import SAMPLES, sample_path
from lcv.methods import OPTIONS
from lcv.runs.job import process
from lcv.runs.record import read, replay
from lcv.runs.record.write import Record
from lcv.runs.settings import RUN_OPTIONS, Settings, choose, from_values

_NOT_WITH_EACH_PAGE = ("page", "frame", "stack", "replay", "ipol")


def main(argv: list[str]) -> int:
    """Return 0, or 1 if some images of a batch failed."""
    args = flags.parser().parse_intermixed_args(argv)
    args.stack = True if args.stacks else None
    args.out = args.out or Path("." if args.ipol else "results")
    given = {k: value for k, value in vars(args).items() if value is not None}
    _check_together(args, given)
    images = [Path(name) for name in args.stacks or args.images]
    if args.replay:
        _replay(args, given, images)
        return 0
    if not images:
        default = next(iter(SAMPLES))
        name = given.setdefault("preset", default)
        images = [sample_path(name if name in SAMPLES else default)]
    values = {k: value for k, value in given.items() if k not in ddl.controls()}
    if args.tol is not None:
        values["tol"] = ddl.number("tol", args.tol)
    if args.spacing is not None:
        sizes = args.spacing.split(",")
        values["spacing"] = [ddl.number("spacing", size) for size in sizes]
    values = choose(given, form=args.ipol, bounded=args.ipol) | values
    settings = from_values(values)
    if args.each_page or _are_several(images, settings):
        return _batch(args, images, settings)
    _one(args, images[0], settings, values)
    return 0


def _mistake(cause: str, *cures: str) -> InputError:
    return InputError(cause, *cures, code="bad-command")


def _check_together(args: Namespace, given: dict[str, Any]) -> None:
    files = [given.get(k) for k, o in RUN_OPTIONS.items() if o.role == "file"]
    if "" in (*args.images, *(args.stacks or ()), *files):
        raise _mistake("a file name is empty", "check the command")
    if args.stack and args.images:
        cure = f"drop {args.images[0]!r}"
        raise _mistake("--stack reads its folder as the image", cure)
    if args.stack and "frame" in given:
        raise _mistake("a stack has no time points", "drop --frame")
    for name in _NOT_WITH_EACH_PAGE:
        if args.each_page and name in given:
            raise _mistake(f"--each-page and --{name} clash", "drop one")


def _are_several(images: list[Path], settings: Settings) -> bool:
    return len(images) > 1 or (os.path.isdir(images[0]) and not settings.stack)


def _one(
    args: Namespace, image: Path, settings: Settings, values: dict[str, Any]
) -> Record | None:
    """Run one image and return its record, unless it was done already."""
    if args.resume and (done := replay.finished(args.out, image, settings)):
        report.earlier_release([done])
        print(printable(f"{image.name}: already done in {args.out}"))
        return None
    terminal = Terminal(settings.suggest)
    front = ipol.Form(values, on_ipol=True) if args.ipol else terminal
    with progress.stages(image.name) as watch:
        record = process(image, args.out, settings, front, watch=watch)
    report.one_run(record, args.out, front)
    return record


def _replay(args: Namespace, given: dict[str, Any], images: list[Path]) -> None:
    changes = {k: given[k] for k in RUN_OPTIONS if k in given}
    for name in given:
        is_fixed = name in changes and RUN_OPTIONS[name].role == "result"
        if is_fixed or name in (*OPTIONS, *ddl.controls()):
            cause = "--replay takes every parameter from its file"
            raise _mistake(cause, f"drop {flag(name)}")
    if not images:
        raise _mistake("--replay needs the image: --replay run.json IMAGE")
    old, settings = read.load(args.replay)
    settings = replace(settings, **changes)
    if _are_several(images, settings):
        raise _mistake("--replay repeats one run", "name one image file")
    other_files = list(replay.other_files(old, images[0], settings))
    report.warn([*other_files, *replay.other_method(old)])
    new = _one(args, images[0], settings, settings.options)
    if new and not other_files:
        report.warn(replay.other_outcome(old, new))


def _batch(args: Namespace, paths: list[Path], settings: Settings) -> int:
    # Only a batch should wait for multiprocessing to load.
    from lcv.runs.batch.members import gather, members
    from lcv.runs.batch.runner import run_batch

    if args.ipol:
        raise _mistake("--ipol takes one image file, not several")
    passed: Mapping[Path, str] = {}
    with progress.stages("the batch"):
        if settings.stack:
            images = list(dict.fromkeys(map(Path.absolute, paths)))
        else:
            images, passed = gather(paths, args.out)
        runs = list(members(images, args.out, settings, args.each_page))
    report.passed_over(passed)
    if not images:
        raise InputError(
            f"there is no image directly inside {str(paths[0])!r}",
            "name the files, or the folder that holds them",
            code="no-images",
        )
    front = Terminal(settings.suggest)
    with progress.counting(len(runs), "image") as advance:
        runs = run_batch(runs, args.out, front, args.jobs, args.resume, advance)
    report.batch(runs, len(passed), args.out, front)
    return 1 if any(run.record is None for run in runs) else 0
