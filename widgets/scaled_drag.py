"""A handle for a slider whose units are not those of the axis."""

from dataclasses import dataclass
from typing import Any

from .touch import Drag


@dataclass(frozen=True, kw_only=True)
class ScaledDrag(Drag):
    """A `Drag` whose slider would have the values `ends` at the two ends of the axis."""

    ends: tuple[float, float]

    def described(self, slider: Any) -> dict[str, Any]:
        return super().described(slider) | {"values": [*map(float, self.ends)]}
