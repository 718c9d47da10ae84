# SPDX-License-Identifier: BSD-3-Clause
"""The command line: pick the command, and turn failures into one line."""

import importlib
import io
import sys
from collections.abc import Sequence

from lcv import launch
from lcv.cli import segment
from lcv.cli.terminal import tell
from lcv.core.threads import one_blas_thread
from lcv.errors import InputError
from lcv.ipol import report as ipol_report
from lcv.runs.job import explain
from lcv.runs.wording import Form, Terminal

COMMANDS = ("reproduce", "verify", "serve")


@one_blas_thread()
def main(argv: Sequence[str] | None = None) -> int:
    """Run the program and return its exit code."""
    args = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        launch.loaded()
        if args and args[0] in COMMANDS:
            return importlib.import_module(f"lcv.cli.{args[0]}").main(args[1:])
        return segment.main(args)
    except KeyboardInterrupt:
        tell("interrupted")
        return launch.INTERRUPTED
    except (InputError, MemoryError, OSError) as error:
        tell(f"error: {Terminal().word(explain(error))}")
        if "--ipol" not in args:
            return 2
        try:
            message = Form(on_ipol=True).word(explain(error))
            ipol_report.refuse(segment.ipol_folder(args), message)
        except InputError:
            return 2
        return 0
    except Exception as error:  # our fault, which IPOL's editors should hear of
        tell(f"error: {explain(error)}")
        return 1
