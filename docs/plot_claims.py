# SPDX-License-Identifier: BSD-3-Clause
"""Plot two of the article's claims: ``python -m docs.plot_claims``."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, NullLocator

from lcv.reproduction.checks import maths

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_BLUE, _RED = "#0072B2", "#D55E00"


def isotropy() -> Figure:
    """Grown discs, and how far from round they are against dt."""
    figure = Figure((8, 3.3), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(1, 1.2))
    for dt, color, dashes in (20, _RED, "-"), (300, _BLUE, "--"):
        u = maths.grown(dt, 0.35)
        x = np.arange(len(u)) - len(u) // 2
        left.contour(x, x, u, [0.5], colors=color, linestyles=dashes)
        left.plot([], color=color, ls=dashes, label=f"dt {dt}")
    left.set(title="A disc grown by a push of 0.35", xlabel="Pixels", aspect=1)
    left.legend(loc="center", frameon=False)
    steps = 10, 20, 50, 100, 300, 1000
    for cosine, style in (False, "o-k"), (True, "s:"):
        spreads = [maths.out_of_round(dt, cosine) for dt in steps]
        name = "Finite-difference Laplacian" if cosine else "Spectral (article)"
        right.semilogx(steps, spreads, style, label=name)
    right.axvspan(10, 100, color="0.92", label="The article's usual dt")
    right.set(title="Range of the radii, over three pushes", xlabel="dt")
    right.set(ylabel="% of the mean radius", ylim=(0, None))
    right.legend(frameon=False, fontsize=9)
    return figure


def consistency() -> Figure:
    """The error as dt shrinks, on a fixed grid and on a finer and finer one."""
    figure = Figure((8, 3.3), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    steps = np.logspace(1, -3, 9)
    errors = [maths.minimizer_error(dt) for dt in steps]
    left.semilogx(steps, errors, "o-", color=_RED)
    left.set(title="To the minimizer, on a fixed grid", xlabel="dt")
    left.set(ylabel="Error, %", xlim=(20, 5e-4))
    passes = 1, 2, 4, 8, 16, 32
    fixed = [maths.flow_error(n, 97) for n in passes]
    finer = [maths.flow_error(n, 48 * n + 1) for n in passes]
    right.semilogx(passes, fixed, "o-", color=_RED, label="97 pixels a side")
    right.semilogx(passes, finer, "s--", color=_BLUE, label="48 for each pass")
    right.set(title="To curvature flow, over a fixed time", xticks=passes)
    right.set(xlabel="Passes (the time step halves at each mark)")
    right.xaxis.set_major_formatter(FormatStrFormatter("%d"))
    right.xaxis.set_minor_locator(NullLocator())
    right.legend(frameon=False, title="Grid")
    return figure


def main() -> None:
    for plot in isotropy, consistency:
        path = Path(__file__).with_name("pictures") / f"{plot.__name__}.png"
        plot().savefig(path, dpi=110)


if __name__ == "__main__":
    main()
