# SPDX-License-Identifier: BSD-3-Clause
"""The constants of the model. Lengths are in sigmas unless said otherwise.

They are empirical, and the same for every image. docs/accuracy.md tells what
they were chosen on.
"""

from typing import NamedTuple


class Row(NamedTuple):
    """The weights of one kind. Heights are shares of the objects' level."""

    lam: float = 2.5  # of the data, against the perimeter
    beta: float = 0  # of the local contrast, as a multiple of lam
    cut: float = 1 / 2  # height of the boundary; a half is true to a step


ROWS = {
    "text": Row(0.35, 5),  # the edges decide, since stains are as dark
    "lines": Row(20, cut=0.4),  # the perimeter would erase them
    "blobs": Row(),
    "regions": Row(),
}
#: Text tends to these weights at this crowding, or under this sigma in pixels.
PRINT, CROWDED, SMALL = Row(16, 2, 0.73), 0.105, 2.3

#: Shares: too few to decide anything, rare enough to be chance, a small part
#: that counts, and the greater part.
FEW, RARE, SOME, MOST = 0.002, 0.01, 0.1, 0.8
#: Deviations of the ground at which a thing is seen, and at which it is clear.
SEEN, CLEAR = 4.5, 13

#: Pixels of the small copy, on which the readings are compared.
SMALL_COPY = 36_000
#: Half-sides of the readings' envelopes, in pixels of that copy.
RADII = 2, 5, 12, 30
#: Scores grow as this power of the radius: a narrow envelope sees only texture.
WIDER = 0.1
#: How much hue counts beside lightness, for being free of shadows.
HUE = 1.4
#: It warns if the next best score, as a share of the best, plus thrice the
#: edges left on the ground, exceeds the outline's clarity by this much.
DOUBT = 0.25
#: A piece of text has an area of this many times its thickness squared.
LONG = 10
#: The least sigma of lines, as a share of the width, and the most in pixels.
THINNEST, LARGEST = 0.01, 50

#: The least blur in pixels. As much again is added for large objects.
BLUR = 0.4
#: Pixels of blur where the noise equals the contrast.
NOISE, REGION_NOISE = 2, 7
#: Half-side of the box under which the ground lies.
STROKE_ENVELOPE, BLOB_ENVELOPE = 2, 4.5
#: The least level, as a share of the typical object's.
FAINT_STROKE, FAINT_BLOB = 0.42, 0.25
#: Strokes under this sigma in pixels may be fainter still.
RESOLVED = 3.5
#: The finest detail: a focus, a ridge's width, and the Gaussian of z - g*z.
DETAIL = 0.3
#: Width of the window of the objects' level, and of the mean along a ridge.
WINDOW = 1.5
#: The share of the ink's slope or height from which a mark is strong.
STRONG = 0.7
#: How fast the least level rises under strokes that are faint and soft.
SHOW_THROUGH = 10
#: A ridge this long and high, in sigmas and clutters, is half believed.
EVIDENCE = 20
#: Rounds of a fit that alternates: of the trend, or of the light and the means.
ROUNDS = 6
#: Explicit heat steps in K. Its width is then about two pixels.
HEAT_STEPS = 8
