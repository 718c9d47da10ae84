# SPDX-License-Identifier: BSD-3-Clause
"""A run that cannot fit is refused before it starts."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from lcv.cli import main
from lcv.reader import Header, load_image, load_stack, read_header
from lcv.runs.batch import runner
from lcv.runs.memory import estimate, free
from lcv.runs.settings import choose, from_values

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
PIXELS = np.random.default_rng(0).integers(0, 256, (5, 20, 30, 3), np.uint8)
LIMITED_RUN = """
import resource, sys, lcv.cli
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
sys.exit(lcv.cli.main(sys.argv[1:]))
"""
USED = "used = 4096 * int(open('/proc/self/statm').read().split()[0])\n"


def size_of(path, **others):
    settings = from_values(choose({"method": "descent"}), **others)
    header = read_header(path, **settings.reading)
    return header.shape, header.channels


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "ppm", "bmp", "npy"])
@pytest.mark.parametrize("pixels", [PIXELS[0], PIXELS[0, ..., 0]], ids=np.ndim)
def test_the_header_gives_the_size_that_is_read(suffix, pixels):
    path = Path(f"image.{suffix}")
    if suffix == "npy":
        np.save(path, pixels)
    else:
        Image.fromarray(pixels).save(path)
    channels = load_image(path).pixels.size // (20 * 30)
    assert size_of(path) == ((20, 30), channels)


def test_the_size_is_that_of_the_part_asked_for():
    path, folder = Path("volume.tif"), Path("slices")
    tifffile.imwrite(path, PIXELS, imagej=True, metadata={"axes": "ZYXS"})
    assert size_of(path) == ((5, 20, 30), 3)
    assert size_of(path, page=1, channel=2) == ((20, 30), 1)
    folder.mkdir()
    for i, plane in enumerate(PIXELS):
        Image.fromarray(plane).save(folder / f"{i}.png")
    shape, channels = size_of(folder, stack=True)
    assert (*shape, channels) == load_stack(folder).pixels.shape


def test_a_run_that_cannot_fit_is_refused_with_cures_that_work(
    monkeypatch, capsys
):
    Image.new("L", (400, 300)).save("blank.png")
    monkeypatch.setenv("LCV_MEMORY_GB", "0.02")
    with monkeypatch.context() as patch:
        patch.delattr("lcv.reader.load_image")  # so that decoding would fail
        assert main(["blank.png"]) == 2
    told = capsys.readouterr().err
    assert re.search(r"\(400 x 300\) needs about \d+ MB .* 20 MB is free", told)
    assert "use --labels-only" in told
    assert "--no-compare" not in told  # it would not be enough
    assert not Path("results").exists()
    assert main(["blank.png", "--labels-only"]) == 0


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_limit_on_the_process_counts(start):
    Image.new("1", (9000, 9000)).save("huge.png")
    told = start("-c", LIMITED_RUN, "huge.png").communicate()[1]
    percent = int(re.search(r"shrink it to (\d+)% of its pixels", told)[1])
    shrunk = Header((9000, 90 * percent), 1)
    assert 1e9 < estimate.needed(shrunk, from_values(choose({}))) < 2e9


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_limit_too_low_for_the_libraries_is_refused(start, picture_file):
    # Room for the command itself, but not for SciPy's BLAS, which would hang.
    script = LIMITED_RUN.replace("lcv.cli\n", "lcv.cli.commands\n" + USED, 1)
    script = script.replace("2 * 10**9", "used + 60 * 10**6")
    process = start("-c", script, picture_file, "--method=auto")
    assert "too low to load" in process.communicate(timeout=60)[1]


def test_a_batch_tells_its_workers_each_images_share(picture_file, monkeypatch):
    def in_parallel(work, tasks, jobs, share):
        shares.extend(map(share, tasks))
        yield from ((task, work(task)) for task in tasks)

    shares = []
    Image.new("L", (1200, 1000)).save(picture_file.with_stem("wide"))
    monkeypatch.setenv("LCV_MEMORY_GB", "0.2")
    monkeypatch.setattr(runner, "in_parallel", in_parallel)
    assert main([str(picture_file.parent), "--labels-only"]) == 0
    small, large = shares
    assert small < large < 1 < small + large


@pytest.mark.parametrize(
    ("group", "files", "room"),
    [
        ("0::/", {}, 8000 * 1024),
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": "900"}, 900),
        (
            "0::/",
            {
                "memory.max": "900",
                "memory.current": "500",
                "memory.stat": "anon 300\ninactive_file 150\nactive_file 50",
            },
            600,
        ),
        (
            "5:cpu:/x\n4:memory:/docker/id",
            {
                "memory/memory.limit_in_bytes": "900",
                "memory/memory.usage_in_bytes": "100",
            },
            800,
        ),
    ],
)
def test_a_containers_limit_counts(tmp_path, group, files, room):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    files["proc/self/cgroup"] = group
    files["proc/meminfo"] = "MemFree: 5 kB\nMemAvailable:   8000 kB"
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert free.on_machine(tmp_path) == room
