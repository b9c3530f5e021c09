"""What a simulation found."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Floats, ratio
from ..core.checks import number, one_of
from ..core.display import Table, area_index, extent
from ..core.errors import InputError
from ..core.names import Names
from .tally import Tally

PERCENTILES = (5, 50, 95)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Study(Table):
    """How each estimator did in each area. `simulate` returns it.

    Each measure is a DataFrame with a row for each area and a column for each estimator, so
    ``study.mse["composite"] / study.mse["direct"]`` is the ratio, area by area. A replication
    in which an estimator gave NaN for an area is left out there, and counted in `missing`.

    Attributes
    ----------
    truth, n, names
        The population's true values, and the areas' planned sample sizes and names.
    replications
        How many surveys were drawn.
    estimates
        For each estimator, its estimates in the first `kept` replications, ``(kept, D)``.
    failures
        For each estimator that failed, and so is left out, what went wrong.
    variance
        How much the errors varied over the replications. It is measured, and is not the v_d that
        a survey reports.
    events
        How often each note arose. Its "pooled variance" counts the replications in which
        an estimator replaced an unusable v_d, and is not about ``variances="pooled"``.
    """

    truth: Floats
    n: Floats
    names: Names | None
    replications: int
    estimates: Mapping[str, Floats]
    failures: Mapping[str, str]
    _tallies: Mapping[str, Tally]
    _redrawn: bool

    @property
    def kept(self) -> int:
        """How many replications `estimates` holds and `percentile` rests on."""
        return len(next(iter(self.estimates.values())))

    @property
    def bias(self) -> pd.DataFrame:
        """The average of estimate − truth."""
        return self._measure(lambda tally: tally.moments["error"].mean)

    @property
    def variance(self) -> pd.DataFrame:
        """The variance of the errors, such that ``mse = variance + bias**2`` exactly."""
        return self._measure(lambda tally: tally.moments["error"].variance)

    @property
    def mse(self) -> pd.DataFrame:
        """The average of (estimate − truth)²."""
        return self._measure(lambda tally: tally.moments["squared error"].mean)

    @property
    def rmse(self) -> pd.DataFrame:
        """The root of `mse`, in the units of the estimates."""
        return self.mse**0.5

    @property
    def mse_error(self) -> pd.DataFrame:
        """The Monte Carlo standard error of `mse`. It halves with four times the replications."""
        return self._measure(lambda tally: tally.moments["squared error"].standard_error)

    @property
    def reported_mse(self) -> pd.DataFrame:
        """The average MSE that the estimator claimed for itself; NaN if it claims none."""
        return self._measure(lambda tally: tally.moments["mse"].mean)

    @property
    def coverage(self) -> pd.DataFrame:
        """How often the default's 95% interval, or any other estimate ± 1.96 `rmse`, held."""
        return self._measure(lambda tally: tally.moments["covered"].mean)

    @property
    def weight(self) -> pd.DataFrame:
        """The average weight b; NaN for an estimator that reports none."""
        return self._measure(lambda tally: tally.moments["weight"].mean)

    @property
    def missing(self) -> pd.DataFrame:
        """The number of replications that gave no estimate."""
        return self.replications - self._measure(lambda tally: tally.moments["error"].count)

    @property
    def events(self) -> pd.DataFrame:
        """In how many replications each note arose, with a row for each."""
        kinds = sorted({kind for tally in self._tallies.values() for kind in tally.notes})
        counts = {name: [t.notes[kind] for kind in kinds] for name, t in self._tallies.items()}
        return pd.DataFrame(counts, index=pd.Index(kinds, name="note"), dtype=int)

    def percentile(self, percent: float) -> pd.DataFrame:
        """A percentile, from 0 to 100, of each sampling distribution."""
        level = number(percent, "percent", 0, 100) / 100
        columns = {
            name: pd.DataFrame(kept).quantile(level).to_numpy()
            for name, kept in self.estimates.items()
        }
        return pd.DataFrame(columns, index=area_index(self.names, len(self.truth)))

    def best_weight(self, direct: str, borrowed: str) -> pd.Series[float]:
        """The fixed weight on `borrowed` that would have given each area its lowest MSE.

        It rests on the kept replications. Those with no `direct` estimate count as a weight of 1,
        as they do in an estimator's average `weight`.
        """
        one_of(direct, "direct", self.estimates)
        one_of(borrowed, "borrowed", self.estimates)
        own, other = self.estimates[direct], self.estimates[borrowed]
        gain = np.nansum((own - fixed_truth(self)) * (own - other), axis=0)
        best = ratio(gain, np.nansum((own - other) ** 2, axis=0), otherwise=0)
        absent = np.isnan(own).mean(axis=0)
        return pd.Series(absent + (1 - absent) * best, area_index(self.names, len(best)))

    def to_frame(self) -> pd.DataFrame:
        """Every measure, with a row for each estimator and area."""
        names = (
            "bias",
            "variance",
            "mse",
            "mse_error",
            "reported_mse",
            "coverage",
            "weight",
            "missing",
        )
        measures = {name: getattr(self, name) for name in names}
        measures |= {f"p{percent}": self.percentile(percent) for percent in PERCENTILES}
        tables = {
            estimator: pd.DataFrame(
                {"truth": self.truth, "n": self.n}
                | {name: measure[estimator] for name, measure in measures.items()}
            )
            for estimator in self._tallies
        }
        return pd.concat(tables, names=["estimator", "area"])

    def summary(self) -> pd.DataFrame:
        """A row an estimator: its measures averaged over the areas, and how it compares.

        `relative_mse` is its average MSE over the first estimator's, and `areas_better` counts
        the areas in which it beats that one. Both use only the areas that both estimate.
        `squared_bias` is the square of the estimator's own `bias`, and not the B_d² in a weight.
        """
        mse = self.mse
        first = mse.iloc[:, 0]
        shared = mse[first.notna()]
        yardstick = shared.notna().mul(first.dropna(), axis=0).sum()
        return pd.DataFrame(
            {
                "squared_bias": (self.bias**2).mean(),
                "variance": self.variance.mean(),
                "mse": mse.mean(),
                "relative_mse": ratio(shared.sum().to_numpy(), yardstick.to_numpy()),
                "areas_better": mse.lt(first, axis=0).sum(),
            }
        ).rename_axis("estimator")

    def _measure(self, read: Callable[[Tally], np.ndarray]) -> pd.DataFrame:
        columns = {name: read(tally) for name, tally in self._tallies.items()}
        return pd.DataFrame(columns, index=area_index(self.names, len(self.truth)))

    def _shown(self) -> pd.DataFrame:
        return self.summary()

    def _caption(self) -> str:
        surveys = f"{self.replications:,} simulated survey{'' if self.replications == 1 else 's'}"
        gaps = "".join(
            f" {name!r} gave no estimate for an area in up to {most:,} of them, which are left out."
            for name, most in self.missing.max().items()
            if most
        )
        gaps += "".join(f" {words} It is left out." for words in self.failures.values())
        return (
            f"Averages over {extent(self.truth.shape)} and {surveys}.{gaps} "
            f"The last two columns compare with {next(iter(self.estimates))!r}."
        )


def fixed_truth(study: Study) -> Floats:
    if study._redrawn:
        raise InputError("This needs fixed true values, so a study without redraw_areas.")
    return study.truth
