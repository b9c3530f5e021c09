"""The smallest sample that meets two targets: the question that Costa et al. left open."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.checks import Seed, number, whole_number
from ..core.display import Table, area_index
from ..core.errors import InputError
from ..simulation.population import Population
from ..simulation.scoring import checked_estimators
from ..two_way.composite import direct_only
from .shared_draws import SameLuck
from .trials import FromDirect, Summary, Trials, shares_to_try

PROBES = 6  # totals tried in each round of the search


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Plan(Table):
    """A `total` and its `k`, the allocation `n` they give, and the two MSEs that it reaches."""

    total: int
    k: float
    national_mse: float
    area_mse: float
    n: pd.Series[int]

    def to_frame(self) -> pd.DataFrame:
        """One row, without the allocation."""
        return pd.DataFrame([{name: value for name, value in vars(self).items() if name != "n"}])

    def _caption(self) -> str:
        return "The smallest sample that meets both targets"


def smallest_sample(
    population: Population,
    *,
    national_mse: float,
    area_mse: float,
    estimator: FromDirect = direct_only,
    summary: Summary = "median",
    k: ArrayLike | None = None,
    step: int = 1,
    most: int | None = None,
    minimum: int = 1,
    replace: bool = False,
    replications: int = 1000,
    rng: Seed = None,
) -> Plan:
    """Find the least total, with its k, that keeps the national and the area MSE within limits.

    The search supposes that if a total will do, so will any larger one. Rounding and simulation
    make that only nearly true, so a total slightly below the answer may also pass.

    Parameters
    ----------
    national_mse, area_mse
        The two limits. The second is on the `summary` of the areas' MSEs under `estimator`.
    estimator
        The function of `DirectEstimates` that will estimate the areas.
    step
        Only multiples of this are tried.
    most
        The largest total to try; by default the size of the population.
    population, summary, k, minimum, replace, replications, rng
        As for `frontier`.

    Returns
    -------
    Plan

    References
    ----------
    Lesson 12. The search is the kit's own, over the allocations in equation (13) of Costa, Satorra
    and Ventura (2004).

    Examples
    --------
    An MSE of 8 takes 160 / 8 = 20 units in each area, and those are enough for the nation too.

    >>> country = sk.NormalPopulation([10, 12], variance=160, size=[300, 100])
    >>> sk.smallest_sample(country, national_mse=6, area_mse=8, summary="max").total
    40
    """
    trials = Trials(SameLuck(population, replace, replications, rng), summary, minimum, replace)
    limits = number(national_mse, "national_mse", 0), number(area_mse, "area_mse", 0)
    estimators, shares = checked_estimators({"estimator": estimator}), shares_to_try(k)
    step, everyone = whole_number(step, "step"), int(trials.size.sum())
    most = everyone if most is None else whole_number(most, "most")
    last = (min(most, everyone) if trials.capped else most) // step

    def first_that_passes(multiples: np.ndarray) -> Plan | None:
        designs = [(int(multiple * step), share) for multiple in multiples for share in shares]
        n = np.array([trials.allocation(*design) for design in designs])
        national, area = trials.national_mse(n), np.full(len(n), np.inf)
        hopeful = national <= limits[0] * (1 + 1e-12)  # exact and cheap, so it goes first
        if hopeful.any():
            area[hopeful] = trials.area_mse(n[hopeful], estimators)["estimator"]
        passing = np.flatnonzero(area <= limits[1] * (1 + 1e-12))
        if not passing.size:
            return None
        best = min(passing, key=lambda place: (designs[place][0], area[place]))
        return Plan(
            total=designs[best][0],
            k=float(designs[best][1]),
            national_mse=float(national[best]),
            area_mse=float(area[best]),
            n=pd.Series(n[best], area_index(population.names, n.shape[1]), name="n"),
        )

    fewest = int(np.minimum(trials.minimum, np.where(trials.capped, trials.size, np.inf)).sum())
    # Totals, in steps: `failed` is known not to do. Double it until one does, then close in.
    failed, plan = (fewest - 1) // step, None
    while failed < (top := min(2 * failed + 1, last) if plan is None else plan.total // step - 1):
        probes = np.unique(
            np.ceil(np.linspace(failed, top, (1 if plan is None else PROBES) + 1)[1:]).astype(int)
        )
        found = first_that_passes(probes)
        plan = found or plan
        failed = top if found is None else max([failed, *probes[probes * step < found.total]])
    if plan is None:
        cure = "pass replace=True" if trials.capped and most >= everyone else "raise most="
        raise InputError(
            f"No sample of up to {last * step:,} meets both limits. Relax one, or {cure}."
        )
    return plan
