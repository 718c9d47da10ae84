# SPDX-License-Identifier: BSD-3-Clause
"""``run.json``: writing it, reading it back, and replaying it."""
