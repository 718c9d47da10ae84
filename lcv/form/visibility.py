# SPDX-License-Identifier: BSD-3-Clause
"""The JavaScript of a control's ``visible`` key, without a browser.

A term is ``true``, ``false``, ``params.<id> == 'word'`` or the same with
``!=``. Terms are joined by ``&&``, ``||`` and brackets.
"""

import re
from collections.abc import Mapping
from typing import Any

from lcv.errors import InputError


def holds(expression: str, params: Mapping[str, Any]) -> bool:
    """Whether ``expression`` is true for these values."""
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
