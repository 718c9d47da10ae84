# SPDX-License-Identifier: BSD-3-Clause
"""The two text files through which a run speaks to IPOL's server.

The server reads both in its own encoding and shows them as HTML, so they are
ASCII and escaped.
"""

import html
from collections.abc import Iterator
from pathlib import Path

from lcv.core.diagnostics import stayed_on_start
from lcv.rendering.encode import MARK
from lcv.runs.output.folder import FAILURE, write_whole, writing
from lcv.runs.output.panels import ending
from lcv.runs.run import Run
from lcv.runs.wording import Form


def _line(text: str) -> bytes:
    text = html.escape(" ".join(text.split()), quote=False)
    return text.encode("ascii", "xmlcharrefreplace") + b"\n"


def algo_info(run: Run, form: Form) -> bytes:
    """The values that the DDL's results read as ``info.<name>``.

    The archive lists them too, so a value that had no effect is left out.
    """
    result, p = run.result, run.result.parameters
    in_color = result.means.shape[1:] == (3,)
    info = {
        "program": MARK,
        "preset": form.values.get("preset"),
        "phases": p["phases"],
        "lambda": f"{p['lam']:g}",
        **{name: f"{p[name]:g}" for name in ("beta", "dt", "sigma")},
        **{name: p[name] for name in ("objects", "kind", "sensitivity")},
        "color_space": p["color_space"] if in_color else None,
        "rescale": p["rescale"],
        "iterations": result.iterations,
        "status": result.status,
        "ending": ending(result.status, result.iterations),
        "compare": int(run.comparison is not None),
        "cv_stuck": 1 if run.comparison_stuck else None,
        "illumination": None if result.illumination is None else 1,
        "warning": " ".join(_sentences(run, form)) or None,
    }
    lines = (f"{k}={value}" for k, value in info.items() if value is not None)
    return b"".join(map(_line, lines))


def _sentences(run: Run, form: Form) -> Iterator[str]:
    for warning in map(form.word, run.warnings):
        yield f"{warning[0].upper()}{warning[1:]}."
    if run.comparison is None or run.comparison is run.result:
        return
    # Its cures would change the main result. A checkerboard has its caption.
    for doubt in run.comparison.warnings:
        if doubt not in run.warnings and not stayed_on_start([doubt]):
            yield f"In the Chan-Vese comparison, {doubt.partition('; ')[0]}."


def refuse(folder: Path, message: str) -> None:
    """Leave the message that IPOL shows in place of results."""
    with writing(folder):
        write_whole(folder / FAILURE, _line(message))
