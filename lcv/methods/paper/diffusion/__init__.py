# SPDX-License-Identifier: BSD-3-Clause
"""The diffusion operator K.

Method "paper" has periodic borders. ``periodic`` defines that K and applies
it in float32, on some sizes by ``products``. ``exact`` applies it in float64,
and ``stages`` at single pixels, only as precisely as is needed.

Method "descent" has reflecting borders. ``reflecting`` applies that K to a
whole image, and ``stencil`` to single pixels.
"""
