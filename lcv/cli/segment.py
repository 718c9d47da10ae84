# SPDX-License-Identifier: BSD-3-Clause
"""``lcv [IMAGE ...]``: one image, a batch or a replay."""

import os
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from lcv.cli import flags
from lcv.cli.terminal import Parser, printable, tell
from lcv.errors import InputError
from lcv.ipol import ddl
from lcv.ipol.presets import SAMPLES, sample_path
from lcv.runs import record
from lcv.runs.job import process
from lcv.runs.panel_files import ending
from lcv.runs.settings import Settings, choose, from_values
from lcv.runs.wording import Form


def main(argv: list[str]) -> int:
    """Return 0, or 1 if some images of a batch failed."""
    args = flags.parser().parse_intermixed_args(argv)
    if "" in (*args.images, args.mask, args.init):
        raise InputError("a file name is empty; check the command")
    given = {
        key.removeprefix(flags.PARAM): text
        for key, text in vars(args).items()
        if key.startswith(flags.PARAM) and text is not None
    }
    images = [Path(name) for name in args.images]
    out = args.out or Path("." if args.ipol else "results")
    several = len(images) > 1 or any(map(os.path.isdir, images))
    if several and (args.ipol or args.replay):
        raise InputError("--ipol and --replay take one image file, not several")
    if args.replay:
        settings = _replayed(args, given, images)
        values = settings.options
    else:
        if not images:
            default = next(iter(SAMPLES))
            name = given.setdefault("preset", default)
            images = [sample_path(name if name in SAMPLES else default)]
        values = choose(given, form=args.ipol, bounded=args.ipol)
        settings = _settings(args, values)
    if several:
        return _batch(args, images, out, settings)
    if args.resume and record.finished(out, images[0], settings):
        print(printable(f"{images[0].name}: already done in {out}"))
        return 0
    made = process(
        images[0], out, settings, Form(values, True) if args.ipol else None
    )
    for warning in made["warnings"]:
        tell(f"warning: {warning}")
    how = ending(made["status"], made["iterations"])
    print(printable(f"{images[0].name}: {how}; results are in {out}"))
    return 0


def ipol_folder(argv: list[str]) -> Path:
    """Where a refusal goes, even if the other flags cannot be parsed."""
    parser = Parser(add_help=False)
    parser.add_argument("--out", nargs="?")
    return Path(parser.parse_known_args(argv)[0].out or ".")


def _file_options(args: Namespace) -> dict[str, Any]:
    """The given flags that a replay may change too, as when files move."""
    paths = {"mask": args.mask, "init": args.init}
    found: dict[str, Any] = {
        name: os.path.abspath(path) for name, path in paths.items() if path
    }
    others = {
        "max_pixels": args.max_pixels,
        "labels_only": args.labels_only,
        "measure": args.measure,
    }
    return found | {name: value for name, value in others.items() if value}


def _settings(args: Namespace, values: dict[str, Any]) -> Settings:
    if args.tol is not None:
        values["tol"] = ddl.number("tol", args.tol)
    if args.spacing is not None:
        sizes = args.spacing.split(",")
        values["spacing"] = [ddl.number("spacing", size) for size in sizes]
    return from_values(
        values, page=args.page, channel=args.channel, **_file_options(args)
    )


def _replayed(
    args: Namespace, given: dict[str, str], images: list[Path]
) -> Settings:
    fixed = ("tol", "spacing", "page", "channel")
    clashes = [*given, *(k for k in fixed if getattr(args, k) is not None)]
    if clashes:
        raise InputError(
            f"--replay takes every parameter from its file; drop --{clashes[0]}"
        )
    if not images:
        raise InputError("--replay needs the image: --replay run.json IMAGE")
    old, settings = record.load(args.replay)
    settings = replace(settings, **_file_options(args))
    for name in record.differences(old, images[0], settings):
        tell(
            f"warning: the checksum of the {name} differs from the recorded "
            "one, so this is not the same run"
        )
    return settings


def _batch(
    args: Namespace, paths: list[Path], out: Path, settings: Settings
) -> int:
    from lcv.runs.batch import gather, run_batch

    outcomes = run_batch(gather(paths), out, settings, args.jobs, args.resume)
    failed = [outcome for outcome in outcomes if outcome.record is None]
    for outcome in failed:
        tell(f"failed: {outcome.image}: {outcome.error}")
    warned = sum(bool(o.record and o.record["warnings"]) for o in outcomes)
    skipped = sum(outcome.skipped for outcome in outcomes)
    print(
        f"{len(outcomes) - len(failed) - skipped} done, {skipped} skipped, "
        f"{len(failed)} failed, {warned} with warnings; "
        f"see {printable(str(out / 'summary.csv'))}"
    )
    return 1 if failed else 0
