# SPDX-License-Identifier: BSD-3-Clause
"""One image, from its file to its folder of results."""

from collections.abc import Callable, Iterable
from pathlib import Path

from lcv.errors import InputError
from lcv.runs import ipol_report, record
from lcv.runs.folder import replacing
from lcv.runs.outputs import outputs
from lcv.runs.run import compute
from lcv.runs.settings import Settings
from lcv.threads import one_blas_thread


@one_blas_thread()
def process(
    image: Path,
    folder: Path,
    settings: Settings,
    for_ipol: bool = False,
    keep: Iterable[Path] = (),
    checkpoint: Callable[[], None] | None = None,
) -> record.Record:
    """Segment ``image`` into ``folder``, sparing the files in ``keep``."""
    sides = [Path(path) for path in (settings.mask, settings.init) if path]
    with replacing(folder, [image, *sides, *keep]) as stage:
        run = compute(image, settings, checkpoint)
        sizes = {}
        for name, content in outputs(run, for_ipol):
            sizes[name] = (stage / name).write_bytes(content)
            if checkpoint:
                checkpoint()
        if for_ipol:
            (stage / "algo_info.txt").write_bytes(ipol_report.algo_info(run))
        made = record.describe(run, sizes)
        (stage / record.NAME).write_bytes(record.dump(made))
    return made


def explain(error: Exception) -> str:
    """Any failure of a run as one line for the user."""
    if isinstance(error, MemoryError):
        return "not enough memory; crop or shrink the image, or lower --jobs"
    text = " ".join(str(error).split())
    if isinstance(error, InputError | OSError):
        return text
    return f"internal fault, please report it ({type(error).__name__}: {text})"
