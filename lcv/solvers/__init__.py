# SPDX-License-Identifier: BSD-3-Clause
"""The methods. Each supplies a start and a step; ``loop`` does the rest."""
