# SPDX-License-Identifier: BSD-3-Clause
"""Ctrl-C while the program is still loading.

Python imports the package, and so NumPy, before any line of the command line
can catch an interrupt. So this module is imported first. It does nothing in
a program that only uses lcv as a library.
"""

import os
import signal
import sys

INTERRUPTED = 130  # the shell's exit code for SIGINT


def _is_the_program() -> bool:
    """Whether this process is ``lcv``, ``python -m lcv`` or our main.py."""
    script = sys.argv[0] if sys.argv else ""
    if script == "-m":
        return sys.orig_argv[-len(sys.argv)] in ("lcv", "-mlcv")
    top = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    ours = os.path.realpath(script) == os.path.join(top, "main.py")
    return ours or os.path.basename(script) in ("lcv", "lcv.exe")


def _leave(*_: object) -> None:
    os.write(2, b"lcv: interrupted\n")
    os._exit(INTERRUPTED)  # nothing has been written yet


def loaded() -> None:
    """Let Ctrl-C raise ``KeyboardInterrupt`` again."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
if _usual and _is_the_program():
    signal.signal(signal.SIGINT, _leave)
