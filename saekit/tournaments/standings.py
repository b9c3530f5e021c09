"""What a tournament found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.display import Table
from ..core.names import quoted

MEASURES = ["mse_ratio", "reported", "coverage"]
TINY = 1e-12  # stands in for a ratio of 0, which has no logarithm


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Tournament(Table):
    """The methods' marks on each population, and their ranking.

    Attributes
    ----------
    marks
        A row for each `method` and `population`, without a `covariate` and with one. It has the
        measures of `to_frame`, the population's `kind` and `credit`, any `failure`, and
        `low_coverage`, the coverage in the area at the 5th percentile.
    replications
        How many surveys of each population were drawn.
    """

    marks: pd.DataFrame
    replications: int
    _remark: str = ""

    @property
    def failures(self) -> dict[str, str]:
        """For each method that failed anywhere, where, and the first thing that went wrong."""
        failed = self.marks[self.marks["failure"] != ""].groupby("method", sort=False)
        return {
            str(name): f"{rows['failure'].iloc[0]} It failed on "
            f"{quoted(rows['population'].unique())}."
            for name, rows in failed
        }

    def to_frame(self, covariate: bool = False) -> pd.DataFrame:
        """A row for each method, the best first, with no covariate or with one.

        `mse_ratio` is the MSE over the direct one, `reported` the MSE that the method reports over
        its true one, and `coverage` that of its 95% intervals. Over the populations, ratios have
        geometric means and coverage a plain one. Those that start with `top_` are for each
        population's highest tenth of areas, and `worst` is the `mse_ratio` in the
        `worst_population`. Each has its Monte Carlo standard error, as in `mse_ratio_error`.

        Areas that were fully counted are not marked. A method that failed somewhere is marked on
        fewer `populations`, and comes last.
        """
        marks = self.marks[self.marks["covariate"] == bool(covariate)]
        rows = {name: _standing(own) for name, own in marks.groupby("method", sort=False)}
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
        order = ["populations", "mse_ratio"]
        return frame.sort_values(order, ascending=[False, True]) if rows else frame

    def _rounded(self) -> pd.DataFrame:
        def with_errors(frame: pd.DataFrame, measure: str) -> pd.Series[str]:
            pairs = zip(frame[measure], frame[f"{measure}_error"], strict=True)
            texts = ["–" if np.isnan(x) else f"{x:.3f} ±{error:.3f}" for x, error in pairs]
            return pd.Series(texts, frame.index)

        frame = self.to_frame()
        shown = {name: with_errors(frame, name) for name in ("mse_ratio", "worst", *MEASURES[1:])}
        shown |= {f"top_{name}": with_errors(frame, f"top_{name}") for name in MEASURES[::2]}
        if self.marks["covariate"].any():
            shown["with covariate"] = with_errors(self.to_frame(covariate=True), "mse_ratio")
        return pd.DataFrame(shown, frame.index)

    def _caption(self) -> str:
        count = self.marks["population"].nunique()
        opening = (
            f"{count} population{'s' * (count > 1)}, {self.replications:,} surveys of each, with "
            "Monte Carlo errors. mse_ratio is MSE ÷ direct, and top is the highest tenth of areas."
        )
        return " ".join(filter(None, [opening, *self.failures.values(), self._remark]))


def _standing(marks: pd.DataFrame) -> dict[str, Any]:
    marks, row = marks[marks["failure"] == ""], dict[str, Any]()
    for measure in [*MEASURES, *(f"top_{name}" for name in MEASURES)]:
        values, errors = marks[[measure, f"{measure}_error"]].dropna().to_numpy(float).T
        mean = error = np.nan
        # The populations' surveys are independent, so the variances of their marks add.
        if len(values) and measure.endswith("coverage"):
            mean, error = values.mean(), np.linalg.norm(errors) / len(values)
        elif len(values):
            mean = np.exp(np.log(values := values.clip(min=TINY)).mean())
            error = mean * np.linalg.norm(errors / values) / len(values)
        row[measure], row[f"{measure}_error"] = mean, error
    worst = marks.nlargest(1, "mse_ratio")
    for name, source in (
        ("", "mse_ratio"),
        ("_error", "mse_ratio_error"),
        ("_population", "population"),
    ):
        row[f"worst{name}"] = next(iter(worst[source]), np.nan)
    return row | {"populations": len(marks)}
