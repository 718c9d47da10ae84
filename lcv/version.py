# SPDX-License-Identifier: BSD-3-Clause
"""The release number, in one place."""

__version__ = "2.0.0"
