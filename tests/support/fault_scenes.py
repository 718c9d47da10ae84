# SPDX-License-Identifier: BSD-3-Clause
"""Seeded scenes of kinds that fool a threshold, in either polarity.

Each takes a seed, and returns the image, its objects, and the right hints.
"""

import numpy as np
from matplotlib.colors import hsv_to_rgb
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import distance_transform_edt as depth
from scipy.ndimage import gaussian_filter


def _places(random, shape, radii):
    """For each radius that fits apart from the others: dy, dx and itself."""
    y, x = np.indices(shape)
    placed = []
    for r in radii:
        for _ in range(30):
            a, b = (random.uniform(r + 2, n - r - 2) for n in shape)
            if all(np.hypot(a - c, b - d) > r + s + 5 for c, d, s in placed):
                placed.append((a, b, r))
                yield y - a, x - b, r
                break


def _discs(random, shape, radii):
    places = _places(random, shape, radii)
    return np.any([np.hypot(y, x) < r for y, x, r in places], axis=0)


def _slope(random, shape, size):
    y, x = np.indices(shape) / max(shape) - 0.5
    return random.uniform(-size, size) * x + random.uniform(-size, size) * y


def _either_way(random, image, noise, truth, kind):
    """The image of bright objects with noise, inverted half of the time."""
    image = image + random.normal(0, noise, image.shape)
    if random.rand() < 0.5:
        return image, truth, {"objects": "bright", "kind": kind}
    return 1 - image, truth, {"objects": "dark", "kind": kind}


def textbook(seed):
    """One to five discs, rings or boxes, on a flat or sloping ground."""
    random = np.random.RandomState(seed)
    shape = tuple(random.randint(64, 360) + random.randint(0, 60, 2))
    largest = min(shape) * random.uniform(0.08, 0.46)
    radii = largest * random.uniform(0.1, 1, random.randint(1, 6))
    radii[0] = largest
    truth = np.zeros(shape, bool)
    for y, x, r in _places(random, shape, radii.clip(4)):
        hole = min(r * random.uniform(0.4, 0.9), r - 3)
        turn = random.uniform(0.4, 1.2)
        truth |= [
            np.hypot(y, x) < r,
            (np.hypot(y, x) < r) & (np.hypot(y, x) > hole),
            (abs(y) < r * np.cos(turn)) & (abs(x) < r * np.sin(turn)),
        ][random.randint(3)]
    contrast = random.uniform(0.2, 0.6)
    image = 0.2 + contrast * gaussian_filter(1.0 * truth, random.rand())
    image += _slope(random, shape, 0.3 * random.randint(2))
    noise = contrast * random.uniform(0, 0.1)
    return _either_way(random, image, noise, truth, "blobs")


def particles(seed):
    """Discs whose edge is a blurred step."""
    random = np.random.RandomState(seed)
    radii = random.uniform(7, 14) * random.uniform(0.6, 1.5, 40)
    truth = _discs(random, (300, 300), radii)
    image = 0.2 + 0.5 * gaussian_filter(1.0 * truth, random.uniform(0.8, 2.2))
    image += _slope(random, truth.shape, 0.1)
    noise = random.uniform(0.005, 0.04)
    return _either_way(random, image, noise, truth, "blobs")


def _colored(random, image, truth, kind):
    image = (image + random.normal(0, 0.012, image.shape)).clip(0, 1)
    light = image @ [0.21, 0.72, 0.07]
    darker = np.median(light[truth]) < np.median(light[~truth])
    objects = "dark" if darker else "bright"
    return image, truth, {"objects": objects, "kind": kind}


