# SPDX-License-Identifier: BSD-3-Clause
"""The demo in a browser, served on this computer only."""
