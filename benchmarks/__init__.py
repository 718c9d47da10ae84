# SPDX-License-Identifier: BSD-3-Clause
"""Speed, memory and accuracy, each beside a peer in the same run."""
