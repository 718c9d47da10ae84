# SPDX-License-Identifier: BSD-3-Clause
"""What all commands share: a parser that raises, and safe messages."""

import argparse
import sys
from collections.abc import Callable
from typing import Any, NoReturn

from lcv.errors import InputError


class Parser(argparse.ArgumentParser):
    """Reports a mistake as one line. Flags cannot be abbreviated, so that a
    new flag never changes the meaning of an old command."""

    def __init__(self, command: str = "", **options: Any) -> None:
        name = f"lcv {command}".strip()
        super().__init__(name, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def whole(low: int, high: int | None = None) -> Callable[[str], int]:
    """An argument type for a whole number within bounds."""

    def parse(text: str) -> int:
        try:
            value = float(text)
        except ValueError:
            value = low - 1.0
        if value.is_integer() and low <= value <= (high or value):
            return int(value)
        span = f"from {low} to {high}" if high else f"of at least {low}"
        raise argparse.ArgumentTypeError(
            f"must be a whole number {span}, not {text!r}"
        )

    return parse


def printable(text: str) -> str:
    """``text`` with control characters spelled out, as in a file's name."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def tell(message: str) -> None:
    """Print one line on standard error."""
    print(printable(f"lcv: {message}"), file=sys.stderr)
