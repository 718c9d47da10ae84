# SPDX-License-Identifier: BSD-3-Clause
"""From a Segmentation to panels, plots and sheets, all in memory."""
