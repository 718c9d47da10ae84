# SPDX-License-Identifier: BSD-3-Clause
"""method="auto". docs/auto.md gives the model on one page."""
