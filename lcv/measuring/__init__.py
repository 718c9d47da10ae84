# SPDX-License-Identifier: BSD-3-Clause
"""The connected pieces of a label image: their table and their outlines."""
