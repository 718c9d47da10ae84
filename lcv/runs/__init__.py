# SPDX-License-Identifier: BSD-3-Clause
"""Running files into folders of results, one at a time or in batches."""
