# SPDX-License-Identifier: BSD-3-Clause
"""The article's scheme."""