def shadowed(seed):
    """A leaf of any color on a table of another, with its shadow."""
    random = np.random.RandomState(seed)
    y, x = np.mgrid[-110:110, -150:150]
    a, b, tilt = random.uniform((30, 60, -0.4), (60, 100, 0.4))
    truth = np.hypot((y - tilt * x) / a, x / b) < 1
    hue = random.rand()
    table = hsv_to_rgb([hue, *random.uniform((0, 0.55), (0.35, 0.9))])
    hue = (hue + random.uniform(0.25, 0.75)) % 1
    leaf = hsv_to_rgb([hue, *random.uniform((0.55, 0.4), (0.9, 0.9))])
    shadow = np.roll(1.0 * truth, random.choice([-22, -14, 14, 22], 2), (0, 1))
    shadow = gaussian_filter(shadow, random.uniform(1, 5))
    ground = (1 - random.uniform(0.35, 0.65) * shadow)[..., None] * table
    cover = gaussian_filter(1.0 * truth, 0.7)[..., None]
    image = cover * leaf + (1 - cover) * ground
    image *= 1 + _slope(random, truth.shape, 0.25)[..., None]
    return _colored(random, image, truth, "regions")


def sweets(seed):
    """Discs of many colors, some lighter than the ground and some darker."""
    random = np.random.RandomState(seed)
    image = np.full((240, 300, 3), random.uniform(0.5, 0.75))
    truth = np.zeros(image.shape[:2], bool)
    for y, x, r in _places(random, truth.shape, random.uniform(10, 22, 14)):
        truth |= (disc := np.hypot(y, x) < r)
        image[disc] = hsv_to_rgb([random.rand(), 0.8, random.uniform(0.6, 1)])
    image = gaussian_filter(image, (0.7, 0.7, 0))
    return _colored(random, image, truth, "blobs")


