# SPDX-License-Identifier: BSD-3-Clause
"""Signs that a result is not what the caller wanted, each with its cure."""

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.solvers.loop import Status

CONSTANT = (
    "the image is constant, so it is a single phase; check the file, the "
    "channel and the mask"
)


def doubts(
    picture: InputImage,
    p: Parameters,
    status: Status,
    areas: np.ndarray,
    kept_start: float,
) -> tuple[str, ...]:
    """``kept_start`` is the share of pixels still on their checkerboard."""
    if picture.is_constant:
        return (CONSTANT,)
    found = []
    other = ", or use method 'descent'" if p.method in ("paper", "fd") else ""
    if kept_start > 0.9 and min(picture.shape) >= 10:
        found.append(
            f"the run stayed on its checkerboard start ({kept_start:.0%} of "
            f"the pixels); raise dt or lambda{other}"
        )
    if status == "cycle":
        found.append(
            "the run entered a cycle and never settles; the result is the "
            f"state at pass {p.max_iter}; change dt{other}"
        )
    if status == "max_iter":
        found.append(
            f"the run reached the cap of {p.max_iter} passes before it "
            f"settled; raise max_iter{other}"
        )
    if empty := np.count_nonzero(areas == 0):
        found.append(
            f"{empty} of the {p.phases} phases came out empty; ask for fewer "
            f"phases or raise lambda{other}"
        )
    return tuple(found)
