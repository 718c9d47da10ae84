# SPDX-License-Identifier: BSD-3-Clause
"""Energy against iteration. matplotlib is slow to load, so it loads late."""

from collections.abc import Mapping

import numpy as np

# Okabe and Ito's colours, which colour-blind readers can tell apart. The
# dashes do the same in grey print.
_STYLES = (
    ("#000000", "-"),
    ("#0072B2", "--"),
    ("#D55E00", "-."),
    ("#009E73", ":"),
)
_INCHES = (4.8, 3.4)
_WIDTH = 720  # pixels, and so 510 high: IPOL cuts a gallery off at 600
_AXES = (0.15, 0.14, 0.82, 0.79)  # left, bottom, width and height
_MOST_DOTS = 40  # more would run together
_LEGEND_ROOM = 0.2  # of the curves' height, kept free above them


def energy_plot(
    curves: Mapping[str, np.ndarray],
    ylabel: str = "Energy",
    width: int = _WIDTH,
) -> np.ndarray:
    """Up to four named curves, from iteration 0, as an RGB array."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(_INCHES, dpi=width / _INCHES[0], facecolor="white")
    axes = figure.add_axes(_AXES)
    styles = _STYLES[: len(curves)]
    for name, (color, dashes) in zip(curves, styles, strict=True):
        values = curves[name]
        marker = "o" if len(values) <= _MOST_DOTS else ""
        axes.plot(
            values, color=color, ls=dashes, marker=marker, ms=2.5, label=name
        )
    axes.set(xlabel="Iteration", ylabel=ylabel)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.9")
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + _LEGEND_ROOM * (high - low))
    axes.legend(loc="upper right", ncols=2, frameon=False, fontsize=9)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3]
