# SPDX-License-Identifier: BSD-3-Clause
"""The objects of a label image: their table and their outlines."""
