"""One door: the method that is right for what a table holds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, get_args

import numpy as np

from ..auxiliary.regression import SPARE_AREAS
from ..core.arrays import Floats, extremes, total
from ..core.checks import one_of
from ..core.columns import with_missed_areas
from ..core.direct import DirectEstimates, require_direct, sampling_of
from ..core.errors import InputError
from ..core.estimates import Estimates
from ..core.notes import collecting, report
from ..core.result import OWN_SAMPLE, Interval, students_interval
from ..safeguards.implausible_results import APART
from ..safeguards.kind_of_table import Kind, binomial_misfit, kinds_of
from ..safeguards.prepared import prepared
from ..safeguards.zero_variances import POOLED
from .hierarchical.composite import hierarchical_composite
from .hierarchical.variances import shrunk_variances
from .rates.composite import prepared_rates, rate_composite
from .rates.counts import Counts

LEAST_AREAS = 1 + SPARE_AREAS
OUT_OF = {"rate": 1.0, "percent": 100.0}
PLURALS = {"mean": "means", "rate": "rates", "percent": "percentages", "total": "totals"}


def estimate(
    direct: DirectEstimates,
    covariates: Any = None,
    kind: Literal["mean", "rate", "percent", "total"] | None = None,
) -> Estimates:
    """Estimates and intervals fit to publish, by the method that suits what the table holds.

    Rates, percentages and counts go to `rate_composite`, and means and other totals to
    `hierarchical_composite`. Totals are estimated through their means, since areas' means resemble
    each other and their totals do not. With no populations, or fewer than 4 sampled areas, nothing
    can rightly be borrowed, and the direct estimates come back with intervals.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch, which is taken to be of its commonest kind.
    covariates
        Exact auxiliary variables, ``(D,)`` or ``(D, K)``. By default, those that were read with
        the table.
    kind
        What the estimates are. By default their numbers, and any header, decide.

    Returns
    -------
    Estimates
        Its `reason` says what was chosen and why. Unless nothing is borrowed, it is what
        `rate_composite` or `hierarchical_composite` returns.

    References
    ----------
    Lesson 14. Longford (2010), §7, for totals.

    Examples
    --------
    >>> p = np.array([0, 1, 1, 2, 3, 5]) / 20
    >>> fit = sk.estimate(sk.DirectEstimates(100 * p, 100**2 * p * (1 - p) / 19, n=20))
    >>> fit.kind, fit.method
    ('percent', 'rate')
    """
    require_direct(direct)
    one_of(kind, "kind", (*get_args(Kind), None))
    taken = kind or _kind_of(direct)
    direct = with_missed_areas(direct, covariates)
    per = direct.size if taken == "total" else OUT_OF.get(taken, 1.0)
    are_cases = taken != "mean" and per is not None
    if taken == "total" and per is not None:
        are_cases = _within(direct, per) and bool(np.median(binomial_misfit(direct, per)) < np.inf)
    if not (areas := total(~direct.unsampled).max()):
        raise InputError("No area has a direct estimate, so there is nothing to start from.")

    with collecting() as notes:
        if per is None or areas < LEAST_AREAS:
            fit = unborrowed(direct, per if are_cases else None, totals=taken == "total")
            lacking = "the areas' populations" if per is None else f"{LEAST_AREAS} sampled areas"
            done = f"borrowing takes {lacking}, so these are the direct estimates"
        else:
            method = rate_composite if are_cases else hierarchical_composite
            fit = method(direct, covariates, per=per)
            done = f"the {fit.title} is used"
            done += ", on each total over its population" * (taken == "total")
            if np.all(fit.flags.get(APART, False) | direct.unsampled):
                done = f"they do not fit the {fit.title}, so nothing is borrowed"
    # These methods steady every variance, so a zero among them is worth only a note in the table.
    report((replace(e, severity="quiet") if e.label == POOLED else e for e in notes), direct.names)
    why = "as you said" if kind else f"since {_sign_of(taken, direct, are_cases)}"
    return replace(fit, kind=taken, reason=f"Taken as {PLURALS[taken]}, {why}; {done}.")


def _within(direct: DirectEstimates, per: Floats | float) -> bool:
    return not np.any((direct.estimate < 0) | (direct.estimate > per))


def _kind_of(direct: DirectEstimates) -> str:
    names, surveys = np.unique(kinds_of(direct), return_counts=True)
    kind = str(names[surveys.argmax()])
    return "mean" if kind in OUT_OF and not _within(direct, OUT_OF[kind]) else kind


def _sign_of(kind: str, direct: DirectEstimates, are_cases: bool) -> str:
    """What showed the kind, in words."""
    said = sampling_of(direct).said_to_be()
    if kind == "mean":
        return "nothing marks them as rates or totals"
    if kind == "percent" and said in ("percent", "rate"):
        return "the table says so and they lie within 0 to 100"
    if kind != "total":
        return f"they lie within 0 to {OUT_OF[kind]:g} and their errors fit that"
    if said == "total":
        return "the header says so"
    if direct.size is None:
        return "they differ many times over"
    counted = are_cases and direct.n is not None
    return "their errors are those of counts" if counted else "they grow with the populations"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Unborrowed(Estimates):
    """Direct estimates, with an interval even where a sample shows no variance."""

    method = "direct"
    variance: Floats
    _ends: Callable[[float], Interval]

    @property
    def interval_kind(self) -> str:
        return OWN_SAMPLE

    def _on_average(self, level: float) -> Interval:
        return self._ends(level)


def unborrowed(direct: DirectEstimates, per: Floats | float | None, totals: bool) -> Estimates:
    """`per` is what the estimates are cases out of, if they are cases."""
    if per is not None:
        rates, counts = prepared_rates(direct, per)
        survey, ends = rates.multiplied_back(direct), partial(_exact, counts, rates.per)
        variance, bounds = survey.variance, (np.zeros(1), rates.per)
    else:
        survey = prepared(direct)
        v = shrunk_variances(survey)
        # An area's own variance stands, unless it is zero or missing.
        stand_in = v.for_errors * v.levels.at(direct.estimate) / v.supposed
        variance = np.where(direct.variance > 0, direct.variance, stand_in)
        ends = partial(_students, direct, variance)
        amounts = (totals | (v.levels.power > 0)) & (extremes(direct.estimate)[0] >= 0)
        bounds = np.where(amounts, 0, -np.inf), np.full(1, np.inf)
    return replace(survey, watch_moves=False).result(
        Unborrowed,
        estimate=direct.estimate,
        mse=np.where(direct.variance > 0, direct.variance, variance),
        weight=np.zeros(1),
        by_area={"variance": variance},
        title="unborrowed estimate",
        possible=bounds,
        _ends=ends,
    )


def _exact(counts: Counts, per: Floats, level: float) -> Interval:
    low, high = counts.exact_interval(level)
    return per * low, per * high


def _students(direct: DirectEstimates, variance: Floats, level: float) -> Interval:
    freedom = sampling_of(direct).freedom()
    if freedom is not None:  # a stand-in rests on all the areas' samples
        freedom = np.where((direct.variance > 0) & (freedom > 0), freedom, total(freedom).clip(1))
    return students_interval(direct.estimate, variance, freedom, level)
