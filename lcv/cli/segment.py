# SPDX-License-Identifier: BSD-3-Clause
"""``lcv [IMAGE ...]``: one image, a batch or a replay."""

import os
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
from lcv.runs.output.folder import is_joint, name_taken
from lcv.runs.record import read, replay
from lcv.runs.record.write import Record
from lcv.runs.settings import RUN_OPTIONS, Settings, choose, from_values

_CLASHES = {
    "each_page": ("page", "frame", "stack", "replay", "ipol"),
    "stack": ("frame", "level", "position"),
}
_Flags = dict[str, Any]


def main(argv: list[str]) -> int:
    """Return 0, or 1 if some images of a batch failed."""
    given = vars(flags.parser().parse_intermixed_args(argv))
    given.setdefault("out", Path("." if "ipol" in given else "results"))
    if "replay" in given:
        _replay(given, _images(given))
        return 0
    images, settings, values = asked(given)
    if "each_page" in given or _are_several(images, settings):
        return _batch(given, images, settings)
    if "ipol" in given:
        settings = ipol.affordable(settings, images[0])
    _one(given, images[0], settings, values)
    return 0


def asked(given: _Flags) -> tuple[list[Path], Settings, dict[str, Any]]:
    """The images, the settings and the controls' values that flags ask for."""
    if not (images := _images(given)):
        default = next(iter(SAMPLES))
        name = given.setdefault("preset", default)
        images = [sample_path(name if name in SAMPLES else default)]
    if "strokes" in given or "guide" in given:
        given.setdefault("method", "guided")
    values = choose(given, form="ipol" in given, bounded="ipol" in given)
    if "tol" in given:
        values["tol"] = ddl.number("tol", given["tol"])
    if given.get("spacing", "")[-1:].isalpha():  # it ends in a unit
        values["pixel_size"] = given["spacing"]
    elif "spacing" in given:
        if len(sizes := given["spacing"].split(",")) == 1:
            cures = "add its unit, as in 0.5um", "give one for each axis"
            raise _mistake("--spacing is one bare number", *cures)
        values["spacing"] = [ddl.number("spacing", size) for size in sizes]
    return images, from_values(values, **_run_options(given)), values


def _run_options(given: _Flags) -> _Flags:
    """The run's own options, but for controls, whose text ``choose`` reads."""
    names = RUN_OPTIONS.keys() - ddl.controls().keys()
    return {name: given[name] for name in names if name in given}


def _mistake(cause: str, *cures: str) -> InputError:
    return InputError(cause, *cures, code="bad-command")


def _images(given: _Flags) -> list[Path]:
    """The inputs named, unless the flags about them clash."""
    if "stacks" in given:
        given["stack"] = True
    if "stack" in given and given["images"]:
        cure = f"drop {str(given['images'][0])!r}"
        raise _mistake("--stack reads its folder as the image", cure)
    for name, others in _CLASHES.items():
        if name in given and (both := [k for k in others if k in given]):
            raise _mistake(f"{flag(name)} and --{both[0]} clash", "drop one")
    return given.get("stacks") or given["images"]


def _are_several(images: list[Path], settings: Settings) -> bool:
    return len(images) > 1 or (os.path.isdir(images[0]) and not settings.stack)


def _one(
    given: _Flags, image: Path, settings: Settings, values: dict[str, Any]
) -> Record | None:
    """Run one image and return its record, unless it was done already."""
    out = given["out"]
    if "resume" in given and (done := replay.finished(out, image, settings)):
        report.earlier_release([done])
        print(printable(f"{image.name}: already done in {out}"))
        return None
    terminal = Terminal(settings.suggest)
    front = ipol.Form(values, on_ipol=True) if "ipol" in given else terminal
    with progress.stages(image.name) as watch:
        record = process(image, out, settings, front, watch=watch)
    report.one_run(record, out)
    return record


def _replay(given: _Flags, images: list[Path]) -> None:
    changes = _run_options(given)
    for name in given:
        is_fixed = name in changes and RUN_OPTIONS[name].role == "result"
        if is_fixed or name in (*OPTIONS, *ddl.controls()):
            cause = "--replay takes every parameter from its file"
            raise _mistake(cause, f"drop {flag(name)}")
    if not images:
        raise _mistake("--replay needs the image: --replay run.json IMAGE")
    old, settings = read.load(given["replay"])
    settings = replay.as_recorded(old, given["replay"].parent, settings)
    settings = replace(settings, **changes)
    if _are_several(images, settings):
        raise _mistake("--replay repeats one run", "name one image file")
    other_files = list(replay.other_files(old, images[0], settings))
    report.warn([*other_files, *replay.method_change(old)[1]])
    new = _one(given, images[0], settings, settings.options)
    if new and not other_files:
        report.warn(replay.other_outcome(old, new))


def _batch(given: _Flags, paths: list[Path], settings: Settings) -> int:
    # Only a batch should wait for multiprocessing to load.
    from lcv.runs.batch.members import OBJECTS, gather, members
    from lcv.runs.batch.runner import run_batch

    if "ipol" in given:
        raise _mistake("--ipol takes one image file, not several")
    out, jobs, passed = given["out"], given.get("jobs"), dict[Path, Any]()
    with progress.stages("the batch"):
        if settings.stack:
            images = list(dict.fromkeys(map(Path.absolute, paths)))
        else:
            images, passed = gather(paths, out)
        runs = list(members(images, out, settings, "each_page" in given))
    report.passed_over(passed)
    if not images:
        raise InputError(
            f"there is no image directly inside {str(paths[0])!r}",
            "name the files, or the folder that holds them",
            code="no-images",
        )
    if settings.strokes and len(images) > 1:
        cure = "run that one alone, then give its guide.npz to --guide"
        raise _mistake("strokes belong to one image", cure)
    front = Terminal(settings.suggest)
    with progress.counting(len(runs), "image") as advance:
        runs = run_batch(runs, out, front, jobs, "resume" in given, advance)
    table = out / OBJECTS
    if settings.measure and table.exists() and not is_joint(table):
        report.warn([front.word(name_taken(OBJECTS))])
    report.batch(runs, len(passed), out)
    return 1 if any(run.record is None for run in runs) else 0
