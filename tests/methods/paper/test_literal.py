# SPDX-License-Identifier: BSD-3-Clause
"""The literal code and the plain references, against the maths itself."""

import numpy as np
import pytest
from skimage.color import rgb2lab

from lcv.methods.paper import literal
from lcv.reproduction.checks import references
from lcv.reproduction.checks.exactness import scene


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_the_operator_is_the_slope_of_the_fidelity_term(m):
    """Equations (EL), (12), (13), (16) and (17). The term is linear in u_j."""
    random = np.random.RandomState(m)
    f, u = list(random.rand(3, 4, 5)), list(random.rand(m, 4, 5))
    c = random.rand(2**m, 3)
    costs = ((np.array(f) - c[..., None, None]) ** 2).sum(axis=1)

    def term(j, value):
        fields = [*u[:j], value, *u[j + 1 :]]
        return sum(
            cost * literal.chi(i, fields) for i, cost in enumerate(costs)
        )

    for j in range(m):
        assert np.allclose(literal.L(c, u, j, f), term(j, 1) - term(j, 0))


def test_with_no_local_term_and_a_faint_perimeter_the_nearer_mean_wins():
    x = scene(50, 60)[..., 0] / 255
    codes, _ = literal.literal_mbo(x[None], lam=1e9, beta=0, dt=1e-4)
    f, u = literal.extend(x), literal.extend(codes)
    middle = (f[u == 0].mean() + f[u == 1].mean()) / 2
    assert references.unlike(codes, (x > middle).astype(int)) == 0


def test_the_start_of_sixteen_phases_has_every_region_in_a_small_image():
    u = [literal.checkerboard(32, 32, p) for p in literal.PERIODS[16]]
    assert all(literal.chi(i, u).any() for i in range(16))


def test_the_energy_of_a_clean_disc_is_its_perimeter():
    """Steps of a pixel overstate a curve by up to 8%."""
    disc = np.hypot(*np.mgrid[-70:71, -70:71]) < 60
    energy = references.energy(disc[None] * 1.0, disc * 1, 50, 0, 5)
    assert 1 <= energy / (2 * np.pi * 60) < 1.08


def test_lab_is_that_of_scikit_image_to_the_digits_of_its_matrix():
    rgb = scene(30, 30, 3) / 255
    assert np.allclose(100 * references.lab(rgb), rgb2lab(rgb), atol=0.02)


def test_remark_1_lcv_is_chan_vese_on_two_channels():
    # A flat rim beyond the Gaussian's reach makes the margins agree too.
    f = np.pad(scene(60, 70)[..., 0] / 255, 14, constant_values=0.6)
    stack = np.array([f, np.sqrt(4000 / 100) * literal.difference(f, 5)])
    local, _ = literal.literal_mbo(f[None], lam=100, beta=4000)
    plain, _ = literal.literal_mbo(stack, lam=100, beta=0)
    assert local.any()
    assert np.array_equal(local, plain)