def _writing(random):
    """The cover of each pixel by print, and the number of its line."""
    size = random.randint(18, 30)
    face = random.choice(["DejaVu Sans", "DejaVu Serif"])
    font = ImageFont.truetype(findfont(str(face)), 3 * size)
    sheet, pitch = Image.new("L", (1200, 840)), 3 * (size + 12)
    for top in range(0, 841 - pitch, pitch):
        words = "".join(random.choice(list("abdeghkmnoprstuw   "), 500 // size))
        ImageDraw.Draw(sheet).text((40, top + 12), words, 255, font)
    cover = np.asarray(sheet.reduce(3)) / 255
    return cover, np.arange(280)[:, None] // (size + 12)


def inks(seed):
    """Lines of black, of strong and of pale ink."""
    random = np.random.RandomState(seed)
    cover, line = _writing(random)
    pale = hsv_to_rgb([random.rand(), 0.5, 0.85])
    colors = np.array([(0.1,) * 3, pale, hsv_to_rgb([random.rand(), 0.9, 0.6])])
    share = gaussian_filter(cover, 0.5)[..., None]
    image = share * colors[line % 3] + (1 - share) * [0.95, 0.93, 0.88]
    image *= 0.9 + _slope(random, cover.shape, 0.15)[..., None]
    return _colored(random, image, cover > 0.5, "text")


def faint_strokes(seed):
    """Every third line is pencil beside ink."""
    random = np.random.RandomState(seed)
    cover, line = _writing(random)
    strength = np.where(line % 3 == 1, random.uniform(0.25, 0.45), 1)
    image = 0.1 + 0.7 * gaussian_filter(cover * strength, 0.5)
    image += _slope(random, cover.shape, 0.1)
    return _either_way(random, image, 0.01, cover > 0.5, "text")


def glints(seed):
    """Faint discs, and a few strong specks of the other polarity."""
    random = np.random.RandomState(seed)
    truth = _discs(random, (260, 320), random.uniform(9, 24, 14))
    specks = _discs(random, truth.shape, random.uniform(2, 4.5, 12))
    image = 0.6 + random.uniform(0.08, 0.2) * truth
    image += _slope(random, truth.shape, 0.1)
    image = gaussian_filter(np.where(specks, -random.rand(), image), 0.8)
    return _either_way(random, image, 0.012, truth, "blobs")


def foci(seed):
    """Dim nuclei that hold a few much stronger spots."""
    random = np.random.RandomState(seed)
    truth = _discs(random, (280, 280), random.uniform(16, 26, 12))
    spots = truth & (random.rand(*truth.shape) < random.uniform(0.002, 0.006))
    spots = gaussian_filter(1.0 * spots, width := random.uniform(1.2, 2))
    image = 0.05 + 0.1 * gaussian_filter(1.0 * truth, 1.2)
    image += random.uniform(0.3, 0.9) * spots * 2 * np.pi * width**2
    return _either_way(random, image, 0.01, truth, "blobs")


def network(seed):
    """Straight fibres that cover up to half of the field."""
    random = np.random.RandomState(seed)
    y, x = np.mgrid[-150:150, -150:150]
    truth, image = np.zeros(y.shape, bool), np.zeros(y.shape)
    share, width = random.uniform((0.25, 1.5), (0.5, 3))
    while truth.mean() < share:
        turn, offset = random.uniform((0, -170), (np.pi, 170))
        fibre = abs(x * np.cos(turn) + y * np.sin(turn) - offset) < width
        truth |= fibre
        image[fibre] = random.uniform(0.35, 0.5)
    image = 0.2 + gaussian_filter(image, 0.8) + _slope(random, y.shape, 0.1)
    return _either_way(random, image, 0.03, truth, "lines")


def dish(seed):
    """Colonies in a dish, which lies on a flat surround."""
    random = np.random.RandomState(seed)
    radius = np.hypot(*np.mgrid[-150:150, -160:160])
    inside = radius < (size := random.uniform(115, 146))
    radii = random.uniform(3, 9, random.randint(25, 90))
    truth = _discs(random, inside.shape, radii) & (radius < size - 10)
    image = 0.45 + random.uniform(0.15, 0.3) * truth
    image += _slope(random, truth.shape, 0.08)
    image = np.where(inside, image, random.choice([0.03, 1]))
    return _either_way(
        random, gaussian_filter(image, 0.8), 0.01, truth, "blobs"
    )


def speckle(seed):
    """Dark water in a radar's multiplicative noise."""
    random = np.random.RandomState(seed)
    field = gaussian_filter(random.randn(256, 256), 25)
    truth, looks = field > np.quantile(field, 0.7), random.randint(1, 4)
    image = np.where(truth, 0.2, 1) * random.gamma(looks, 1, truth.shape)
    return image, truth, {"objects": "dark", "kind": "regions"}


def many_glints(seed):
    """Faint discs among dozens of saturated specks."""
    random = np.random.RandomState(seed)
    truth = _discs(random, (300, 400), random.uniform(10, 24, 10))
    specks = _discs(random, truth.shape, random.uniform(1.5, 5, 35))
    image = 0.5 + random.uniform(0.08, 0.2) * gaussian_filter(1.0 * truth, 1)
    image = np.minimum(image, 1 - 1.3 * gaussian_filter(1.0 * specks, 0.7))
    return _either_way(random, image.clip(0), 0.015, truth & ~specks, "blobs")


def large_foci(seed):
    """Nuclei whose foci are twenty times as strong, and have more outline."""
    random = np.random.RandomState(seed)
    truth = _discs(random, (320, 320), random.uniform(14, 26, 10))
    centres = (random.rand(*truth.shape) < 0.006) & (depth(truth) > 4)
    strong = depth(~centres) < random.uniform(1.5, 3)
    image = gaussian_filter(0.04 * truth + 0.8 * strong, 1)
    return _either_way(random, image, 0.003, truth, "blobs")


def highlighted(seed):
    """Print under stripes of any color."""
    random = np.random.RandomState(seed)
    cover, line = _writing(random)
    image = np.dstack([0.9 - 0.7 * gaussian_filter(cover, 0.5)] * 3)
    for number in 1, 3, 5:
        stripe = (line == number) & (abs(np.arange(400) - 200) < 150)
        image[stripe] *= hsv_to_rgb([random.rand(), 0.7, 1])
    return _colored(random, image, cover > 0.5, "text")


def sparse_spots(seed):
    """A few small spots in noise."""
    random = np.random.RandomState(seed)
    truth = _discs(random, (384, 384), random.uniform(2.5, 4, 6))
    image = 0.3 + 0.3 * gaussian_filter(1.0 * truth, 0.8)
    image += _slope(random, truth.shape, 0.3)
    return _either_way(random, image, 0.03, truth, "blobs")
