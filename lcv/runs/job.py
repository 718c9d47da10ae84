# SPDX-License-Identifier: BSD-3-Clause
"""One image, from its file to its folder of results."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from lcv.core.threads import one_blas_thread
from lcv.errors import InputError
from lcv.ipol import report as ipol_report
from lcv.runs.output.files import outputs
from lcv.runs.output.folder import replacing, taken_names
from lcv.runs.record import write as record
from lcv.runs.run import Watcher, compute
from lcv.runs.settings import Settings
from lcv.runs.wording import Form, Terminal

_NAME_TAKEN = (
    "{} was not written, since the folder has another file of that name; "
    "move it, or choose another folder with --out"
)


@one_blas_thread()
def process(
    image: Path,
    folder: Path,
    settings: Settings,
    form: Form | None = None,
    keep: Iterable[Path] = (),
    watch: Watcher | None = None,
) -> record.Record:
    """Segment ``image`` into ``folder``, sparing the files in ``keep``.

    A run from a ``form`` also writes ``algo_info.txt``, and has its warnings
    in the words of that form.
    """
    sides = [Path(path) for path in (settings.mask, settings.init) if path]
    with replacing(folder, [image, *sides, *keep]) as stage:
        run = compute(image, settings, watch)
        sizes, taken = {}, taken_names(folder)
        for name, content in outputs(run, bool(form and form.on_ipol)):
            if name in taken:
                warnings = (*run.warnings, _NAME_TAKEN.format(name))
                run = replace(run, warnings=warnings)
                continue
            sizes[name] = (stage / name).write_bytes(content)
            if watch:
                watch(f"wrote {name}")
        if form is not None:
            info = ipol_report.algo_info(run, form)
            (stage / "algo_info.txt").write_bytes(info)
        made = record.describe(run, sizes, form or Terminal(settings.suggest))
        (stage / record.NAME).write_bytes(record.dump(made))
    return made


def explain(error: Exception) -> str:
    """Any failure of a run as one line for the user."""
    if isinstance(error, MemoryError):
        return "not enough memory; crop or shrink the image"
    text = " ".join(str(error).split())
    if isinstance(error, InputError | OSError):
        return text
    return f"internal fault, please report it ({type(error).__name__}: {text})"
