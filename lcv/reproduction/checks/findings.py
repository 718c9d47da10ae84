# SPDX-License-Identifier: BSD-3-Clause
"""One row of what ``verify`` reports, in one of three groups."""

from dataclasses import asdict, dataclass
from typing import Literal

#: What the article or its program gives; theory; our own observations.
Group = Literal["article", "theory", "observation"]

FAILED = "FAILED"
NOT_CHECKED = "not checked"


@dataclass(frozen=True)
class Check:
    """Something to find out.

    ``source`` is the place that gives the ``expected`` value, and ``basis``
    names the energy, phantom or criterion with which ours is measured.
    """

    group: Group
    claim: str
    source: str = ""
    expected: str = ""
    basis: str = ""

    def required(self, ours: str, right: object) -> "Finding":
        """A test of this package, which must pass."""
        return Finding(self, ours, "passed" if right else FAILED)

    def stated(self, ours: str, true: object) -> "Finding":
        """A statement of the article. If it does not hold, nothing fails."""
        return Finding(self, ours, "holds" if true else "does not hold")

    def observed(self, ours: str) -> "Finding":
        """A measurement of ours, which passes no verdict."""
        return Finding(self, ours, "observed")

    def skipped(self) -> "Finding":
        """It needs an image that could not be had."""
        return Finding(self, "needs the images", NOT_CHECKED)


@dataclass(frozen=True)
class Finding:
    """What came of a check."""

    check: Check
    ours: str
    verdict: str

    def as_json(self) -> dict[str, str]:
        """The row. Only what the authors gave counts as ``published``."""
        check = self.check
        return asdict(check) | {
            "published": check.expected if check.group == "article" else "",
            "ours": self.ours,
            "verdict": self.verdict,
        }
