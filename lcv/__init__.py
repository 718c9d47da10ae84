# SPDX-License-Identifier: BSD-3-Clause
"""Local Chan-Vese segmentation by MBO threshold dynamics.

An independent implementation of Bui and Ciomaga, "MBO Scheme for Local
Chan-Vese Segmentation" (IPOL). Start with :func:`segment`.
"""

from importlib import import_module

from lcv.version import __version__

# These load on first use, so that the command is running, and can catch
# Ctrl-C, before anything slow loads.
_MODULES = {
    "InputError": "lcv.errors",
    "Segmentation": "lcv.result",
    "SegmentationWarning": "lcv.errors",
    "read_guide": "lcv.methods.guided.guide",
    "read_image": "lcv.reader",
    "read_labels": "lcv.reader",
    "segment": "lcv.api",
    "suggest": "lcv.suggestion",
}
TYPE_CHECKING = False  # as in typing, which is slow to load
if TYPE_CHECKING:
    from lcv.api import segment
    from lcv.errors import InputError, SegmentationWarning
    from lcv.methods.guided.guide import read_guide
    from lcv.reader import read_image, read_labels
    from lcv.result import Segmentation
    from lcv.suggestion import suggest
else:

    def __getattr__(name: str) -> object:
        if name in ("errors", "reader"):
            return import_module(f"lcv.{name}")
        if name not in _MODULES:
            raise AttributeError(f"module 'lcv' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_MODULES})


__all__ = [
    "InputError",
    "Segmentation",
    "SegmentationWarning",
    "__version__",
    "read_guide",
    "read_image",
    "read_labels",
    "segment",
    "suggest",
]
