"""A printed figure beside ours, and the tables and sources that hold such figures.

The printed results that are not in `saekit.datasets` are in this folder. They are their authors',
and the MIT licence of saekit does not cover them.

longford_spatial_tables.csv   tables 1–3 of Longford (2010)
longford_policy_table_1.csv   table 1 of Longford, Policy-related small-area estimation
costa_counties.csv            tables 1 and A.1 of Costa, Satorra and Ventura (2004)
costa_table_2.csv             the cells of their table 2 that the scanned copy keeps in place
"""

import csv
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from importlib.resources import files
from typing import TypeAlias

Cell: TypeAlias = tuple[str, str]  # a row and a column; a figure in the text has no column

FLOATING_POINT = 1e-9


class Kind(Enum):
    """How much of what a table rests on is public, and so what a verdict on it can mean."""

    EXACT = "Exact recomputation from printed inputs"
    SIMULATION = "Simulation from printed settings"
    STAND_IN = "Stand-in studies"

    @property
    def verdicts(self) -> tuple[str, str]:
        """The words for a fit and a misfit. A stand-in is not the population, so cannot agree."""
        return ("inside", "outside") if self is Kind.STAND_IN else ("agrees", "differs")


def decimals(printed: str) -> int:
    return len(printed.partition(".")[2])


def rounding(printed: str) -> float:
    """How far the true value may be from a printed one: half a unit of its last digit."""
    return 0.5 / 10.0 ** decimals(printed)


@dataclass(frozen=True)
class Figure:
    """`low` to `high` is the range that its kind's rule allows around `ours`."""

    row: str
    column: str
    printed: str  # text, because "5.50" says more than 5.5
    ours: float
    low: float
    high: float
    reason: str = ""  # why it does not fit, if that is known

    @property
    def label(self) -> str:
        return f"{self.row}, {self.column}" if self.column else self.row

    @property
    def gap(self) -> float:
        """How far the printed value is from the range; 0 inside it."""
        return max(self.low - float(self.printed), float(self.printed) - self.high, 0)

    @property
    def fits(self) -> bool:
        """Whether some value in the range would be printed as this one is. NaN never fits."""
        reach = rounding(self.printed) + FLOATING_POINT
        return self.low - reach <= float(self.printed) <= self.high + reach


@dataclass(frozen=True)
class Table:
    name: str
    about: str
    figures: Sequence[Figure]

    @property
    def misfits(self) -> list[Figure]:
        return [figure for figure in self.figures if not figure.fits]

    @property
    def unexplained(self) -> list[Figure]:
        return [figure for figure in self.misfits if not figure.reason]


@dataclass(frozen=True)
class Source:
    """`tables` computes each kind on demand; `left_out` says why the rest cannot be computed."""

    name: str
    title: str
    tables: Mapping[Kind, Callable[[], Iterable[Table]]]
    left_out: Mapping[str, str]


@dataclass(frozen=True)
class Result:
    kind: Kind
    source: Source
    table: Table


def printed_rows(file: str) -> list[dict[str, str]]:
    """As text, so that each figure keeps its printed digits."""
    with (files("saekit.reproduction") / file).open(encoding="utf-8") as text:
        return list(csv.DictReader(text))
