# SPDX-License-Identifier: BSD-3-Clause
"""The files of a run, and the folder that they go into."""
