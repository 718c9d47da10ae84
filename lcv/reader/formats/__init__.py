# SPDX-License-Identifier: BSD-3-Clause
"""One adapter for each file format."""
