# SPDX-License-Identifier: BSD-3-Clause
"""method="paper": the article's MBO scheme.

``literal`` is Algorithms 1 and 2, line by line. ``engine`` gives the same
labels faster, and is what ``segment`` runs.
"""

from lcv.core.method import ARTICLE_DEFAULTS, Memory, Method
from lcv.methods.paper.engine import MBO

METHOD = Method(
    MBO,
    phases=(2, 4, 8),
    defaults=ARTICLE_DEFAULTS | {"tol": 1e-5},
    memory=Memory(26, per_channel=23, per_phase=6),
)
