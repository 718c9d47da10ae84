# SPDX-License-Identifier: BSD-3-Clause
"""One run of the demo: from a file and settings to a folder of results."""
