# SPDX-License-Identifier: BSD-3-Clause
"""``python -m lcv`` is the same program as ``main.py``."""

from lcv.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
