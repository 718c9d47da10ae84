# SPDX-License-Identifier: BSD-3-Clause
"""How many more bytes this process may use; infinity where nothing tells."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

from lcv.core.threads import cores
from lcv.errors import InputError
from lcv.form import ddl

#: Set this environment variable to overrule the machine's figure, in GB.
OVERRIDE = "LCV_MEMORY_GB"
# For each version of Linux's control groups: the files of the limit and of the
# use, and the lines that count the file cache, which is given back on demand.
_CGROUP_2 = ("memory.max", "memory.current", "")
_CGROUP_1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
# What ``ulimit`` counts beyond the memory in use: the libraries that load late,
# and a buffer for each thread of SciPy's BLAS, which hangs if it gets none.
_LIBRARIES, _BLAS_THREAD = 130e6, 42e6


def on_machine(root: Path = Path("/")) -> float:
    """What the machine and any container leave, for all processes together."""
    if (text := os.environ.get(OVERRIDE)) is not None:
        return ddl.number(OVERRIDE, text) * 1e9
    return min([_unused(root), *_container_rooms(root)])


def for_process() -> float:
    """The same, under this process's own limits (``ulimit``) too."""
    return min([on_machine(), *_process_rooms()])


def check_limits() -> None:
    """Refuse to start under a ``ulimit`` in which the libraries cannot load."""
    if (room := min(_process_rooms(), default=0)) < 0:
        cause = "the limit on memory (ulimit) is too low to load the libraries"
        cure = f"raise it by more than {-room / 1e6:.0f} MB"
        raise InputError(cause, cure, code="out-of-memory")


def _number(path: Path, label: str = "") -> float | None:
    """The number after ``label`` at the start of a line, in bytes."""
    try:
        found = re.search(rf"^{label}\s*(\d+)( kB)?", path.read_text(), re.M)
    except OSError:
        return None
    return found and int(found[1]) * (1024 if found[2] else 1)


def _unused(root: Path) -> float:
    """Swap is left out: every pass reads the whole image."""
    if (free := _number(root / "proc/meminfo", "MemAvailable:")) is not None:
        return free
    try:  # macOS tells only the whole
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return math.inf


def _container_rooms(root: Path) -> Iterator[float]:
    """The room in this process's control group, and in each one above it."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        limit_file, use_file, prefix = _CGROUP_1 if controllers else _CGROUP_2
        own = Path(group.lstrip("/"))
        for level in own, *own.parents:  # a container sees its own as the top
            folder = root / "sys/fs/cgroup" / controllers / level
            if (limit := _number(folder / limit_file)) is None:
                continue
            cache = sum(
                _number(folder / "memory.stat", prefix + label) or 0
                for label in ("inactive_file", "active_file")
            )
            yield limit - max((_number(folder / use_file) or 0) - cache, 0)


def _process_rooms() -> Iterator[float]:
    try:
        import resource
    except ImportError:  # Windows
        return
    threads = 1 if os.environ.get("OPENBLAS_NUM_THREADS") == "1" else cores()
    labels = {resource.RLIMIT_AS: "VmSize:", resource.RLIMIT_DATA: "VmData:"}
    for kind, label in labels.items():
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            used = _number(Path("/proc/self/status"), label) or 0
            yield limit - used - _LIBRARIES - threads * _BLAS_THREAD
