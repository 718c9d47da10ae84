# SPDX-License-Identifier: BSD-3-Clause
"""Method descent."""
