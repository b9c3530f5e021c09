"""What a sample can buy for the nation, against what it can buy for the areas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from ..core.checks import Seed, number, one_of, whole_number
from ..core.display import Table
from ..simulation.population import Population
from ..simulation.scoring import checked_estimators
from ..two_way.classic import alternative_composite, classic_composite
from ..two_way.composite import direct_only
from .shared_draws import SameLuck
from .trials import FromDirect, Summary, Trials, shares_to_try


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Frontier(Table):
    """For one `total`: at each `k`, the `national_mse`, and each estimator's `area_mse`."""

    total: int
    summary: str
    k: Floats
    national_mse: Floats
    area_mse: Mapping[str, Floats]

    def to_frame(self) -> pd.DataFrame:
        """A row for each k; the national MSE, then a column for each estimator."""
        return pd.DataFrame(
            {"national_mse": self.national_mse, **self.area_mse}, pd.Index(self.k, name="k")
        )

    def points(
        self, k: float, *, estimator: str = "alternative", against: str = "direct"
    ) -> pd.DataFrame:
        """The source's three points, read off the frontier by straight lines between its k.

        A is `against` at this k. B is `estimator` on the same design: the gain goes to the areas.
        C spends the gain on the nation instead, raising k until the areas are back where they were
        at A. It is NaN if there is no gain to spend, or if the frontier's k stop short of it.
        """
        one_of(estimator, "estimator", self.area_mse)
        one_of(against, "against", self.area_mse)
        start = number(k, "k", self.k[0], self.k[-1])
        curve, level = self.area_mse[estimator], np.interp(start, self.k, self.area_mse[against])

        path = np.append(start, self.k[self.k > start])
        excess = np.interp(path, self.k, curve) - level
        over = np.flatnonzero(excess > 0)
        if not over.size:
            end = 1.0 if path[-1] == 1 else np.nan
        else:
            step = slice(over[0] - 1, over[0] + 1)
            end = np.interp(0, excess[step], path[step]) if over[0] else np.nan
        at = np.array([start, start, end])
        columns = {
            "k": at,
            "national_mse": np.interp(at, self.k, self.national_mse),
            "area_mse": [level, *np.interp(at[1:], self.k, curve)],
        }
        return pd.DataFrame(columns, index=list("ABC"))

    def _caption(self) -> str:
        return (
            f"A sample of {self.total:,}: the national MSE, and the {self.summary} MSE of the areas"
        )


def frontier(
    population: Population,
    *,
    total: int,
    k: ArrayLike | None = None,
    estimators: Mapping[str, FromDirect] | None = None,
    summary: Summary = "median",
    minimum: int = 1,
    replace: bool = False,
    replications: int = 1000,
    rng: Seed = None,
) -> Frontier:
    """The national MSE against the areas' MSE, as the allocation goes from equal to proportional.

    The national MSE is exact, and so are the direct estimator's. Other estimators are simulated,
    with variances estimated from each area's sample.

    Parameters
    ----------
    population
        It must have a `size` for each area.
    total, minimum, replace
        As for `allocate`.
    k
        The values to try; by default 0, 0.05, …, 1.
    estimators
        Functions of `DirectEstimates`; by default "direct", and "classic" and "alternative" as
        their source has them, with no safeguards.
    summary
        "median", "mean" or "max": how the areas' MSEs are summed up.
    replications, rng
        How many surveys to simulate at each k, and a seed or a NumPy Generator for them.

    Returns
    -------
    Frontier

    References
    ----------
    Lesson 12. Costa, Satorra and Ventura (2004), equation (13) and figures 1 to 5.

    Examples
    --------
    Samples of 30 and 10 serve the nation better than 20 and 20, but double the smaller area's MSE.

    >>> country = sk.NormalPopulation([10, 12], variance=160, size=[300, 100])
    >>> found = sk.frontier(country, total=40, k=[0, 1], summary="max", rng=0)
    >>> found.national_mse
    array([5., 4.])
    >>> found.area_mse["direct"]
    array([ 8., 16.])
    """
    trials = Trials(SameLuck(population, replace, replications, rng), summary, minimum, replace)
    usual = {
        "direct": direct_only,
        "classic": partial(classic_composite, safeguards=False),
        "alternative": partial(alternative_composite, safeguards=False),
    }
    shares, total = shares_to_try(k), whole_number(total, "total")
    n = np.array([trials.allocation(total, share) for share in shares])
    return Frontier(
        total=total,
        summary=summary,
        k=shares,
        national_mse=trials.national_mse(n),
        area_mse=trials.area_mse(
            n, checked_estimators(usual if estimators is None else estimators)
        ),
    )
