# SPDX-License-Identifier: BSD-3-Clause
"""Messages in the words of the local page."""

from dataclasses import dataclass

from lcv.core.messages import Option
from lcv.ipol import Form

_PICKERS = {
    "page": "the slice picker (with Whole volume off)",
    "frame": "the time picker",
    "channel": "the channel picker",
}


@dataclass(frozen=True)
class Page(Form):
    """IPOL's form with pickers. ``suggested``: a search set its sliders."""

    suggested: bool = False

    def spell(self, option: Option) -> str | None:
        if self.suggested and option.name == "lcv.suggest":
            return None
        return _PICKERS.get(option.name) or super().spell(option)
