# SPDX-License-Identifier: BSD-3-Clause
"""The parameters that ``demo_ipol.json`` declares."""

import html
import json
import math
import re
from dataclasses import dataclass, field
from typing import Any

from lcv import bundled
from lcv.errors import InputError


@dataclass(frozen=True)
class Control:
    """One entry of the DDL's ``params``."""

    id: str
    default: Any
    help: str
    visible: str
    choices: dict[str, Any] = field(default_factory=dict)
    span: tuple[float, float] | None = None

    def parse(self, text: str, bounded: bool = False) -> Any:
        """The value of ``text``; if ``bounded``, within the slider's range."""
        if self.choices:
            if text not in self.choices:
                raise InputError(
                    f"{self.id} must be one of {', '.join(self.choices)}, "
                    f"not {text!r}"
                )
            return self.choices[text]
        if self.span is None:
            return text
        value = number(self.id, text)
        low, high = self.span
        if bounded and not low <= value <= high:
            raise InputError(
                f"{self.id} must be from {low:g} to {high:g} in the online "
                f"demo, not {text!r}"
            )
        return value


def number(name: str, text: str) -> float:
    """``text`` as a finite number; an int if it is whole."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {text!r}")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def load() -> dict[str, Any]:
    """The whole DDL."""
    return json.loads(bundled.DDL.read_text(encoding="utf-8"))


def controls() -> dict[str, Control]:
    """The parameters that carry a value, by id."""
    entries = (entry for entry in load()["params"] if entry["type"] != "label")
    return {entry["id"]: _control(entry) for entry in entries}


def _control(entry: dict[str, Any]) -> Control:
    kind, values = entry["type"], entry.get("values", {})
    words = entry.get("comments") or entry.get("label", "")
    default = entry.get("default_value")
    choices: dict[str, Any] = {}
    span = None
    if kind == "checkbox":
        default, choices = bool(default), {"true": True, "false": False}
    elif kind.startswith("selection"):
        choices = {str(value): value for value in values.values()}
    else:
        default = values.get("default", default)
        if kind in ("range", "numeric"):
            span = values.get("min", -math.inf), values.get("max", math.inf)
    words = html.unescape(re.sub(r"<[^>]*>", "", words))
    visible = entry.get("visible", "true")
    return Control(entry["id"], default, words, visible, choices, span)
