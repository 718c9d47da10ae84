# SPDX-License-Identifier: BSD-3-Clause
"""From an array to the channels that the solvers see, and their measures."""
