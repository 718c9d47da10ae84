# SPDX-License-Identifier: BSD-3-Clause
"""Phantoms of what users report from other Chan-Vese tools.

Each gives (image, true labels), darkest phase first.
"""

import numpy as np
from scipy.ndimage import gaussian_filter

N = 160


def grid(n=N):
    return np.mgrid[:n, :n] / n


def discs(n=N, centres=((0.25, 0.2), (0.3, 0.72), (0.72, 0.3), (0.75, 0.8))):
    y, x = grid(n)
    radii = (0.1, 0.13, 0.08, 0.11)
    return [
        np.hypot(y - a, x - b) < r
        for (a, b), r in zip(centres, radii, strict=True)
    ]


def noisy(x, sd=0.02, seed=0):
    return x + np.random.RandomState(seed).normal(0, sd, x.shape)


def hot_pixel():
    truth = sum(discs())
    image = noisy(0.2 + 0.3 * truth)
    image[80, 80] = image[3, 150] = 1e5
    return image, truth


def ramp(n=N):
    truth = sum(discs(n))
    return noisy(0.2 * truth + 0.8 * grid(n)[1] + 0.3 * grid(n)[0]), truth


def ramp_at_twice_the_resolution():
    return ramp(2 * N)


def dark_objects_under_a_vignette():
    truth, (y, x) = 1 - sum(discs()), grid()
    light = np.exp(-((x - 0.4) ** 2 + (y - 0.5) ** 2) / 0.25)
    return noisy(0.25 * truth + 0.7 * light), truth


def multiplicative_field():
    truth, (y, x) = sum(discs()), grid()
    return noisy((0.4 + 0.4 * truth) * (0.25 + x * (1 - 0.3 * y)), 0.01), truth


def unlike_brightness():
    parts = discs()
    image = 0.05 + np.tensordot([0.25, 0.9, 0.4, 0.6], parts, 1)
    return noisy(gaussian_filter(image, 0.7), 0.015), sum(parts)


def thin_strokes():
    ink = np.zeros((N, N), bool)
    ink[10:150:20, 8:70] = ink[10:150, 80] = True
    ink[range(20, 60), range(100, 140)] = True
    for top in range(80, 150, 14):  # letters with holes of 3 by 3
        for left in range(92, 150, 12):
            ink[top : top + 7, left : left + 7] = True
            ink[top + 2 : top + 5, left + 2 : left + 5] = False
    return noisy(0.6 + 0.35 * grid()[1] - 0.45 * ink), 1 - ink


def faint_noisy_strokes():
    ink = np.zeros((N, N), bool)
    ink[10:150:16, 8:150] = True
    return noisy(0.5 + 0.6 * grid()[1] - 0.2 * ink), 1 - ink


def strokes_beside_a_blot():
    image, truth = thin_strokes()
    blot = np.hypot(*(grid() - np.array([0.5, 0.25])[:, None, None])) < 0.16
    return image - 0.45 * (blot & (truth == 1)), truth * ~blot


def touching_the_border():
    truth = sum(discs(centres=((0, 0), (0.5, 0.97), (1, 0.4), (0.45, 0.4))))
    return noisy(0.3 * truth + 0.4 * grid()[0]), truth


def half_and_half():
    truth = (grid()[1] + 0.1 * np.sin(9 * grid()[0]) > 0.5).astype(int)
    return noisy(0.3 * truth + 0.6 * grid()[0]), truth


def one_large_object():
    truth = (np.hypot(*(grid() - 0.5)) < 0.38).astype(int)
    return noisy(0.3 * truth + 0.5 * grid()[1], 0.03), truth


def one_small_object():
    truth = (np.hypot(*(grid(300) - 0.4)) < 0.02).astype(int)
    return noisy(0.3 * truth + 0.3 * grid(300)[1], 0.03), truth


def heavy_noise():
    truth = sum(discs())
    return noisy(0.3 * truth + 0.3 * grid()[1], 0.2), truth


def large_offset():
    image, truth = ramp()
    return 1e9 + image, truth


def nearly_grey_scan():
    image, truth = thin_strokes()
    color = noisy(np.dstack([image] * 3) * [240, 238, 233], 2, seed=1)
    return color.clip(0, 255).astype(np.uint8), truth


def colors_of_one_brightness():
    truth = sum(discs())
    color = np.array([[150, 110, 110], [100, 145, 110]])[truth]
    color = noisy(color * (0.6 + 0.7 * grid()[1])[..., None], 5)
    return color.clip(0, 255).astype(np.uint8), truth


def three_phases_under_a_field():
    a, b, c, d = discs()
    truth = 1 + (a | d) - (b | c).astype(int)
    return noisy((0.2 + 0.25 * truth) * (0.5 + grid()[1])), truth


def nested_phases_under_a_field():
    r = np.hypot(*(grid() - 0.5))
    truth = (r < 0.42).astype(int) + (r < 0.25)
    return noisy((0.2 + 0.25 * truth) * (0.6 + 0.8 * grid()[1])), truth


def three_noisy_phases():
    a, b, c, d = discs()
    truth = (a | d) + 2 * (b | c)
    return noisy(0.2 + 0.3 * truth + 0.2 * grid()[0], 0.1), truth


def volume_under_a_ramp():
    z, y, x = np.mgrid[:40, :48, :48]
    truth = ((z - 20) ** 2 + (y - 20) ** 2 + (x - 28) ** 2 < 140).astype(int)
    return noisy(0.3 * truth + x / 70, 0.04), truth


SCENES = [
    hot_pixel,
    ramp,
    ramp_at_twice_the_resolution,
    dark_objects_under_a_vignette,
    multiplicative_field,
    unlike_brightness,
    thin_strokes,
    faint_noisy_strokes,
    strokes_beside_a_blot,
    touching_the_border,
    half_and_half,
    one_large_object,
    one_small_object,
    heavy_noise,
    large_offset,
    nearly_grey_scan,
    colors_of_one_brightness,
    three_phases_under_a_field,
    nested_phases_under_a_field,
    three_noisy_phases,
    volume_under_a_ramp,
]


def worst_dice(labels, truth):
    return min(
        2
        * np.sum((labels == i) & (truth == i))
        / (np.sum(labels == i) + np.sum(truth == i))
        for i in range(truth.max() + 1)
    )
