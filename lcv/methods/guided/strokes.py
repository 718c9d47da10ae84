# SPDX-License-Identifier: BSD-3-Clause
"""Check the caller's strokes and guide, and tell what is doubtful in them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from lcv.core.input_image import InputImage, per_pixel
from lcv.core.messages import Clause, Message, option
from lcv.core.parameters import bad_value
from lcv.errors import InputError
from lcv.methods.guided import METHOD, Options
from lcv.methods.guided.guide import check_guide
from lcv.methods.guided.votes import Samples


def checked(
    image: InputImage, p: Options, strokes: Any, guide: Any
) -> tuple[np.ndarray, Options]:
    """The strokes as int8, and ``p`` as they and the guide complete it."""
    marks = np.full(image.shape, -1, np.int8)
    if strokes is not None:
        marks = _as_marks(strokes, image)
    if p.color_space == "hsv":
        raise bad_value("color_space", "lab or rgb", p.color_space)
    classes = np.unique(marks[marks >= 0])
    cause: Clause
    if guide is not None:
        check_guide(guide, image)
        classes = np.union1d(classes, guide._samples.labels)
        if guide.channels == 3:
            p = replace(p, color_space="lab" if guide.color else "rgb")
    if not len(classes):
        cause = option("method", p.method), " has nothing to learn from"
        cure = "mark the ground and an object with ", option("strokes")
        give = "give a ", option("guide")
        raise InputError(cause, cure, give, code="no-strokes")
    if len(classes) == 1:
        cause = f"the strokes mark only class {classes[0]} on the used pixels"
        raise InputError(cause, "mark two or more", code="one-class")
    if p.marked_only and marks.max() < 1:
        cause = option("marked_only"), " needs a stroke on an object"
        raise InputError(cause, "mark those to keep", code="no-strokes")
    if p.phases not in (2, count := int(classes[-1]) + 1):  # 2 is the default
        raise bad_value("phases", f"left out, or the {count} marked", p.phases)
    return marks, replace(p, phases=count)


def _as_marks(strokes: Any, image: InputImage) -> np.ndarray:
    values = per_pixel(strokes, "strokes", image.shape, hidden=-1)
    low, high, last = values.min(), values.max(), METHOD.phases[-1] - 1
    if low < -1 or high > last or (values.astype(np.int8) != values).any():
        raise InputError(
            f"strokes must hold whole numbers from -1 to {last}, and these "
            f"run from {low:g} to {high:g}",
            "use -1 where unmarked, 0 on the ground, and 1 and up on objects",
            code="bad-strokes",
        )
    marks = values.astype(np.int8)
    if image.mask is not None:
        marks[~image.mask] = -1
    if marks.max() < 0 <= high:
        cause = "all the strokes lie outside the mask, or on missing pixels"
        raise InputError(cause, "draw them inside", code="strokes-outside")
    return marks


def doubts(marks: np.ndarray, samples: Samples) -> Iterator[Message]:
    """Warnings about what was marked."""
    if marks.min() >= 0:
        cause = "every pixel is marked, so the result is the strokes themselves"
        yield Message("all-marked", cause, "use -1 where unmarked")
    ranges = [np.quantile(x, (0.1, 0.5, 0.9), 0) for x in samples.by_class()]
    classes = zip(np.unique(samples.labels), ranges, strict=True)
    for (one, x), (other, y) in combinations(classes, 2):
        # Noise alone parts the coarse features of two short strokes. So some
        # gap must pass the noise: the lowest roughness, which is the last row.
        if np.abs(x - y).max() <= min(x[0, -1], y[0, -1]):
            cause = (
                f"classes {one} and {other} look alike where they are marked, "
                "so little but the strokes' places can part them"
            )
            yield Message("classes-alike", cause, "check the strokes")
