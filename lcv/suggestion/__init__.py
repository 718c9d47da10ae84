# SPDX-License-Identifier: BSD-3-Clause
"""``lcv.suggest``: lambda, beta and dt for the article's scheme."""

from lcv.suggestion.search import suggest

__all__ = ["suggest"]
