# SPDX-License-Identifier: BSD-3-Clause
"""Remake the article's figures and check its claims."""
