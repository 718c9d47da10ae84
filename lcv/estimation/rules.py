# SPDX-License-Identifier: BSD-3-Clause
"""From the measures of a scene to lambda, beta, dt and sigma.

The constants are empirical, and are the same for every image. docs/accuracy.md
tells what they were tuned on.
"""

import math
from dataclasses import replace
from typing import Any

from lcv.core.parameters import LIMITS, Parameters
from lcv.estimation.scene import Scene

_DT = 2 * math.pi**2  # the dt that smooths like a Gaussian of width 1


def blur_width(p: Parameters) -> float:
    """The Gaussian that smooths as much as a step of dt."""
    return math.sqrt(p.dt / _DT)


def box_width(p: Parameters) -> float:
    """The envelope's box. Thick objects tend to touch, so they get room."""
    return 2.5 * p.sigma * min(p.sigma / 12, 1.5) ** 0.6


def perimeter_step(p: Parameters) -> float:
    """The time step tau of the perimeter term.

    Below about 40 a pixel outweighs all its neighbours, and nothing moves.
    """
    return p.dt + 40


def estimate(scene: Scene, p: Parameters) -> Parameters:
    """``p`` with each NaN replaced by a value for this scene."""
    thickness, two = scene.thickness, p.phases == 2
    width = min(_blur(scene, p.phases), max(thickness / 2.5, 0.3))
    sigma = max(thickness, scene.guess.width / 3, 3)
    p = _fill(p, dt=_DT * width**2, sigma=sigma)
    # The perimeter may move a pixel by this share of the contrast.
    pull = 0.1 + scene.classes.clutter * (4 if two else min(thickness / 6, 4))
    contrast = scene.classes.contrast * scene.channels.span
    weight = 1 / (2 * perimeter_step(p) * min(pull, 0.6) * contrast**2)
    local = 0.3 if two else 0
    return _fill(p, lam=weight * (1 - local), beta=weight * local)


def _blur(scene: Scene, phases: int) -> float:
    """The width of the Gaussian that the image needs, and can bear."""
    if phases > 2:  # blur draws a middle phase along every other edge
        return 0.33 + scene.noise * min(0.05 * scene.thickness, 1.5)
    needed = 0.33 + 1.5 * scene.noise / (1 + 4 * scene.sharpness**2)
    # Texture and thick objects call for more, unless the image is sharp.
    texture = 0.8 * min(scene.classes.clutter / 0.15, 1.2) ** 4
    more = max(texture, min(0.06 * scene.thickness, 1) - needed)
    return needed + more / (1 + (scene.sharpness / 0.27) ** 4)


def _fill(p: Parameters, **estimates: float) -> Parameters:
    """Rounded, so that the reported values repeat the run exactly."""
    values: dict[str, Any] = {}
    for name, value in estimates.items():
        if math.isnan(getattr(p, name)):
            low, high = LIMITS[name]
            values[name] = float(f"{min(max(value, low), high):.3g}")
    return replace(p, **values)
