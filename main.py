# SPDX-License-Identifier: BSD-3-Clause
"""The demo's entry point: ``python main.py --help``."""

from lcv.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
