# SPDX-License-Identifier: BSD-3-Clause
"""Keep the decoding libraries from talking to the user.

Each context undoes its own change only, and leaves the standard error stream
alone, so other threads go on printing, logging and warning as usual.
"""

import ctypes
import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_LIBRARIES = re.compile(r"(PIL|tifffile|imagecodecs|nibabel|pydicom)(\.|$)")
_LIBTIFF_HANDLER = ctypes.CFUNCTYPE(
    None, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p
)
# A library has one logger, and libtiff one error handler, for all threads.
_LOCK = threading.RLock()
_thread = threading.local()


@contextmanager
def quiet_warnings() -> Iterator[None]:
    """Ignore the warnings of the decoding libraries."""
    # warnings.catch_warnings swaps the whole list of filters, and two
    # threads that overlap in it leave the wrong list behind.
    filters: Any = warnings.filters
    rule = ("ignore", None, Warning, _LIBRARIES, 0)
    filters.insert(0, rule)
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(rule)


@contextmanager
def logged_errors(logger_name: str) -> Iterator[list[str]]:
    """Hold back what a library logs in this thread, and collect its errors."""
    errors: list[str] = []
    reader = threading.get_ident()

    def hold_back(record: logging.LogRecord) -> bool:
        if threading.get_ident() != reader:
            return True
        if record.levelno >= logging.ERROR:
            errors.append(record.getMessage())
        return False

    logger = logging.getLogger(logger_name)
    with _LOCK:
        logger.addFilter(hold_back)
        try:
            yield errors
        finally:
            logger.removeFilter(hold_back)


@_LIBTIFF_HANDLER
def _on_libtiff_error(_module: int, template: bytes, _values: int) -> None:
    getattr(_thread, "errors", []).append(template.decode("ascii", "replace"))


@contextmanager
def libtiff_errors() -> Iterator[list[str]]:
    """Collect the errors that Pillow's libtiff would print from C.

    Some of them, such as a bad fax code, are reported in no other way. Where
    Pillow is linked statically the handler is out of reach and the list
    stays empty.
    """
    from PIL import Image

    errors: list[str] = []
    try:
        set_handler = ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler
    except (AttributeError, OSError):
        set_handler = None
    if set_handler is None:
        yield errors
        return
    set_handler.argtypes = [ctypes.c_void_p]
    set_handler.restype = ctypes.c_void_p
    with _LOCK:
        _thread.errors = errors
        previous = set_handler(_on_libtiff_error)
        try:
            yield errors
        finally:
            set_handler(previous)
            del _thread.errors
