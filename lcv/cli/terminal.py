# SPDX-License-Identifier: BSD-3-Clause
"""What all commands share: a parser that raises, and the terminal's words."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

from lcv.core.messages import Flag, Option
from lcv.errors import InputError
from lcv.form import ddl
from lcv.form.presets import SUGGEST, as_preset
from lcv.methods import METHODS, OPTIONS
from lcv.runs.job import Front
from lcv.runs.settings import RUN_OPTIONS


@dataclass(frozen=True)
class Terminal(Front):
    """The command line. ``suggested``: the preset "suggest" is in use."""

    suggested: bool = False

    def spell(self, option: Option) -> str | None:
        """The flag of an option, with its values."""
        option = as_preset(option)
        name, values = option.name, option.values
        if self.suggested and option == Option("preset", (SUGGEST,)):
            return None
        has_flag = name in (*OPTIONS, *RUN_OPTIONS, *ddl.controls())
        if not (has_flag or isinstance(option, Flag)):
            return None
        if name == "method":  # a copy of the package may lack some
            values = tuple(value for value in values if value in METHODS)
        if option.values and not values:
            return None
        if values and isinstance(values[0], bool):
            return flag(name if values[0] else f"no_{name}")
        return f"{flag(name)} {' or '.join(map(str, values))}".strip()


def flag(name: str) -> str:
    """The flag of a keyword."""
    return "--" + ddl.name_of(name).replace("_", "-")


class Parser(argparse.ArgumentParser):
    """Reports a mistake as one line. Flags cannot be abbreviated, so that a
    new flag never changes the meaning of an old command."""

    def __init__(self, command: str = "", **options: Any) -> None:
        name = f"lcv {command}".strip()
        super().__init__(name, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        cure = f"see {self.prog} ", Flag("help")
        raise InputError(message, cure, code="bad-command")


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
