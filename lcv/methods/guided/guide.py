# SPDX-License-Identifier: BSD-3-Clause
"""What strokes have taught: how it meets another image, and its file."""

import os
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
from scipy.spatial.distance import cdist

from lcv.core.input_image import InputImage
from lcv.core.messages import Option
from lcv.errors import InputError
from lcv.methods.guided import METHOD
from lcv.methods.guided.features import Features, layout, mixing
from lcv.methods.guided.votes import Samples

File = str | os.PathLike[str] | IO[bytes]
_FORMAT = 1  # it changes whenever the features do
_OTHER_EXPOSURE = 0.8  # is assumed if it brings the image this much nearer


@dataclass(frozen=True, eq=False)
class Guide:
    """What was learned from strokes: samples of pixels, without positions.

    It applies to images with as many ``channels`` and spatial axes (``ndim``).
    ``color`` says whether the channels are red, green and blue. ``classes``
    is one more than its highest class.
    """

    classes: int
    channels: int
    ndim: int
    color: bool
    _contrast: float = field(repr=False)
    _exposure: np.ndarray = field(repr=False)  # that of the last image
    _samples: Samples = field(repr=False)

    def save(self, path: File) -> None:
        """Write the guide as plain arrays, in NumPy's ``.npz`` format.

        Parameters
        ----------
        path : str, path or binary file
            ``OSError`` if it cannot be written.

        Examples
        --------
        >>> import io, lcv
        >>> marks = [[0, -1, -1, 1]]
        >>> result = lcv.segment([[0, 0, 9, 9]], method="guided", strokes=marks)
        >>> result.guide.save(io.BytesIO())
        """
        if isinstance(path, str | os.PathLike):
            with open(path, "wb") as file:  # or NumPy would add a suffix
                return self.save(file)
        np.savez(
            path,
            lcv_guide=_FORMAT,
            kind=[self.channels, self.ndim, self.color],
            contrast=self._contrast,
            exposure=self._exposure,
            **self._samples._asdict(),
        )


def check_guide(guide: Any, image: InputImage) -> None:
    """Refuse what is no guide, or one for another kind of image."""
    if not isinstance(guide, Guide):
        cause = f"guide must be a Guide, not {type(guide).__name__}"
        cure = "read its file with ", Option("lcv.read_guide")
        raise InputError(cause, cure, code="bad-guide")
    # A blank tile of a colour image comes with one channel.
    count = 3 if image.neutral and guide.channels == 3 else len(image.channels)
    if (guide.channels, guide.ndim) != (count, len(image.shape)):
        raise InputError(
            f"the guide is for {guide.channels} channel(s) in {guide.ndim}-D, "
            f"but the image has {count} in {len(image.shape)}-D",
            "learn a guide on an image like this one",
            code="guide-mismatch",
        )


def as_exposed(F: Features, guide: Guide, at: np.ndarray) -> Features:
    """``F`` under the guide's exposure, unless another clearly fits better.

    A tile or an empty field has other statistics than the guide's images, yet
    each of its pixels is like one of theirs. So an exposure is judged by the
    gaps from the pixels ``at`` to the nearest of the guide's samples.
    """
    (zero, unit), samples = F.exposure, guide._samples
    known = samples.features[:: 1 + len(samples.labels) // (2 * len(at))]

    def gap(exposure: np.ndarray) -> float:
        gaps = cdist(F.under(exposure).at(at[::4]), known).min(axis=1)
        # The power 0 would favour squeezing the image, and 1 stretching it.
        return float(gaps.mean() * exposure[1, 0] ** 0.75)

    # Equate the mean or the median. The unit is the guide's, the image's own,
    # or that which equates the noise: the roughness of the smoothest parts.
    ours = np.quantile(F.at(at), (0.1, 0.5), 0)
    theirs = np.quantile(samples.features[~samples.marked], (0.1, 0.5), 0)
    units = [guide._exposure[1], unit]
    if min(ours[0, -1], theirs[0, -1]) > 0:
        units.append(unit * ours[0, -1] / theirs[0, -1])
    median = zero + unit * ours[1, : len(zero)]
    tried = [np.array([median - u * theirs[1, : len(u)], u]) for u in units]
    best = min([F.exposure, *tried], key=gap)
    changed = gap(best) < _OTHER_EXPOSURE * gap(guide._exposure)
    return F.under(best if changed else guide._exposure)


def read_guide(path: File) -> Guide:
    """Read the file that ``result.guide.save`` wrote.

    Parameters
    ----------
    path : str, path or binary file

    Returns
    -------
    Guide
        For ``lcv.segment(image, method="guided", guide=...)``.

    Raises
    ------
    InputError
        If the file is missing, damaged, no guide, or from a later release.

    Examples
    --------
    >>> import io, lcv
    >>> marks, file = [[0, -1, -1, 1]], io.BytesIO()
    >>> result = lcv.segment([[0, 0, 9, 9]], method="guided", strokes=marks)
    >>> result.guide.save(file)
    >>> lcv.read_guide(io.BytesIO(file.getvalue()))
    Guide(classes=2, channels=1, ndim=2, color=False)
    """
    try:
        with np.lib.npyio.NpzFile(path) as file:  # type: ignore[arg-type]
            if (version := int(file["lcv_guide"])) == _FORMAT:
                return _checked(dict(file))
        cause, cure = f"it has format {version}, not {_FORMAT}", "upgrade lcv"
    except Exception as error:  # a damaged archive can raise nearly anything
        cause = getattr(error, "strerror", "") or "it is damaged, or no guide"
        cure = "give a file that a guided run wrote"
    name = f" {path}" if isinstance(path, str | os.PathLike) else ""
    cause = f"cannot read the guide{name}: {cause}"
    raise InputError(cause, cure, code="bad-guide")


def _checked(file: dict[str, np.ndarray]) -> Guide:
    channels, ndim, color = map(int, file["kind"])
    x, labels, weights, marked = (file[name] for name in Samples._fields)
    exposure, contrast = file["exposure"], float(file["contrast"])
    if not (
        all(np.isfinite(array).all() for array in file.values())
        and 1 <= channels <= exposure.shape[1]
        and exposure.shape == (2, planes := len(mixing(channels, bool(color))))
        and (channels == 3 or not color)
        and x.shape == (len(labels), len(layout(planes)[0]))
        and labels.shape == weights.shape == marked.shape == (len(x),)
        and (labels.dtype, marked.dtype) == (np.int8, bool)
        and 0 <= labels.min() < labels.max() < METHOD.phases[-1]
        and set(labels) == set(labels[marked])
        and not marked.all()
        and min(contrast, weights.min(), exposure[1].min()) > 0
    ):
        raise ValueError("the arrays do not fit together")
    kind = int(labels.max()) + 1, channels, ndim, bool(color)
    return Guide(*kind, contrast, exposure, Samples(x, labels, weights, marked))
