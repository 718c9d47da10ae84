# SPDX-License-Identifier: BSD-3-Clause
"""``lcv [IMAGE ...]``: one image, a batch or a replay."""

import os
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from lcv.cli import flags, progress, report
from lcv.cli.terminal import Parser, printable, tell
from lcv.errors import InputError
from lcv.ipol import ddl
from lcv.ipol.presets import SAMPLES, sample_path
from lcv.runs.job import process
from lcv.runs.record import read as stored
from lcv.runs.record import replay
from lcv.runs.record.write import Record
from lcv.runs.settings import Settings, choose, from_values
from lcv.runs.wording import Form

_NOT_WITH_EACH_PAGE = ("page", "frame", "stack", "replay", "ipol")
_FIXED_BY_A_RECORD = ("tol", "spacing", "page", "frame", "channel")


def main(argv: list[str]) -> int:
    """Return 0, or 1 if some images of a batch failed."""
    args = flags.parser().parse_intermixed_args(argv)
    _check_together(args)
    given = {
        key.removeprefix(flags.PARAM): text
        for key, text in vars(args).items()
        if key.startswith(flags.PARAM) and text is not None
    }
    images = [Path(name) for name in args.stack or args.images]
    out = args.out or Path("." if args.ipol else "results")
    if args.replay:
        _replay(args, given, images, out)
        return 0
    if not images:
        default = next(iter(SAMPLES))
        name = given.setdefault("preset", default)
        images = [sample_path(name if name in SAMPLES else default)]
    values = choose(given, form=args.ipol, bounded=args.ipol)
    settings = _settings(args, values)
    if args.each_page or _are_several(images, settings):
        return _batch(args, images, out, settings)
    _one(args, images[0], out, settings, values)
    return 0


def ipol_folder(argv: list[str]) -> Path:
    """Where a refusal goes, even if the other flags cannot be parsed."""
    parser = Parser(add_help=False)
    parser.add_argument("--out", nargs="?")
    return Path(parser.parse_known_args(argv)[0].out or ".")


def _check_together(args: Namespace) -> None:
    if "" in (*args.images, *args.stack, args.mask, args.init):
        raise InputError("a file name is empty; check the command")
    if args.stack and args.images:
        raise InputError(
            f"--stack reads its folder as the image; drop {args.images[0]!r}"
        )
    if args.stack and args.frame is not None:
        raise InputError("a stack has no time points; drop --frame")
    for name in _NOT_WITH_EACH_PAGE if args.each_page else ():
        value = getattr(args, name)
        if value or type(value) is int:  # page 0 is given too
            raise InputError(f"--each-page and --{name} clash; drop one")


def _are_several(images: list[Path], settings: Settings) -> bool:
    return len(images) > 1 or (os.path.isdir(images[0]) and not settings.stack)


def _file_options(args: Namespace) -> dict[str, Any]:
    """The given flags that a replay may change too, as when files move."""
    found = {
        "mask": args.mask and os.path.abspath(args.mask),
        "init": args.init and os.path.abspath(args.init),
        "stack": bool(args.stack),
        "max_pixels": args.max_pixels,
        "labels_only": args.labels_only,
        "measure": args.measure,
    }
    return {name: value for name, value in found.items() if value}


def _settings(args: Namespace, values: dict[str, Any]) -> Settings:
    if args.tol is not None:
        values["tol"] = ddl.number("tol", args.tol)
    if args.spacing is not None:
        sizes = args.spacing.split(",")
        values["spacing"] = [ddl.number("spacing", size) for size in sizes]
    part = {"page": args.page, "frame": args.frame, "channel": args.channel}
    return from_values(values, **part, **_file_options(args))


def _one(
    args: Namespace,
    image: Path,
    out: Path,
    settings: Settings,
    values: dict[str, Any],
) -> Record | None:
    """Run one image and return its record, unless it was done already."""
    if args.resume and (done := replay.finished(out, image, settings)):
        report.earlier_release([done])
        print(printable(f"{image.name}: already done in {out}"))
        return None
    form = Form(values, on_ipol=True) if args.ipol else None
    with progress.stages(image.name) as watch:
        made = process(image, out, settings, form, watch=watch)
    report.one_run(made, out)
    return made


def _replay(
    args: Namespace, given: dict[str, str], images: list[Path], out: Path
) -> None:
    fixed = [k for k in _FIXED_BY_A_RECORD if getattr(args, k) is not None]
    if clashes := [*given, *fixed]:
        raise InputError(
            f"--replay takes every parameter from its file; drop --{clashes[0]}"
        )
    if not images:
        raise InputError("--replay needs the image: --replay run.json IMAGE")
    old, settings = stored.load(args.replay)
    settings = replace(settings, **_file_options(args))
    if _are_several(images, settings):
        raise InputError("--replay repeats one run; name one image file")
    other_files = list(replay.other_files(old, images[0], settings))
    for warning in (*other_files, *replay.other_method(old)):
        tell(f"warning: {warning}")
    made = _one(args, images[0], out, settings, settings.options)
    if made and not other_files:
        for warning in replay.other_outcome(old, made):
            tell(f"warning: {warning}")


def _batch(
    args: Namespace, paths: list[Path], out: Path, settings: Settings
) -> int:
    from lcv.runs.batch.members import gather, members
    from lcv.runs.batch.runner import run_batch

    if args.ipol:
        raise InputError("--ipol takes one image file, not several")
    passed: dict[Path, str] = {}
    with progress.stages("the batch"):
        if settings.stack:
            images = list(dict.fromkeys(map(Path.absolute, paths)))
        else:
            images, passed = gather(paths, out)
        runs = list(members(images, out, settings, args.each_page))
    report.passed_over(passed)
    if not images:
        raise InputError(
            f"there is no image directly inside {str(paths[0])!r}; name the "
            "files, or the folder that holds them"
        )
    with progress.counting(len(runs), "image") as advance:
        outcomes = run_batch(runs, out, args.jobs, args.resume, advance)
    report.batch(outcomes, len(passed), out)
    return 1 if any(outcome.record is None for outcome in outcomes) else 0
