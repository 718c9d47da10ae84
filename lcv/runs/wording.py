# SPDX-License-Identifier: BSD-3-Clause
"""Messages in the words of the place that shows them.

A message is written once, for the library, as "cause; cure, cure, or cure".
Here each option that it names becomes a flag or a control of the form, and a
cure that cannot be followed in that place is left out.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lcv.ipol import ddl
from lcv.ipol.presets import CUSTOM, SUGGEST

_QUOTED = r"""(?<![\w=])(?:'[^']*'|"[^"]*")"""  # a file's name, or user's text
_KEYWORDS = (
    "lambda|lam|beta|dt|sigma|tol|sensitivity|objects|kind|method|rescale"
    "|phases|page|frame|channel|spacing|mask|init|stack"
)
_LONG_KEYWORDS = "max_iter|max_pixels|color_space|channel_axis"
_OPTION = re.compile(
    r"\bmethod (?P<methods>'\w+'(?: or '\w+')*)"
    rf"|{_QUOTED}"
    r"|\blcv\.(?P<function>\w+)"
    r"|(?:the command's )?(?<![\w-])--(?P<flag>[a-z][a-z_-]*)"
    r"(?: (?P<word>[A-Z]+)\b)?"
    rf"|\b(?P<set>{_KEYWORDS}|{_LONG_KEYWORDS})=(?P<value>'\w*'|[\w.-]*\w)"
    rf"|\b(?P<long>{_LONG_KEYWORDS})\b"
    r"|(?:(?<=raise )|(?<=lower )|(?<=change )|(?<=set ))"
    rf"(?P<short>{_KEYWORDS})\b"
)
_PYTHON_NAME = re.compile(r" \((lam|\w+ in Python)\)")
_BREAK = re.compile(rf"{_QUOTED}|\([^)]*\)|(?P<mark>[;,] )")


@dataclass(frozen=True)
class Option:
    """An option that a message names, with the value or change it advises."""

    name: str
    value: str = ""
    verb: str = ""


class Place(ABC):
    """Where a message is shown."""

    #: What is said when no cure is left.
    last_resort = ""

    @abstractmethod
    def spell(self, option: Option) -> str | None:
        """The option in this place's words; None if it is of no use here."""

    def word(self, message: str) -> str:
        """``message`` as it should be shown here."""
        (_, cause), *cures = _clauses(_PYTHON_NAME.sub("", message))
        text, kept = self._respell(cause)[0], 0
        for mark, cure in cures:
            words, usable = self._respell(cure)
            if usable and not kept:
                text += "; " + re.sub("^(or|and) ", "", words)
            elif usable:
                text += mark + words
            kept += usable
        if cures and not kept and self.last_resort:
            text += f"; {self.last_resort}"
        return text

    def _respell(self, clause: str) -> tuple[str, bool]:
        """The clause in this place's words, and whether it can be followed."""
        spellings = []

        def replace(match: re.Match[str]) -> str:
            if (option := _option(match)) is None:
                return match[0]
            spellings.append(self.spell(option))
            return spellings[-1] or match[0]

        return _OPTION.sub(replace, clause), None not in spellings


def _clauses(message: str) -> list[tuple[str, str]]:
    """The cause and then each cure, with the punctuation before it."""
    clauses: list[tuple[str, str]] = []
    mark, start = "", 0
    for match in _BREAK.finditer(message):
        clause = message[start : match.start()]
        # A comma parts two cures, but not a condition from its cure.
        is_cure = clauses and not re.fullmatch("if [^,]*", clause)
        if match["mark"] == "; " or (match["mark"] and is_cure):
            clauses.append((mark, clause))
            mark, start = match["mark"], match.end()
    return [*clauses, (mark, message[start:])]


def _option(match: re.Match[str]) -> Option | None:
    if match["methods"]:
        return Option("method", match["methods"])
    if match["function"] == "suggest":
        return Option("preset", repr(SUGGEST))
    if match["function"]:
        return Option(match[0])
    if match["flag"]:
        return Option(match["flag"].replace("-", "_"), match["word"] or "")
    if name := match["set"] or match["long"] or match["short"]:
        before = match.string[: match.start()].split()
        name = "lambda" if name == "lam" else name
        return Option(name, match["value"] or "", before[-1] if before else "")
    return None


@dataclass(frozen=True)
class Terminal(Place):
    """The command line. ``suggested``: the preset "suggest" is in use."""

    suggested: bool = False

    def spell(self, option: Option) -> str | None:
        if option.name == "channel_axis" or option.name.startswith("lcv."):
            return None
        if self.suggested and option == Option("preset", repr(SUGGEST)):
            return None
        value = option.value.replace("'", "")
        return f"--{option.name.replace('_', '-')} {value}".strip()


@dataclass(frozen=True)
class Form(Place):
    """IPOL's form or the local page, as the visitor has set it.

    ``values`` come from ``settings.choose``. ``on_ipol``, no value can pass
    the end of its slider. ``extra`` has the words for any further controls,
    such as ``{"page": "the slice picker"}``.
    """

    values: Mapping[str, Any] = field(default_factory=dict)
    on_ipol: bool = False
    extra: Mapping[str, str] = field(default_factory=dict)
    last_resort = "the command line offers more"

    def spell(self, option: Option) -> str | None:
        name = option.name
        if name in self.extra:
            return self.extra[name]
        state = ddl.defaults() | {"preset": CUSTOM} | dict(self.values)
        if option == Option("preset", repr(state["preset"])):
            return None
        hint = ""
        if name not in ddl.shown(state):
            state["preset"], hint = CUSTOM, f" under preset {CUSTOM!r}"
        control = ddl.shown(state).get(name)
        if control is None or self._at_its_end(control, option.verb):
            return None
        words = name if control.span else control.label.lower()
        return f"{words} {option.value}".strip() + hint

    def _at_its_end(self, control: ddl.Control, verb: str) -> bool:
        if not (self.on_ipol and control.span):
            return False
        ends = dict(zip(("lower", "raise"), control.span, strict=True))
        return verb in ends and self.values.get(control.name) == ends[verb]
