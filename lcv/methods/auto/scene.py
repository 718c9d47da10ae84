# SPDX-License-Identifier: BSD-3-Clause
"""How the image is read: where to look, along which colour, and for what."""

import math
from functools import cached_property

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.messages import Message, option, use
from lcv.methods.auto import Hints, table
from lcv.methods.auto.bands import without_bands
from lcv.methods.auto.channels import Channels
from lcv.methods.auto.color_axis import color_axis
from lcv.methods.auto.domain import Domain
from lcv.methods.auto.octaves import Detail
from lcv.methods.auto.rough import Pieces, thickness
from lcv.methods.auto.surround import find_field
from lcv.methods.auto.survey import Survey, ridge_extent

_PLAIN_SKEW = 0.7  # from here on, the skew alone tells the polarity
_LONG = 0.3  # share of the width beyond which a piece is no word


class View:
    """The image within ``domain``, along the colour axis that it has there."""

    def __init__(
        self, channels: Channels, domain: Domain, for_lines: bool
    ) -> None:
        self._channels, self.domain = channels, domain
        self.axis = color_axis(channels.f, channels.light, domain, for_lines)
        self._x = channels.along(self.axis)
        self.detail = Detail(self._x, domain)
        self._surveys: dict[str, Survey] = {}

    def x(self, objects: str) -> np.ndarray:
        """The image, signed so that these objects are bright."""
        return self._x if objects == "bright" else -self._x

    def survey(self, objects: str) -> Survey:
        """The :class:`Survey` of these objects, made once."""
        if objects not in self._surveys:
            self._surveys[objects] = Survey(self.x(objects), self.domain)
        return self._surveys[objects]

    @cached_property
    def ridges(self) -> tuple[float, float]:
        """How far the bright ridges run, and the dark ones."""
        c, domain = self._channels, self.domain
        x = c.along(color_axis(c.f, c.light, domain, for_lines=True))
        return ridge_extent(x, domain), ridge_extent(-x, domain)


class Scene:
    """Settles ``objects``, ``kind`` and the ``view``, with any ``warnings``."""

    def __init__(self, picture: InputImage, p: Hints) -> None:
        whole = Domain(picture.shape, p.steps(len(picture.shape)), picture.mask)
        self.channels = channels = Channels(picture, p, whole)
        self.warnings: list[Message] = []
        field = None
        if p.phases == 2:  # with more, the surround has a phase of its own
            lightness = channels.along(channels.light)
            field = find_field(lightness, whole)
            if field is None:
                whole = without_bands(lightness, whole)
            del lightness

        def outlook(
            objects: str | None, kind: str | None
        ) -> tuple[Domain, bool]:
            for_lines = kind == "lines" and len(channels.f) > 1
            if field is None or field.is_object(objects, kind):
                return whole, for_lines
            return field.domain, for_lines

        first = outlook(p.objects, p.kind)
        self.view = View(channels, *first)
        if p.phases == 2:
            self._read(p.objects, p.kind)
        else:
            self.objects = p.objects or _side(self.view.detail.skew)
            self.kind = p.kind or "regions"
        # The estimates, given back as hints, must lead to the same view.
        if (last := outlook(self.objects, self.kind)) != first:
            self.view = View(channels, *last)

    def _read(self, objects: str | None, kind: str | None) -> None:
        view, given = self.view, kind
        skew = view.detail.skew
        if kind is None and self._has_lines(objects):
            kind = "lines"
        if objects is None and abs(skew) < _PLAIN_SKEW and kind != "regions":
            # Lines run far. Between other objects, it is the ground that does.
            bright, dark = view.ridges
            skew += math.log(bright / dark) * (0.8 if kind == "lines" else -0.2)
            if kind != "lines" and abs(skew) < table.UNSURE_SKEW:
                skew += {"bright": 1, "dark": -1, None: 0}[
                    view.detail.strongest
                ] * table.UNSURE_SKEW
        self.objects = objects or _side(skew)
        self.kind = kind or view.survey(self.objects).kind(
            abs(view.detail.skew) > 2 * table.UNSURE_SKEW
        )
        if self.kind == "regions":
            return
        opposed = view.detail.strongest not in (None, self.objects)
        if objects is None and (opposed or abs(skew) < table.UNSURE_SKEW):
            self.warnings.append(
                Message(
                    "unsure-polarity",
                    f"the objects were taken to be {self.objects}, but it was "
                    "a close call",
                    use("objects", "dark"),
                    option("objects", "bright"),
                )
            )
        if (
            given is None
            and self.kind != "blobs"
            and view.survey(self.objects).has_regions()
        ):
            self.warnings.append(
                Message(
                    "unsure-kind",
                    f"the image was read as {self.kind}, but it also has large "
                    "regions",
                    use("kind", self.kind),
                    option("kind", "regions"),
                )
            )

    def _has_lines(self, objects: str | None) -> bool:
        """Whether the ridges of one polarity run far, and the other's not."""
        view, skew = self.view, self.view.detail.skew
        if len(view.domain.shape) > 2:
            return False
        if abs(skew) >= _PLAIN_SKEW:
            objects = objects or _side(skew)
            survey = view.survey(objects)
            pieces = Pieces(survey.wide, survey.grid)
            if pieces.median(pieces.extents) < 0.8 * _LONG * view.domain.width:
                return False
        bright, dark = view.ridges
        side = _side(bright - dark)
        longest = max(bright, dark)
        if objects not in (None, side) or longest < 3 * min(bright, dark):
            return False
        if view.detail.strongest == side:  # the rim of a blob is a ridge too
            survey = view.survey(side)
            if thickness(survey.wide, survey.grid) > view.domain.width / 30:
                return False
        # Shorter ridges count only where nothing else stands out.
        alone = abs(skew) < 0.5 and view.detail.strongest in (None, side)
        return longest > (_LONG / 3 if alone else _LONG)


def _side(sign: float) -> str:
    return "bright" if sign > 0 else "dark"
