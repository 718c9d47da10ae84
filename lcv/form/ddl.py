# SPDX-License-Identifier: BSD-3-Clause
"""The controls that ``demo_ipol.json``, the DDL, declares."""

import html
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from lcv import bundled
from lcv.core.parameters import bad_value, one_of
from lcv.errors import InputError

#: The checkbox that unfolds the form. It sets no parameter: a control that it
#: hides still counts, so the program reads the form as if it were ticked.
SWITCH = "advanced"


@dataclass(frozen=True)
class Control:
    """One entry of the DDL's ``params``."""

    id: str
    label: str
    default: Any
    help: str
    visible: str
    choices: dict[str, Any]
    span: tuple[float, float] | None
    #: The choices under our own key "unlisted", which IPOL's form ignores.
    unlisted: tuple[Any, ...]

    @property
    def name(self) -> str:
        """The parameter that it sets.

        A control cannot change its range with the method. So a parameter X may
        have a second control, any_X or auto_X, and one of the two is shown.
        """
        return self.id.removeprefix("any_").removeprefix("auto_")

    @property
    def estimates(self) -> bool:
        """Whether its default leaves the parameter to be estimated."""
        return self.default == "estimate" or self.id.startswith("auto_")

    @property
    def is_number(self) -> bool:
        """Whether its values are numbers, on a slider or in a list."""
        return type(self.default) in (int, float)

    def parse(self, text: str, bounded: bool = False) -> Any:
        """The value of ``text``. A number must be one that the control
        offers only if ``bounded``."""
        if not self.is_number:
            return self._choice(text) if self.choices else text
        value = number(self.name, text)
        if bounded and self.choices:
            return self._choice(str(value))
        if bounded and self.span and not self.span[0] <= value <= self.span[1]:
            wanted = "from {:g} to {:g} in the online demo".format(*self.span)
            raise bad_value(self.name, wanted, text)
        return value

    def _choice(self, text: str) -> Any:
        return self.choices[one_of(*self.choices)(self.name, text)]


def name_of(keyword: str) -> str:
    """The form's name for a keyword of ``segment``; only lambda differs."""
    return "lambda" if keyword == "lam" else keyword


def keyword_of(name: str) -> str:
    """The inverse of :func:`name_of`."""
    return "lam" if name == "lambda" else name


def number(name: str, text: str) -> float:
    """``text`` as a finite number; an int if it is whole."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise bad_value(name, "a finite number", text)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def load() -> dict[str, Any]:
    """The whole DDL."""
    return json.loads(bundled.DDL.read_text(encoding="utf-8"))


@cache
def controls() -> Mapping[str, Control]:
    """The parameters that carry a value, by id."""
    entries = (entry for entry in load()["params"] if entry["type"] != "label")
    return {e["id"]: _control(e) for e in entries if e["id"] != SWITCH}


def defaults() -> dict[str, Any]:
    """The value of each control on an untouched form, by id."""
    return {key: control.default for key, control in controls().items()}


def shown(state: Mapping[str, Any]) -> dict[str, Control]:
    """The controls that a form in this state shows, by their parameter."""
    return {c.name: c for c in controls().values() if holds(c.visible, state)}


def holds(expression: str, params: Mapping[str, Any]) -> bool:
    """Whether the JavaScript of a ``visible`` key is true for these values.

    A term is ``true``, ``false``, ``params.<id> == 'word'`` or the same with
    ``!=``. Terms are joined by ``&&``, ``||`` and brackets.
    """
    while inner := re.search(r"\(([^()]*)\)", expression):
        value = "true" if holds(inner[1], params) else "false"
        expression = expression.replace(inner[0], value)
    return any(
        all(_term(term.strip(), params) for term in option.split("&&"))
        for option in expression.split("||")
    )


def _term(term: str, params: Mapping[str, Any]) -> bool:
    if term in ("true", "false"):
        return term == "true"
    parts = re.fullmatch(r"params\.(\w+) ([=!]=) '(\w*)'", term)
    if not parts or parts[1] not in params:
        raise InputError(
            f"cannot evaluate {term!r} in demo_ipol.json",
            "compare a params.<id> with a quoted word, by == or !=",
            code="bad-ddl",
        )
    name, comparison, word = parts.groups()
    return (str(params[name]) == word) == (comparison == "==")


def _plain(markup: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def _control(entry: dict[str, Any]) -> Control:
    kind, values = entry["type"], entry.get("values", {})
    label = _plain(entry.get("label", entry["id"]))
    words = _plain(entry.get("comments", "")) or label
    default = entry.get("default_value")
    choices: dict[str, Any] = {}
    span, unlisted = None, tuple(entry.get("unlisted", {}).values())
    if kind == "checkbox":
        default, choices = bool(default), {"true": True, "false": False}
    elif kind.startswith("selection"):
        choices = {str(value): value for value in (*values.values(), *unlisted)}
    else:
        default = values.get("default", default)
        if kind in ("range", "numeric"):
            span = values.get("min", -math.inf), values.get("max", math.inf)
    visible = entry.get("visible", "true").replace(f"params.{SWITCH}", "true")
    return Control(
        entry["id"], label, default, words, visible, choices, span, unlisted
    )
