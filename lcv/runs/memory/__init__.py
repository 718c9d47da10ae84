# SPDX-License-Identifier: BSD-3-Clause
"""What a run needs of memory, and what is free."""
