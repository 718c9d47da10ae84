# SPDX-License-Identifier: BSD-3-Clause
"""Imports point the way that docs/architecture.md states."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/architecture.md").read_text("utf-8")
ROW = {
    name: number
    for number, cell in enumerate(re.findall(r"^\| (`.*?`) \|", PAGE, re.M))
    for name in re.findall(r"`(\w+)(?:/|\.py)`", cell)
}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in ROOT.glob("lcv/**/*.py")
}
FILES_AND_PLOTS = {"PIL", "tifffile", "nibabel", "pydicom", "matplotlib"}


def imported(module):
    """All that a module imports, inside its functions too."""
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            written = "." * node.level + (node.module or "")
            source = resolve_name(written, module.rpartition(".")[0])
            yield from (f"{source}.{alias.name}" for alias in node.names)


def home(name):
    """The module of ours that is, or defines, a dotted name."""
    for module in name, f"{name}.__init__":
        if module in FILES:
            return module
    return home(name.rpartition(".")[0])


def row(module):
    return ROW[module.split(".")[1]]


IMPORTS = {module: set(imported(module)) for module in FILES}
OURS = {
    module: {home(name) for name in names if name.split(".")[0] == "lcv"}
    for module, names in IMPORTS.items()
}
# The one exception: a result draws and saves itself, and loads these on use.
UPWARD = {"lcv.rendering.notebook", "lcv.rendering.panels", "lcv.runs.job"}
OURS["lcv.result"] -= UPWARD


def test_the_table_names_each_part():
    assert {module.split(".")[1] for module in FILES} <= set(ROW)


def test_no_part_imports_from_a_row_below():
    pairs = [(module, other) for module in OURS for other in OURS[module]]
    assert ("lcv.api", "lcv.core.loop") in pairs
    assert [(a, b) for a, b in pairs if row(b) > row(a)] == []


def test_no_modules_import_each_other_in_a_ring():
    in_order = TopologicalSorter(OURS).static_order()  # a ring raises
    assert set(in_order) == set(FILES)


def test_the_numerical_code_knows_nothing_of_files_or_plots():
    knowing = {
        module
        for module, names in IMPORTS.items()
        if any(name.split(".")[0] in FILES_AND_PLOTS for name in names)
    }
    assert min(map(row, knowing)) == ROW["reader"]


def test_a_result_loads_no_measures_pictures_or_runs_until_used(start):
    code = (
        "import sys; sys.modules.update(dict.fromkeys("
        "['lcv.measuring', 'lcv.rendering', 'lcv.runs'])); import lcv; "
        "print(lcv.segment([[0, 0, 9, 9]]).count_objects())"
    )
    assert start("-c", code).communicate() == ("[0, 1]\n", "")
