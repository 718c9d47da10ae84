# SPDX-License-Identifier: BSD-3-Clause
"""One run at a time in a folder.

The operating system holds the lock for the process, so it ends with the
process, however that ends. A lock file that is left over means nothing.
"""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lcv.core.messages import Flag
from lcv.errors import InputError

NAME = ".lcv-lock"
OTHER_FOLDER = "choose another folder with ", Flag("out")
# Some network file systems have no locks, and must still be usable.
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold an existing folder, or refuse if another run holds it."""
    from filelock import FileLock, Timeout

    path = folder / NAME
    lock = FileLock(path)
    cause = f"another run is writing to {str(folder)!r}"
    busy = InputError(cause, "wait until it ends", OTHER_FOLDER, code="in-use")
    with path.open("a") as seen:
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise busy from None
        except NotImplementedError:
            pass  # how filelock reports ENOSYS
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
        # The last holder may have removed the file while it was being opened.
        # A lock on that file would keep nobody out.
        if not _is_at(path, os.fstat(seen.fileno())):
            lock.release()
            raise busy
    try:
        yield
    finally:
        with suppress(OSError):  # Windows removes it on release instead
            path.unlink()
        lock.release()


def _is_at(path: Path, file: os.stat_result) -> bool:
    try:
        return os.path.samestat(path.stat(), file)
    except FileNotFoundError:
        return False
