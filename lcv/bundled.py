# SPDX-License-Identifier: BSD-3-Clause
"""Where the DDL and the sample images are, in a checkout or in a wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

DDL = _ROOT / "demo_ipol.json"
INPUTS = _ROOT / "inputs"
