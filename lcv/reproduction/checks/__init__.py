# SPDX-License-Identifier: BSD-3-Clause
"""The checks of ``lcv verify``."""
