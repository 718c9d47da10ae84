# SPDX-License-Identifier: BSD-3-Clause
"""Energy against iteration. Only this module loads matplotlib."""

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


def energy_plot(
    curves: Mapping[str, np.ndarray], ylabel: str = "Energy"
) -> np.ndarray:
    """Up to four named curves, from iteration 0, as an RGB array."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(4.8, 3.4), dpi=200, facecolor="white")
    axes = figure.add_axes((0.15, 0.14, 0.82, 0.79))
    for (name, values), (colour, dashes) in zip(
        curves.items(), _STYLES[: len(curves)], strict=True
    ):
        marker = "o" if len(values) <= 40 else ""
        axes.plot(
            values, color=colour, ls=dashes, marker=marker, ms=2.5, label=name
        )
    axes.set(xlabel="Iteration", ylabel=ylabel)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.9")
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.2 * (high - low))  # room for the legend
    axes.legend(loc="upper right", ncols=2, frameon=False, fontsize=9)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3]
