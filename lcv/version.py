# SPDX-License-Identifier: BSD-3-Clause
"""The release number, in one place."""

__version__ = "3.1.0"
