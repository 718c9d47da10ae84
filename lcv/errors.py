# SPDX-License-Identifier: BSD-3-Clause
"""The one error and the one warning that the package raises."""


class InputError(ValueError):
    """An image, file or parameter that cannot be used.

    The message is one line that names the cause and the cure.
    """


class SegmentationWarning(UserWarning):
    """A result that is probably not what the caller wanted."""
