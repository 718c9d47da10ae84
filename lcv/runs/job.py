# SPDX-License-Identifier: BSD-3-Clause
"""One image, from its file to its folder of results."""

from collections.abc import Iterable
from pathlib import Path

from lcv.core.messages import Message, Option, in_python
from lcv.core.threads import one_blas_thread
from lcv.errors import InputError
from lcv.runs.output.files import Files, outputs
from lcv.runs.output.folder import replacing, taken_names
from lcv.runs.output.lock import OTHER_FOLDER
from lcv.runs.record import write
from lcv.runs.run import Run, Watcher, compute
from lcv.runs.settings import Settings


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
    """Segment ``image`` into ``folder``, sparing the files in ``keep``.

    The warnings keep their parts in the record that is returned. The file
    has them in the words of ``front``.
    """
    files = [Path(path) for path in settings.of_role("file").values() if path]
    with replacing(folder, [image, *files, *keep]) as stage:
        run = compute(image, settings, watch)
        sizes, taken = {}, taken_names(folder)
        for name, content in outputs(run, front.on_ipol):
            if name in taken:
                run.warnings.append(_name_taken(name))
                continue
            sizes[name] = (stage / name).write_bytes(content)
            if watch:
                watch(f"wrote {name}")
        for name, content in front.files(run):
            (stage / name).write_bytes(content)
        record = write.describe(run, sizes)
        (stage / write.NAME).write_bytes(write.dump(record, front.word))
    return record


def _name_taken(name: str) -> Message:
    cause = (
        f"{name} was not written, since the folder has another file of that "
        "name"
    )
    return Message("name-taken", cause, "move it", OTHER_FOLDER)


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
