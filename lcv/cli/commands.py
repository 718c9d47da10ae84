# SPDX-License-Identifier: BSD-3-Clause
"""Pick the command, and turn any failure into one line and an exit code."""

import io
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from lcv import ipol
from lcv.cli import segment
from lcv.cli.flags import COMMANDS
from lcv.cli.terminal import Parser, Terminal, tell
from lcv.core.threads import one_blas_thread
from lcv.errors import InputError
from lcv.runs.job import explain
from lcv.runs.memory.free import check_limits


@one_blas_thread()
def run(args: list[str]) -> int:
    """Run a command, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        check_limits()
        if args and args[0] in COMMANDS:
            return import_module(f"lcv.cli.{args[0]}").main(args[1:])
        return segment.main(args)
    except Exception as error:
        tell(f"error: {Terminal().word(explain(error))}")
        if not isinstance(error, InputError | MemoryError | OSError):
            return 1  # our own fault, which IPOL's editors should hear of
        if "--ipol" in args:
            parser = Parser(add_help=False)  # the other flags may be at fault
            parser.add_argument("--out", nargs="?")
            with suppress(InputError):
                folder = parser.parse_known_args(args)[0].out or "."
                ipol.refuse(Path(folder), explain(error))
                return 0
        return 2
