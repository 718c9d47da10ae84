# SPDX-License-Identifier: BSD-3-Clause
"""One measured process (Linux).

    python benchmarks/child.py CLOCK command ARGUMENT ...
    python benchmarks/child.py CLOCK library FILE.npy OPTIONS

``lcv`` is the one on PYTHONPATH. The last line printed is the result, as JSON.
"""

import json
import re
import sys
import time
from pathlib import Path
from typing import Any


def _main(clock_name: str, mode: str, *arguments: str) -> None:
    clock = getattr(time, clock_name)
    start = clock()
    import numpy as np

    import lcv.api

    solves: list[float] = []
    passes: list[int] = []
    segment = lcv.api._segment  # where segment and quietly meet

    def timed(call: Any) -> Any:
        before = clock()
        result = segment(call)
        solves.append(clock() - before)
        passes.append(result.iterations)
        return result

    lcv.api._segment = timed
    if mode == "command":
        from lcv.cli import main

        if main(list(arguments)):
            raise SystemExit("the command failed")
        seconds, solving = clock() - start, sum(solves)
    else:
        import scipy.fft  # so that loading these two is not timed
        import scipy.ndimage  # noqa: F401

        path, options = arguments
        image = np.load(path)
        lcv.api.quietly(image, **json.loads(options))
        seconds = solving = solves[0]

    # Unlike getrusage, this peak is not inherited from the parent process.
    status = Path("/proc/self/status").read_text()
    peak = 1024 * int(re.findall(r"VmHWM:\s*(\d+)", status)[0])
    print(json.dumps([seconds, solving, max(passes), peak]))


if __name__ == "__main__":
    _main(*sys.argv[1:])
