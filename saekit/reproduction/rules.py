"""The range that each kind of figure is allowed. No rule looks at the value that it will judge."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from .figures import Cell, Figure, Kind, rounding

Printed: TypeAlias = Mapping[Cell, str]
Values: TypeAlias = Mapping[Cell, float]
Inputs: TypeAlias = Mapping[Any, float]

MONTE_CARLO_ERRORS = 3

RULES = {
    Kind.EXACT: (
        "The range is what our value can become while each printed input moves within its "
        "rounding. A figure agrees if some value in the range rounds to the printed one."
    ),
    Kind.SIMULATION: (
        f"The range allows for the rounding of the printed settings, plus {MONTE_CARLO_ERRORS} "
        "Monte Carlo errors of the difference between the source's run and ours. A figure agrees "
        "if some value in the range rounds to the printed one."
    ),
    Kind.STAND_IN: (
        "The population is not public, so the study is run on simulated ones that share its "
        "printed summaries. Ours is their median, and the range is from their least to their "
        "greatest. A figure is inside if some value in the range rounds to the printed one. "
        "That neither confirms nor refutes it: even if the real population were one more "
        "stand-in, 1 figure in 10 would fall outside 20 stand-ins, and 2 in 11 outside 10."
    ),
}


def recomputed(
    printed: Printed, compute: Callable[[Inputs], Values], inputs: Mapping[Any, str]
) -> list[Figure]:
    """Compute from rounded `inputs`, and find how far their rounding can move each result."""
    centre = np.array([float(text) for text in inputs.values()])
    steps = np.array([rounding(text) for text in inputs.values()])

    def at(point: Floats) -> Floats:
        found = compute(dict(zip(inputs, point, strict=True)))
        return np.array([found[cell] for cell in printed])

    # A result is most extreme where every input pushes it the same way. Each corner tried is a
    # set of inputs that the source could have had, so the range is never too generous.
    ours = at(centre)
    pushes = np.sign([at(centre + step) - ours for step in np.diag(steps)]).T
    corners = np.unique(np.concatenate([pushes, -pushes]), axis=0)
    reached = np.array([ours, *(at(centre + corner * steps) for corner in corners)])
    return _figures(printed, ours, reached.min(axis=0), reached.max(axis=0))


def arithmetic(label: str, printed: str, formula: Callable[..., float], *inputs: str) -> Figure:
    """A figure that follows from a few other printed ones."""
    cell = (label, "")
    return recomputed(
        {cell: printed}, lambda x: {cell: formula(*x.values())}, dict(enumerate(inputs))
    )[0]


def counted(cell: Cell, printed: str, ours: float, *, within: int = 0) -> Figure:
    """A whole number, from inputs that are not rounded."""
    return Figure(*cell, printed, float(ours), float(ours - within), float(ours + within))


def simulated(for_rounding: Iterable[Figure], ours: Values, error: Values) -> list[Figure]:
    """Centre ranges from `recomputed` on a longer run, and widen them by the Monte Carlo error."""
    figures = []
    for rough in for_rounding:
        cell = (rough.row, rough.column)
        shift, noise = ours[cell] - rough.ours, MONTE_CARLO_ERRORS * error[cell]
        low, high = rough.low + shift - noise, rough.high + shift + noise
        figures.append(replace(rough, ours=ours[cell], low=low, high=high))
    return figures


def across_stand_ins(printed: Printed, runs: Sequence[Values]) -> list[Figure]:
    """A run that has no value for a figure is left out of that figure."""
    values = pd.DataFrame([[run[cell] for cell in printed] for run in runs])
    return _figures(printed, values.median(), values.min(), values.max())


@dataclass(frozen=True)
class Reason:
    """Why a figure does not fit. With `should_be`, it holds only while that value does fit.

    So a known misprint cannot hide a new fault in the kit.
    """

    words: str
    should_be: str | None = None

    def covers(self, figure: Figure) -> bool:
        corrected = self.should_be is None or replace(figure, printed=self.should_be).fits
        return corrected and not figure.fits


def explained(figures: Iterable[Figure], reasons: Mapping[str, Reason]) -> list[Figure]:
    """Attach reasons, by label. They never change a verdict."""
    return [
        replace(figure, reason=reason.words)
        if (reason := reasons.get(figure.label)) and reason.covers(figure)
        else figure
        for figure in figures
    ]


def explained_by(figures: Iterable[Figure], other: Iterable[Figure], words: str) -> list[Figure]:
    """Give a reason to just those misfits that go away under another reading of the source."""
    return explained(figures, {figure.label: Reason(words) for figure in other if figure.fits})


def _figures(printed: Printed, *columns: Iterable[float]) -> list[Figure]:
    return [
        Figure(row, column, text, float(ours), float(low), float(high))
        for ((row, column), text), ours, low, high in zip(printed.items(), *columns, strict=True)
    ]
