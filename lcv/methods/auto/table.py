# SPDX-License-Identifier: BSD-3-Clause
"""The constants of the model. Lengths are in sigmas unless said otherwise.

They are empirical, and the same for every image. docs/accuracy.md tells what
they were chosen on.
"""

import math
from typing import NamedTuple


class Row(NamedTuple):
    """The weights of one kind. Heights are shares of the objects' level."""

    lam: float  # of the data, against the perimeter
    beta: float  # of the local contrast, as a multiple of lam
    noise: float  # pixels of blur where the noise equals the contrast
    cut: float = 0.5  # height of the boundary
    envelope: float = 0  # half-side of the box under which the ground lies
    faint: float = 0  # the least level, as a share of the typical object's ...
    clutter: float = 0  # ... and in deviations of the clutter nearby
    ceiling: float = math.inf  # the most that clutter raises the level to


# fmt: off
ROWS = {  #        lam  beta noise cut envel. faint clutter ceiling
    "text":    Row(0.35, 5.0, 1.0, 0.5, 2.0, 0.42, 13, 1.3),
    "lines":   Row(20.0, 0.0, 0.0, 0.4, 2.0, 0.45, 4.2),
    "blobs":   Row(1.50, 0.4, 2.0, 0.5, 4.5, 0.28, 5.0, 0.8),
    "regions": Row(2.50, 0.0, 7.0),
}
# fmt: on

#: Pixels of the small copy, on which the readings are compared.
SMALL_COPY = 50_000
#: Half-sides of the readings' envelopes, in pixels of that copy.
RADII = 2, 5, 12, 30
#: A step is half an edge at this many deviations of the grain.
EDGE = 4.5
#: Something stands clear at this many deviations of the noise.
CLEAR = 13
#: The grain is at least this share of the strongest edges.
LEAST_GRAIN = 0.02
#: How much a feature counts beside lightness. Hue is free of shadows.
FEATURES = {"hue": 1.25, "distance": 0.8}
#: Scores grow as this power of the radius: a narrow envelope sees only texture.
WIDER = 0.1
#: A surround is flat to within this share of its contrast.
FLAT = 0.05
#: A wider reading gives the objects' size if it has this share of the score.
ACCEPTABLE = 0.5
#: A piece is long if its area is this many times its thickness squared.
LONG = 10
#: Lines are taken to be no thinner than this share of the image's width.
THINNEST_LINE = 1 / 110
#: The largest estimate of sigma, in pixels. Larger objects need no larger one.
LARGEST = 50

#: The least blur in pixels. As much again is added for large objects.
BLUR = 0.4
#: Width of the Gaussian g of the local contrast z - g*z.
LOCAL = 0.4
#: Width of the window in which the objects' level is fitted. The ground's is
#: twice as wide, and the clutter's seven times.
WINDOW = 1.5
#: A stroke's pixel belongs to the highest peak within this distance.
PEAK = 0.7
#: What is thinner than this inside a blob does not set its level.
FOCI = 0.3
#: An edge of text is strong from this share of the ink's own slope.
STRONG = 0.7
#: A stroke is soft under this share of the ink's slope for its height. Where it
#: is faint too, the least level rises at the second rate.
SOFT, SHOW_THROUGH = 0.9, 10.0
#: Text takes the lam, beta and cut of print between these crowdings, and the
#: first two as sigma falls through these sizes in pixels.
PRINT, CROWDED, SMALL = (12.0, 1.5, 0.73), (0.08, 0.12), (1.9, 2.5)
#: Strokes under this sigma in pixels are blurred short of their full height.
RESOLVED = 3.1
#: Widths of the thinner ridge filter, across the line and along it.
ACROSS, ALONG = 0.35, 1.6
#: A ridge this long and high, in sigmas and clutters, is half believed.
EVIDENCE = 20.0
#: Rounds of fitting the light and three or more phases in turn.
ROUNDS = 10
#: Explicit heat steps in K. Its width is then about two pixels.
HEAT_STEPS = 8
#: The share of the pixels that is too small to decide anything.
FEW = 0.002
#: The share of a rough split's object pixels that may be mere noise.
FALSE_SHARE = 0.01

#: It warns if other objects have this share of the best score, or if that
#: share, plus twice the edges left over, less the clarity, reaches the second.
CLOSE, DOUBT = 0.96, 0.5
#: Fainter objects are pointed out from this share of the others' area.
MISSED = 0.15
#: Phases are distinct if their means are this many deviations apart. The two
#: halves of one Gaussian are 2.65 apart.
DISTINCT = 3.0
