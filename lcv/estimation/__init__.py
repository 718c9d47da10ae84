# SPDX-License-Identifier: BSD-3-Clause
"""What method "auto" learns from an image: lighting, scale, noise, levels."""
