# SPDX-License-Identifier: BSD-3-Clause
"""The command line."""

import os
import sys
from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    """Run the program ``lcv``.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after ``lcv``. The default is ``sys.argv[1:]``.

    Returns
    -------
    int
        The exit code: 0 on success, 2 for bad input, 130 after Ctrl-C, and 1
        if an image of a batch, a check or the program itself failed. An error
        is printed as one line on standard error.

    Raises
    ------
    SystemExit
        After ``--help`` or ``--version``.

    Examples
    --------
    >>> import tempfile, lcv.cli
    >>> with tempfile.TemporaryDirectory() as out:  # doctest: +ELLIPSIS
    ...     lcv.cli.main(["--preset", "cells", "--labels-only", "--out", out])
    cells.png: converged after ... passes; results are in ...
    0
    """
    if argv is None:  # BLAS gets one thread, and reserves memory for each
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
    try:
        from lcv.runs.interrupts import interrupts_deferred

        with interrupts_deferred():  # NumPy would turn one into an ImportError
            from lcv.cli.commands import run
        return run(list(sys.argv[1:] if argv is None else argv))
    except KeyboardInterrupt:
        print("lcv: interrupted", file=sys.stderr)
        return 130  # the shell's code for SIGINT
    except Exception as error:  # short of memory, an import raises anything
        cause = f"cannot load ({error.__cause__ or error!r})"
        print(f"lcv: error: {cause}; is memory short?", file=sys.stderr)
        return 1
