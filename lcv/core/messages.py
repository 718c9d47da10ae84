# SPDX-License-Identifier: BSD-3-Clause
"""Errors and warnings as data: a stable code, a cause, and cures.

A cure holds the options that it names as values. So each front spells them
its own way, as flags or as controls, and leaves out a cure that its user
cannot follow. As a string, a message is spelled for a caller in Python.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Option:
    """A keyword of the library, or one of its functions, as "lcv.suggest".

    Any one of ``values`` will do. ``change`` is 1 where the message advises
    to raise the option, and -1 to lower it.
    """

    name: str
    values: tuple[Any, ...] = ()
    change: int = 0


class Flag(Option):
    """An option of a run that the library lacks, such as ``each_page``."""


#: Text, options, or a sequence of both. Text is shown as it is.
Clause = str | Option | tuple["Clause", ...]
#: A front's words for an option, or None if its user cannot set that.
Speller = Callable[[Option], str | None]


def option(name: str, *values: Any) -> Option:
    """The option ``name``, set to one of ``values`` if there are any."""
    return Option(name, values)


def use(name: str, *values: Any) -> Clause:
    """The cure of setting an option."""
    return "use ", Option(name, values)


def increase(name: str) -> Clause:
    """The cure of raising an option."""
    return "raise ", Option(name, change=1)


def decrease(name: str) -> Clause:
    """The cure of lowering an option."""
    return "lower ", Option(name, change=-1)


def in_python(named: Option) -> str | None:
    """The library's words for an option."""
    return None if isinstance(named, Flag) else _keyword(named)


def _keyword(named: Option) -> str:
    values = " or ".join(map(repr, named.values))
    if not values:
        return "lambda" if named.name == "lam" else named.name
    return named.name + (" " if named.name == "method" else "=") + values


class Message(str):
    """One line, "cause; cure, or cure", that keeps its parts.

    Attributes
    ----------
    code : str
        Names the kind of fault. The words may change; the code does not.
    cause : Clause
    cures : tuple of Clause
        Alternatives, the likeliest first.

    Examples
    --------
    >>> message = Message("cycle", "it cycled", increase("dt"), "crop it")
    >>> message, message.code
    ('it cycled; raise dt, or crop it', 'cycle')
    >>> message.spelled(lambda named: f"--{named.name}")
    'it cycled; raise --dt, or crop it'
    """

    code: str
    cause: Clause
    cures: tuple[Clause, ...]

    def __new__(cls, code: str, cause: Clause, *cures: Clause) -> "Message":
        self = super().__new__(cls, _line(cause, cures, in_python, ""))
        self.code, self.cause, self.cures = code, cause, cures
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.code, self.cause, *self.cures)

    def spelled(self, spell: Speller, last_resort: str = "") -> str:
        """The line in a front's words; ``last_resort`` if no cure is left."""
        return _line(self.cause, self.cures, spell, last_resort)

    def about(self, subject: Clause) -> "Message":
        """The same message, after "subject: "."""
        return Message(self.code, (subject, ": ", self.cause), *self.cures)


def _line(
    cause: Clause, cures: tuple[Clause, ...], spell: Speller, last_resort: str
) -> str:
    # A cause is always told, even if it names an option that the front lacks.
    told = _words(cause, lambda named: spell(named) or _keyword(named))
    usable = [words for cure in cures if (words := _words(cure, spell))]
    if len(usable) > 1:
        usable[-1] = f"or {usable[-1]}"
    advice = ", ".join(usable) or (last_resort if cures else "")
    return f"{told}; {advice}" if advice else f"{told}"


def _words(clause: Clause, spell: Speller) -> str | None:
    """None if the clause names an option that cannot be spelled."""
    if isinstance(clause, str):
        return clause
    if isinstance(clause, Option):
        return spell(clause)
    parts = [_words(part, spell) for part in clause]
    return None if None in parts else "".join(map(str, parts))
