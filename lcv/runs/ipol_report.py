# SPDX-License-Identifier: BSD-3-Clause
"""The two text files through which a run speaks to IPOL's server.

The server reads both in its own encoding and shows them as HTML, so they are
ASCII and escaped.
"""

import html
from pathlib import Path

from lcv.rendering.encode import MARK
from lcv.runs.folder import FAILURE, write_whole, writing
from lcv.runs.panel_files import ending
from lcv.runs.run import Run


def _line(text: str) -> bytes:
    text = html.escape(" ".join(text.split()), quote=False)
    return text.encode("ascii", "xmlcharrefreplace") + b"\n"


def algo_info(run: Run) -> bytes:
    """The values that the DDL's results read as ``info.<name>``."""
    result, p = run.result, run.result.parameters
    info = {
        "program": MARK,
        "phases": p["phases"],
        "lambda": f"{p['lam']:g}",
        **{name: f"{p[name]:g}" for name in ("beta", "dt", "sigma")},
        "iterations": result.iterations,
        "status": result.status,
        "ending": ending(result.status, result.iterations),
        "compare": int(run.comparison is not None),
    }
    if run.notices:
        sentences = (f"{w[0].upper()}{w[1:]}." for w in run.notices)
        info["warning"] = " ".join(sentences)
    return b"".join(_line(f"{name}={value}") for name, value in info.items())


def refuse(folder: Path, message: str) -> None:
    """Leave the message that IPOL shows in place of results."""
    with writing(folder):
        write_whole(folder / FAILURE, _line(message))
