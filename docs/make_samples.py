# SPDX-License-Identifier: BSD-3-Clause
"""Remake the images in inputs/: ``python -m docs.make_samples``."""

from PIL import Image
from skimage import data

from benchmarks import phantoms
from lcv.bundled import INPUTS
from lcv.reproduction.article_runs import STAND_INS


def main() -> None:
    for draw in phantoms.page, phantoms.terrain, phantoms.mri, phantoms.cells:
        image = Image.fromarray(draw()[0])
        image.save(INPUTS / f"{draw.__name__}.png", optimize=True)
    photographs = {
        "text": Image.fromarray(data.text()),
        "retina": Image.fromarray(data.retina()[720:1240, 330:1050, 1]),
        "coffee": Image.fromarray(data.coffee()),
        "cat": Image.fromarray(data.chelsea()),
    }
    for name, image in photographs.items():
        if name != "text":
            image.thumbnail((360, 360), Image.Resampling.LANCZOS)
        image.save(INPUTS / f"{name}.png", optimize=True)
    rocket = Image.fromarray(data.rocket())
    rocket.thumbnail((360, 360), Image.Resampling.LANCZOS)
    rocket.save(STAND_INS["turtle"], optimize=True)


if __name__ == "__main__":
    main()
