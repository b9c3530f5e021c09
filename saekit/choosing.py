"""One door: the method that is right for what a table holds."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np

from .errors import InputError
from .hierarchical.composite import hierarchical_composite
from .models.area_level import SPARE_AREAS
from .rates.composite import rate_composite
from .records.arrays import Floats, count
from .records.checks import one_of
from .records.direct import DirectEstimates, require_direct, sampling_of
from .records.events import collecting, report
from .records.intervals import IntervalEstimates
from .safeguards.kinds import Kind, binomial_misfit, kinds_of
from .safeguards.safety_net import APART
from .safeguards.variances import POOLED
from .unborrowed import unborrowed

LEAST_AREAS = 1 + SPARE_AREAS
OUT_OF = {"rate": 1.0, "percent": 100.0}
PLURALS = {"mean": "means", "rate": "rates", "percent": "percentages", "total": "totals"}


def estimate(
    direct: DirectEstimates,
    covariates: Any = None,
    kind: Literal["mean", "rate", "percent", "total"] | None = None,
) -> IntervalEstimates:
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
    IntervalEstimates
        Its `reason` says what was chosen and why, and its table has `low` and `high`.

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
    per = direct.size if taken == "total" else OUT_OF.get(taken, 1.0)
    are_cases = taken != "mean" and per is not None
    if taken == "total" and per is not None:
        are_cases = _within(direct, per) and bool(np.median(binomial_misfit(direct, per)) < np.inf)
    if not (areas := count(~direct.unsampled).max()):
        raise InputError("No area has a direct estimate, so there is nothing to start from.")

    with collecting() as events:
        if per is None or areas < LEAST_AREAS:
            fit = unborrowed(direct, per if are_cases else None, totals=taken == "total")
            lacking = "the areas' populations" if per is None else f"{LEAST_AREAS} sampled areas"
            done = f"borrowing takes {lacking}, so these are the direct estimates"
        else:
            method = rate_composite if are_cases else hierarchical_composite
            fit = method(direct, covariates, per=per)
            done = f"the {fit.method} composite is used"
            done += ", on each total over its population" * (taken == "total")
            if np.all(fit.flags.get(APART, False) | direct.unsampled):
                done = f"they do not fit the {fit.method} composite, so nothing is borrowed"
    # These methods steady every variance, so a zero among them is worth only a note in the table.
    report((replace(e, severity="note") if e.kind == POOLED else e for e in events), direct.names)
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
