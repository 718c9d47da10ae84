# SPDX-License-Identifier: BSD-3-Clause
"""TIFF, with its ImageJ, OME and GDAL dialects."""
