# SPDX-License-Identifier: BSD-3-Clause
"""The constants of the model. Lengths are in sigmas unless said otherwise.

They are empirical, and the same for every image. docs/accuracy.md tells what
they were chosen on.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """The weights of one kind. Heights are shares of the objects' level."""

    #: Weight of the data against the perimeter.
    lam: float
    #: Weight of the local contrast, as a multiple of ``lam``.
    beta: float
    #: Height of the boundary between the ground and the objects.
    cut: float
    #: The blur grows with the noise: so many pixels at noise = contrast.
    noise: float
    #: Half-side of the envelope's box; what is thinner is not ground.
    envelope: float = 0.0
    #: The level is at least this share of the typical object's ...
    faint: float = 0.0
    #: ... and this many deviations of the clutter nearby ...
    clutter: float = 0.0
    #: ... but clutter does not raise it beyond this share.
    ceiling: float = math.inf
    #: Edges steeper than this share of the objects' own are free; 0 for none.
    edge: float = 0.0
    #: Strokes lose contrast in the shade, and what lines the frame is none.
    strokes: bool = False


# fmt: off
ROWS = {  #        lam  beta  cut noise envel. faint clutter ceiling edge
    "text":    Row(0.65, 4.0, 0.48, 1.3, 2.0, 0.70, 9.8, 1.3, 0.7, True),
    "lines":   Row(20.0, 0.0, 0.40, 0.0, 2.0, 0.45, 4.2, math.inf, 0.0, True),
    "blobs":   Row(4.00, 0.5, 0.35, 2.0, 4.5, 0.45, 3.0, 1.3, 0.7, False),
    "regions": Row(2.50, 0.0, 0.50, 5.0),
}
# fmt: on

#: How the row of text changes for small print, and over what range of crowding.
SMALL_PRINT = {"lam": 10, "beta": 2, "cut": 0.7, "faint": 0.4, "clutter": 13}
CROWDING = 0.08, 0.12

#: The least blur, in pixels and in sigmas; they add in quadrature.
PIXEL_BLUR, SIZE_BLUR = 0.4, 0.1
#: Width of the Gaussian g of the local contrast z - g*z.
LOCAL = 0.35
#: Width of the window in which the objects' level is fitted. The ground's is
#: twice as wide, the field's under regions four times, the clutter's seven.
WINDOW = 1.5
#: A pixel belongs to the highest peak within this distance.
PEAK = 0.7
#: A stroke is soft if it is less steep, for its height, than this share of ink.
SOFT = 0.9
#: How fast the level rises over strokes that are both faint and soft.
SHOW_THROUGH = 10.0
#: Explicit heat steps in K. Its width is then about two pixels.
HEAT_STEPS = 8
#: The share of the pixels that is too small to decide anything.
FEW = 0.002
#: The share of a rough split's object pixels that may be mere noise.
FALSE_SHARE = 0.01
#: An envelope is as good as the best if it explains this share of its edges,
#: still acceptable at the second share, and too narrow under the third.
AS_GOOD, ACCEPTABLE, TOO_NARROW = 0.97, 0.8, 0.7
#: Lines are taken to be no thinner than this share of the image's width.
THINNEST_LINE = 1 / 150
#: A polarity is unsure if the local contrast is less skewed than this.
UNSURE_SKEW = 0.2
#: Objects are mere texture if the median slope is this share of their edges'.
TEXTURE = 1 / 3
#: Fainter objects are pointed out if they reach this share of the cut, and
#: this share of the others' area.
NEARLY, MISSED = 0.7, 0.15
#: The share of the outline that may lie where the image has no edge.
FALSE_OUTLINE = 0.03
#: Phases are distinct if their means are this many deviations apart. The two
#: halves of one Gaussian are 2.65 apart.
DISTINCT = 3.0
#: Pixels of the reduced image on which the estimates are made.
SURVEY_PIXELS = 100_000
