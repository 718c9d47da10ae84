# SPDX-License-Identifier: BSD-3-Clause
"""Keep the decoding libraries from talking to the user.

The standard error stream is left alone, so other threads go on printing,
logging and warning as usual.
"""

import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

_LIBRARIES = re.compile(r"(PIL|tifffile|imagecodecs|nibabel|pydicom)(\.|$)")
_IGNORE = ("ignore", None, Warning, _LIBRARIES, 0)
_LOCK = threading.RLock()  # A library has one logger for all threads.


@contextmanager
def quiet(logger_name: str | None) -> Iterator[list[str]]:
    """Hold back warnings and this thread's log, and collect its errors."""
    errors: list[str] = []
    reader = threading.get_ident()

    def hold_back(record: logging.LogRecord) -> bool:
        if threading.get_ident() != reader:
            return True
        if record.levelno >= logging.ERROR:
            errors.append(record.getMessage())
        return False

    # warnings.catch_warnings swaps the whole list of filters, and two
    # threads that overlap in it leave the wrong list behind.
    filters: Any = warnings.filters
    filters.insert(0, _IGNORE)
    try:
        with ExitStack() as undo:
            if logger_name:
                undo.enter_context(_LOCK)
                logger = logging.getLogger(logger_name)
                logger.addFilter(hold_back)
                undo.callback(logger.removeFilter, hold_back)
            yield errors
    finally:
        with suppress(ValueError):
            filters.remove(_IGNORE)
