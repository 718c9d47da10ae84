# SPDX-License-Identifier: BSD-3-Clause
"""When "descent" says that it has split only noise."""

import numpy as np
import pytest

from lcv.core.input_image import prepare
from lcv.methods.descent.noise import is_split_noise


@pytest.mark.parametrize("offset", [0, 1e6])
@pytest.mark.parametrize(("explained", "noise"), [(0.93, True), (0.97, False)])
def test_scattered_phases_are_noise_unless_distinct(explained, noise, offset):
    random = np.random.RandomState(0)
    labels = random.choice(3, (80, 80), p=[0.2, 0.3, 0.5]).astype(np.int8)
    spread = labels.std() * np.sqrt(1 / explained - 1)
    image = prepare(offset + random.normal(labels, spread), None)
    assert is_split_noise(image, labels, np.bincount(labels.ravel())) == noise
