# SPDX-License-Identifier: BSD-3-Clause
"""Check the caller's strokes and guide against the image."""

from typing import Any

import numpy as np

from lcv.core.input_image import InputImage, per_pixel
from lcv.core.messages import Option, option
from lcv.core.parameters import bad_value
from lcv.errors import InputError
from lcv.methods.guided import METHOD, Options
from lcv.methods.guided.guide import Guide


def checked_strokes(strokes: Any, image: InputImage) -> np.ndarray:
    """``strokes`` as int8, and -1 wherever the image is left out."""
    if strokes is None:
        return np.full(image.shape, -1, np.int8)
    values = per_pixel(strokes, "strokes", image.shape, hidden=-1)
    last = METHOD.phases[-1] - 1
    in_range = values.min() >= -1 and values.max() <= last
    if not in_range or ((marks := values.astype(np.int8)) != values).any():
        raise InputError(
            f"strokes must hold whole numbers from -1 to {last}, and these "
            f"run from {values.min():g} to {values.max():g}",
            "use -1 where unmarked, 0 on the ground, and 1 and up on objects",
            code="bad-strokes",
        )
    if image.mask is not None and marks.max() >= 0:
        marks[~image.mask] = -1
        if marks.max() < 0:
            raise InputError(
                "all the strokes lie outside the mask, or on missing pixels",
                "draw them on the pixels to segment",
                code="strokes-outside",
            )
    return marks


def check_guide(guide: Any, image: InputImage) -> None:
    """Refuse what is no guide, or one for another kind of image."""
    if not isinstance(guide, Guide):
        raise InputError(
            f"guide must be a Guide, not {type(guide).__name__}",
            ("read its file with ", Option("lcv.read_guide")),
            code="bad-guide",
        )
    if guide.channels != len(image.channels):
        raise InputError(
            f"the guide was learned on {guide.channels} channel(s), but the "
            f"image has {len(image.channels)}",
            "learn a guide on an image like this one",
            code="guide-mismatch",
        )


def count_classes(marks: np.ndarray, guide: Guide | None, p: Options) -> int:
    """One more than the highest class, if there is enough to learn from."""
    marked = np.unique(marks[marks >= 0])
    if guide is None and not len(marked):
        raise InputError(
            (option("method", p.method), " has nothing to learn from"),
            ("mark the ground and an object with ", option("strokes")),
            ("give a ", option("guide")),
            code="no-strokes",
        )
    if guide is None and len(marked) == 1:
        raise InputError(
            f"the strokes mark only class {marked[0]}",
            "mark both the ground and an object",
            code="one-class",
        )
    if p.marked_only and marks.max() < 1:
        raise InputError(
            (option("marked_only"), " needs a stroke on an object"),
            "mark the objects to keep",
            "leave it out",
            code="no-strokes",
        )
    count = max(int(marks.max()) + 1, guide.classes if guide else 0)
    if p.phases not in (2, count):  # 2 is the default
        wanted = f"left out, or the {count} classes that were marked"
        raise bad_value("phases", wanted, p.phases)
    return count
