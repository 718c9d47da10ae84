# SPDX-License-Identifier: BSD-3-Clause
"""Many images, each into a subfolder of its own."""
