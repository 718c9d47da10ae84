# SPDX-License-Identifier: BSD-3-Clause
"""The demo's form as ``demo_ipol.json`` declares it, and its presets."""
