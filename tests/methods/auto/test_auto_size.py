# SPDX-License-Identifier: BSD-3-Clause
"""Method "auto" stays small enough to read, with its constants in one table."""

import ast
from pathlib import Path

from lcv.methods.auto import table

FILES = sorted(Path(table.__file__).parent.glob("*.py"))


def test_it_has_under_1800_lines():
    assert sum(len(p.read_text("utf-8").splitlines()) for p in FILES) < 1800


def test_the_table_has_at_most_forty_constants():
    names = {name for name in vars(table) if name.isupper()} - {"ROWS", "PRINT"}
    rows = [*table.ROWS.values(), table.PRINT]
    weights = {pair for row in rows for pair in row._asdict().items()}
    assert len(names) + len(weights - {("beta", 0), ("cut", 0.5)}) <= 40


def test_no_decimal_constant_stands_elsewhere():
    """Whole numbers, halves, quarters and guards against rounding may."""
    found = {
        (path.name, node.value)
        for path in FILES
        if path.name != "table.py"
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, float)
        if node.value % 0.25 > 1e-4
    }
    assert found == {("channels.py", 0.16)}  # the offset in the CIE's L
