# SPDX-License-Identifier: BSD-3-Clause
"""The diffusion operator K, with periodic or with reflecting borders."""
