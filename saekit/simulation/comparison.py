"""Compare estimators in pairs, across all the areas at once (Longford 2010, §4.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.checks import PerArea, as_numbers, not_negative, per_area, refuse
from ..core.display import Table, column_format
from ..core.errors import InputError
from ..core.names import names_carried_by
from .study import Study


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Comparison(Table):
    """Four tables that compare the estimator of each row with that of each column.

    Attributes
    ----------
    ratio
        r, the geometric mean of the ratios of root-MSEs. Below 1, the row is better.
    difference, spread
        f and s, the mean and the standard deviation of the differences of root-MSEs.
    wins
        #, the number of areas in which the row has the lower MSE.
    """

    ratio: pd.DataFrame
    difference: pd.DataFrame
    spread: pd.DataFrame
    wins: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """The four measures, with a row for each ordered pair of estimators."""
        measures = {name: table.stack() for name, table in vars(self).items()}
        return pd.DataFrame(measures).rename_axis(["estimator", "against"])

    def _shown(self) -> pd.DataFrame:
        r, f, s, wins = (table.to_numpy() for table in vars(self).values())
        write = column_format(np.append(f, s))

        def cell(row: int, column: int) -> str:
            if row > column:
                return f"{r[row, column]:.3f} [{round(wins[row, column], 1):g}]"
            return f"{write(f[row, column])} ({write(s[row, column])})" if row < column else ""

        cells = [[cell(row, column) for column in range(len(r))] for row in range(len(r))]
        return pd.DataFrame(cells, self.ratio.index, self.ratio.columns)

    def _caption(self) -> str:
        return (
            "Row against column. Below the diagonal: root-MSE ratio [areas won]. "
            "Above it: mean difference of root-MSEs (its standard deviation)."
        )


def compare(study: Study | pd.DataFrame, *, weights: PerArea | None = None) -> Comparison:
    """Summarise each pair of estimators, across all the areas at once.

    Parameters
    ----------
    study
        What `simulate` returned, or MSEs with a row an area and a column an estimator.
    weights
        How much each area matters; 0 leaves it out. They are scaled to average 1 over the areas
        that count, so `wins` stays a number of areas.

    Returns
    -------
    Comparison
        Four tables, each with a row and a column for every estimator.

    References
    ----------
    Lesson 7. Longford (2010), §4.1. The result prints like its table 1.

    Examples
    --------
    The new estimator halves the root-MSE in both areas.

    >>> found = sk.compare(pd.DataFrame({"old": [4, 16], "new": [1, 4]}))
    >>> float(found.ratio.loc["new", "old"].round(9)), int(found.wins.loc["new", "old"])
    (0.5, 2)
    """
    frame = study.mse if isinstance(study, Study) else study
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise InputError(
            "compare takes a Study, or a DataFrame of MSEs with a column an estimator."
        )
    names = names_carried_by(frame.T, "the MSEs")
    importance = per_area(1 if weights is None else weights, "weights", names, (len(frame),))
    counted = not_negative(importance, "weights", names) > 0
    if not counted.any():
        raise InputError("weights are all zero, so there is no area to compare.")
    mse = as_numbers(frame.T, "The MSEs", names)
    problem = "An MSE is zero, infinite or missing, so there is no ratio"
    refuse(
        counted & ~((mse > 0) & (mse < np.inf)), names, problem, "Give such areas a weight of 0."
    )

    root, share = np.sqrt(mse[:, counted]), importance[counted] / importance.sum()
    gaps = root[:, None] - root[None, :]
    mean_log, mean_gap = np.log(root) @ share, gaps @ share
    wins = (gaps < 0).sum(axis=-1) if weights is None else (gaps < 0) @ share * counted.sum()

    def table(values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, frame.columns, frame.columns)

    return Comparison(
        ratio=table(np.exp(mean_log[:, None] - mean_log)),
        difference=table(mean_gap),
        spread=table(np.sqrt((gaps - mean_gap[..., None]) ** 2 @ share)),
        wins=table(wins),
    )
