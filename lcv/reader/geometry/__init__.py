# SPDX-License-Identifier: BSD-3-Clause
"""The size of a pixel, and where the voxels of a scan lie."""
