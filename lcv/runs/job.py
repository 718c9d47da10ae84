# SPDX-License-Identifier: BSD-3-Clause
"""One image, from its file to its folder of results."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from lcv.core.messages import Message, Option, in_python
from lcv.core.threads import one_blas_thread
from lcv.errors import InputError
from lcv.reader import ImageFile
from lcv.result import Segmentation
from lcv.runs.output.files import Files, measurements, outputs
from lcv.runs.output.folder import name_taken, replacing, taken_names
from lcv.runs.record import write
from lcv.runs.run import Run, Watcher, compute
from lcv.runs.settings import RUN_OPTIONS, Settings


class Front:
    """Where a run is asked for: the terminal, IPOL's form or the page."""

    #: Whether the image went through IPOL's converter.
    on_ipol = False
    #: What is advised when none of a message's cures can be followed here.
    last_resort = ""

    def spell(self, option: Option) -> str | None:
        """An option in this front's words; None if it cannot be set here."""
        return in_python(option)

    def word(self, message: str) -> str:
        """A message as it is shown here. Plain text stays as it is."""
        if isinstance(message, Message):
            return message.spelled(self.spell, self.last_resort)
        return message

    def files(self, run: Run) -> Files:
        """The files that only this front needs."""
        yield from ()


@one_blas_thread()
def process(
    image: Path,
    folder: Path,
    settings: Settings,
    front: Front,
    keep: Iterable[Path] = (),
    watch: Watcher | None = None,
) -> write.Record:
    """Segment ``image`` into ``folder``, sparing the files in ``keep``."""
    files = [Path(path) for path in settings.of_role("file").values() if path]
    # The stored strokes and guide may be inputs, since they are stored again.
    files = [file for file in files if file.name not in write.COPY_NAMES]
    run = partial(compute, image, settings, watch)
    return _store(run, folder, [image, *files, *keep], front, watch)


def save(result: Segmentation, folder: str | Path) -> None:
    """Write the files of a result that no file's run made."""
    options = {k: v for k, v in result.parameters.items() if v is not None}
    rules: dict[str, Any] = {
        name: value if value is True else str(value)
        for name, value in result.selection.items()
        if name in RUN_OPTIONS
    }
    settings = Settings(options, compare=False, measure=True, **rules)
    image, warnings = ImageFile(result.image), list(result.warnings)
    run = partial(Run, "array", settings, image, result, warnings)
    _store(run, Path(folder), [], Front(), None)


def _store(
    make_run: Callable[[], Run],
    folder: Path,
    inputs: list[Path],
    front: Front,
    watch: Watcher | None,
) -> write.Record:
    """The folder is held first, so that no long run is made in vain."""
    with replacing(folder, inputs) as stage:
        run, sizes, taken = make_run(), {}, taken_names(folder)
        measured, counts = dict[str, bytes](), None
        if run.settings.measure:
            with suppress(MemoryError):  # told below, once the rest is safe
                measured, counts = measurements(run)
        others = outputs(run, front.on_ipol, front.word)
        for name, content in chain(measured.items(), others):
            if name in taken:
                run.warnings.append(name_taken(name))
                continue
            sizes[name] = (stage / name).write_bytes(content)
            if watch:
                watch(f"wrote {name}")
        for name, content in front.files(run):
            (stage / name).write_bytes(content)
        record = write.store(run, stage, sizes, counts, front.word)
    if run.settings.measure and not counts:
        cause = "the labels are saved, but memory ran out while measuring"
        cures = "free more memory", "crop the image"
        raise InputError(cause, *cures, code="out-of-memory")
    return record


def explain(error: Exception) -> Message:
    """Any failure of a run as one line for the user."""
    if isinstance(error, InputError):
        return error.message
    if isinstance(error, MemoryError):
        cure = "crop or shrink the image"
        return Message("out-of-memory", "not enough memory", cure)
    text = " ".join(str(error).split())
    if isinstance(error, OSError):
        return Message("system-error", text)
    fault = f"{type(error).__name__}: {text}"
    return Message("internal", f"internal fault, please report it ({fault})")
