# SPDX-License-Identifier: BSD-3-Clause
"""IPOL's form: the parameters that the DDL declares, and the presets."""
