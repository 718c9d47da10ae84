# SPDX-License-Identifier: BSD-3-Clause
"""method="descent": the article's model, by steps that always converge.

``solver`` has the energy and the pass; read it first. K is in ``diffusion``,
K X in ``smoothed`` and K chi in ``indicators``. ``stencil`` and ``active_set``
only save time. docs/descent.md proves that the energy never rises.
"""

from lcv.core.method import ARTICLE_DEFAULTS, Memory, Method
from lcv.methods.descent.solver import Descent

METHOD = Method(
    Descent,
    phases=range(2, 17),
    defaults=ARTICLE_DEFAULTS,
    memory=Memory(22, per_channel=10, per_phase=4.2),
    general=True,
    changed_since={"1.0": (0.01, "up to about 1% of the pixels may differ")},
)
