"""California's schools, and the estimators that lessons 10 and 11 try on them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

import saekit as sk

from ..controls import menu
from ..touch import Marks


@dataclass(frozen=True)
class Pairing:
    label: str
    x: str | None
    direct: Any
    synthetic: Any

    def code(self) -> str:
        """Lines for an explorer's code, indented as they are there."""
        x = "" if self.x is None else f', x="{self.x}"'
        return f"""schools = sk.datasets.california_schools()
            california = sk.FinitePopulation(schools, area="area", y="api_2000"{x})
            direct, synthetic = sk.{self.direct.__name__}, sk.{self.synthetic.__name__}"""


PAIRINGS = {
    "none": Pairing("None", None, sk.hajek, sk.overall_mean),
    "area": Pairing("By county: subsidised meals", "meals_pct", sk.hajek, sk.regression_synthetic),
    "unit": Pairing(
        "By school: last year's score", "api_1999", sk.modified_greg, sk.greg_synthetic
    ),
}


def data_menu() -> widgets.Dropdown:
    return menu("Auxiliary data", {pairing.label: name for name, pairing in PAIRINGS.items()})


@cache
def california(x: str | None) -> sk.FinitePopulation:
    """A population cannot be changed, so explorers may share one."""
    return sk.FinitePopulation(
        sk.datasets.california_schools(), area="area", y="api_2000", x=x or ()
    )


def told(value: float, digits: int = 0) -> str:
    """A county's number, for a tip. One with no sample has none."""
    return f"{value:z,.{digits}f}".replace("-", "−") if np.isfinite(value) else "unknown"


def on_lines(axes: Axes, lines: Iterable[Line2D], texts: Sequence[str]) -> Marks:
    """The counties' marks just where they are drawn, which may be on an edge."""
    x, y = np.array([np.asarray(each.get_xydata()).T for each in lines]).swapaxes(0, 1)
    return Marks(axes, x, y, texts)
