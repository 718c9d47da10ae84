# SPDX-License-Identifier: BSD-3-Clause
"""Whole processes, the live preview, and method "auto" beside "descent"."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PIL import Image

from benchmarks.large import page
from benchmarks.measure import geometric_mean, race, table
from lcv.api import quietly
from lcv.ipol import ddl
from lcv.ipol.presets import ARTICLE, SAMPLES, sample_path
from lcv.reproduction.exactness import literal
from lcv.reproduction.published import main_case
from lcv.reproduction.study import Study
from lcv.web.session import Session


def _resized(name: str, side: int, folder: str) -> Path:
    path = Path(folder, f"{name}.png")
    Image.open(sample_path(name)).resize((side, side)).save(path)
    return path


def _process(image: Path, *flags: str) -> None:
    out = f"--out={image.parent / 'out'}"
    command = [sys.executable, "-m", "lcv", str(image), out, *flags]
    subprocess.run(command, check=True, capture_output=True)


def _demo_rows(study: Study, folder: str) -> Iterator[list[object]]:
    case, path = main_case("butterfly"), Path(folder, "butterfly.png")
    Image.fromarray(image := study.image(case)).save(path)
    times = race(
        {
            "demo": partial(_process, path, "--preset=butterfly"),
            "literal": partial(literal, image, study[case]),
        },
        budget=10,
    )
    share = times["demo"] / times["literal"]
    yield [
        "Butterfly, all outputs",
        times["demo"],
        f"{share:.2f} of the literal solver",
    ]
    side = int(ddl.load()["inputs"][0]["max_pixels"].split("*")[0])
    path = _resized("cat", side, folder)  # with 8 phases it never settles
    for method, phases in (
        ("paper", 8),
        ("fd", 2),
        ("descent", 8),
        ("auto", 8),
    ):
        flags = "--ipol", f"--method={method}", f"--phases={phases}"
        seconds = race({"": partial(_process, path, *flags)})[""]
        info = (path.parent / "out/algo_info.txt").read_text()
        ending = info.partition("ending=")[2].partition("\n")[0]
        yield [f"Largest upload, {method}, {phases} phases", seconds, ending]
    session = Session(Path(folder))
    for name in "terrain", "cat":
        with _resized(name, 500, folder).open("rb") as file:
            key = session.upload(name, file, "")["id"]
        form = {k: str(v) for k, v in SAMPLES[name].items()}
        seconds = race({"": partial(session.preview, key, form, "")})[""]
        yield [
            f"Live contours, {name} at 500 x 500",
            seconds,
            "without the browser",
        ]


def report(study: Study) -> None:
    """What a visitor waits for."""
    with tempfile.TemporaryDirectory() as folder:
        table("The demo", ["Run", "Seconds", "Note"], _demo_rows(study, folder))


def report_auto(study: Study) -> None:
    """Both methods with no parameters given."""
    inputs = {
        n: (study.image(main_case(n)), ARTICLE[n]["phases"]) for n in ARTICLE
    }
    inputs["page, 1000 x 1000"] = page(1000, 1000), 2

    def rows() -> Iterator[list[object]]:
        ratios = []
        for name, (image, phases) in inputs.items():
            run = partial(quietly, image, phases=phases)
            times = race(
                {m: partial(run, method=m) for m in ("auto", "descent")}
            )
            ratios.append(times["auto"] / times["descent"])
            pixels = image.shape[0] * image.shape[1]
            yield [name, ratios[-1], 1e6 * times["auto"] / pixels]
        yield ["geometric mean", geometric_mean(ratios), ""]

    table(
        "Method auto",
        ["Image", "Time over descent's", "Seconds a megapixel"],
        rows(),
    )
