# SPDX-License-Identifier: BSD-3-Clause
"""The one error and the one warning that the package raises."""

from lcv.core.messages import Clause, Message


class _Coded(Exception):
    """Carries a :class:`Message`: the one given, or one made of its parts."""

    def __init__(
        self, cause: Clause = "", *cures: Clause, code: str = "other"
    ) -> None:
        if cures or not isinstance(cause, Message):
            cause = Message(code, cause, *cures)
        super().__init__(cause)
        self.message, self.code = cause, cause.code


class InputError(_Coded, ValueError):
    """An image, file or parameter that cannot be used.

    Attributes
    ----------
    message : str
        One line that names the cause and the cure.
    code : str
        Names the kind of fault, and stays the same in later releases.
    """


class SegmentationWarning(_Coded, UserWarning):
    """A result that may not be what the caller wanted.

    It has a ``message`` and a ``code``, as :class:`InputError` has.
    """
