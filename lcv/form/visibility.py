# SPDX-License-Identifier: BSD-3-Clause
"""The JavaScript of a control's ``visible`` key, without a browser.

Comparisons of ``params.<id>`` and literals, joined by ``&&``, ``||``, ``!``
and brackets, are Python but for their spelling. The expressions come from the
package's own DDL. A user's values are only ever their variables.
"""

import re
from collections.abc import Mapping
from functools import cache
from types import CodeType
from typing import Any

from lcv.errors import InputError

_PYTHON = {
    r"&&": " and ",
    r"\|\|": " or ",
    r"!(?!=)": " not ",
    r"params\.(\w+)": r"params['\1']",
    r"'([\d.]+)'": r"\1",  # JavaScript compares '4' as 4
}


def holds(expression: str, params: Mapping[str, Any]) -> bool:
    """Whether ``expression`` is true for these values."""
    names = {"params": params, "true": True, "false": False}
    try:
        return bool(eval(_compiled(expression), {"__builtins__": {}}, names))
    except (SyntaxError, NameError, KeyError, TypeError) as error:
        raise InputError(
            f"cannot evaluate {expression!r} in demo_ipol.json",
            "use only comparisons of params.<id>, &&, || and !",
            code="bad-ddl",
        ) from error


@cache
def _compiled(expression: str) -> CodeType:
    for pattern, replacement in _PYTHON.items():
        expression = re.sub(pattern, replacement, expression)
    return compile(expression.strip(), "demo_ipol.json", "eval")
