# SPDX-License-Identifier: BSD-3-Clause
"""method="paper": the article's MBO scheme.

Read ``literal`` first: it is Algorithms 1 and 2, line by line, and imports
nothing of ours. ``engine`` gives the same labels faster, and is what
``segment`` runs. Its step 2 is in ``diffusion``. The two other files only
save time, and docs/performance.md has what each gains.
"""

from lcv.core.method import ARTICLE_DEFAULTS, Memory, Method
from lcv.methods.paper.engine import MBO

METHOD = Method(
    MBO,
    phases=(2, 4, 8, 16),
    defaults=ARTICLE_DEFAULTS | {"tol": 1e-5},
    memory=Memory(33, per_channel=28, per_phase=4.5),
)
