# SPDX-License-Identifier: BSD-3-Clause
"""Local Chan-Vese segmentation by MBO threshold dynamics."""
