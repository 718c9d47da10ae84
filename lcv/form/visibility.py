# SPDX-License-Identifier: BSD-3-Clause
"""The JavaScript of a parameter's ``visible`` key, without a browser.

Comparisons of ``params.<id>`` and literals, joined by ``&&``, ``||``, ``!``
and brackets, are understood.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

from lcv.errors import InputError

_WORDS = {"&&": " and ", "||": " or ", "!": " not "}
_TESTS: dict[type, Callable[[Any, Any], bool]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def holds(expression: str, params: Mapping[str, Any]) -> bool:
    """Whether ``expression`` is true for these values."""

    def value(node: ast.AST) -> Any:
        match node:
            case ast.Constant(constant):
                return constant
            case ast.Name("true" | "false" as name):
                return name == "true"
            case ast.Name(name):
                return params[name.removeprefix("params_")]
            case ast.UnaryOp(ast.Not(), operand):
                return not value(operand)
            case ast.BoolOp(op, parts):
                join = all if isinstance(op, ast.And) else any
                return join(map(value, parts))
            case ast.Compare(left, [test], [right]):
                return _TESTS[type(test)](
                    _loose(value(left)), _loose(value(right))
                )
        raise SyntaxError

    python = re.sub(r"&&|\|\||!(?!=)", lambda m: _WORDS[m[0]], expression)
    try:
        tree = ast.parse(
            python.replace("params.", "params_").strip(), "", "eval"
        )
        return bool(value(tree.body))
    except (SyntaxError, KeyError, TypeError) as error:
        raise InputError(
            f"cannot evaluate {expression!r} in demo_ipol.json",
            "use only comparisons of params.<id>, &&, || and !",
            code="bad-ddl",
        ) from error


def _loose(value: Any) -> Any:
    """JavaScript compares "4" as 4."""
    try:
        return float(value)
    except ValueError:
        return value
