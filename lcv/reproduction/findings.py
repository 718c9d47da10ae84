# SPDX-License-Identifier: BSD-3-Clause
"""One row of what ``verify`` reports."""

from dataclasses import dataclass

FAILED = "FAILED"
NOT_CHECKED = "not checked"


@dataclass(frozen=True)
class Finding:
    """A claim, the value that the article or theory gives, and ours."""

    claim: str
    published: str
    ours: str
    verdict: str


def ours(claim: str, published: str, found: str, right: object) -> Finding:
    """Something that this package must reproduce."""
    return Finding(claim, published, found, "passed" if right else FAILED)


def theirs(claim: str, published: str, found: str, true: object) -> Finding:
    """A claim of the article, which fails nothing if it does not hold."""
    return Finding(
        claim, published, found, "holds" if true else "does not hold"
    )


def unchecked(claim: str, published: str) -> Finding:
    """Something that needs an image that could not be had."""
    return Finding(claim, published, "needs the images", NOT_CHECKED)
