# SPDX-License-Identifier: BSD-3-Clause
"""A result as a notebook shows it, and on matplotlib's axes."""

from base64 import b64encode
from html import escape
from typing import Any

import numpy as np

from lcv.rendering import encode
from lcv.rendering.panels import Panels
from lcv.rendering.sheet import fit
from lcv.result import Segmentation

_WIDTH = 360  # pixels of each of two pictures, which then fit side by side
_MOST_NUMBERS = 200  # more would hide the picture


def html(result: Segmentation) -> str:
    """The input beside its overlay, then the summary and the warnings."""
    panels, page = Panels(result), ""
    for alt, shown in ("input", panels.original), ("phases", panels.overlay()):
        data = b64encode(encode.png(fit(shown, _WIDTH), effort=6)).decode()
        page += f'<img alt="{alt}" style="display: inline" '
        page += f'src="data:image/png;base64,{data}"> '
    page += f"<p><code>{escape(repr(result))}</code></p>"
    warnings = (f"<p><b>Warning:</b> {escape(w)}</p>" for w in result.warnings)
    return f"<div>{page}{''.join(warnings)}</div>"


def plot(result: Segmentation, ax: Any) -> Any:
    """See :meth:`Segmentation.plot`."""
    from matplotlib import pyplot
    from matplotlib.collections import LineCollection
    from matplotlib.patheffects import withStroke

    from lcv.measuring.outlines import polygons

    ax = ax or pyplot.subplots()[1]
    panels = Panels(result)
    if result.labels.ndim == 3:
        ax.imshow(panels.contours())
        ax.set_axis_off()
        return ax
    dy, dx = result.calibration.spacing if result.calibration else (1, 1)
    H, W = result.labels.shape  # The axes are those of the outlines.
    ax.imshow(panels.original, "gray", vmin=0, vmax=255, extent=(0, W, H, 0))
    ax.set_aspect(dy / dx)
    color = [level / 255 for level in panels.labeled.color]
    objects = polygons(result.objects.labels)
    rings = [ring for parts in objects for part in parts for ring in part]
    ax.add_collection(LineCollection(rings, colors=[color], linewidths=1))
    style = {"ha": "center", "va": "center", "size": 7, "clip_on": True}
    style["path_effects"] = [withStroke(linewidth=2, foreground="white")]
    for number, parts in enumerate(objects, 1):
        if len(objects) <= _MOST_NUMBERS:
            ax.text(*np.mean(parts[0][0][1:], axis=0), number, **style)
    ax.set_title(f"Objects: {len(objects)}")
    return ax
