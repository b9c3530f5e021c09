"""The national estimate that areas borrow from, and its link to each area's own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..records.arrays import Floats, Mask, compact, count, dot, ratio, total, unless
from ..records.checks import PerArea, as_numbers, finite, not_negative, per_area, refuse, spread
from ..records.direct import DirectEstimates
from ..records.events import Event
from ..safeguards.odd_areas import fair_shares, informative, set_aside


@dataclass(frozen=True)
class National:
    """θ̂ and v broadcast to ``(..., 1)``; shares u_d and covariances c_d to ``(..., D)``."""

    estimate: Floats
    variance: Floats
    shares: Floats
    covariance: Floats


def weighted_total(shares: Floats, values: Floats) -> Floats:
    """Σ u_d x_d over the areas that have a share; the others may hold NaN."""
    return dot(shares, unless(shares == 0, 0.0, values))


def too_few_areas(direct: DirectEstimates, needed: int = 2) -> Event:
    message = (
        "Too few areas have a direct estimate. Borrowing takes two, or one with national= and "
        "national_variance=. Areas run along the last axis."
    )
    return Event("too few sampled areas", count(~direct.unsampled) < needed, message, "error")


def area_shares(
    direct: DirectEstimates, variance: Floats, given: PerArea | None, lends: Mask
) -> Floats:
    """u_d, summing to 1 over the areas that lend: as given, or by sample size, or by precision."""
    if given is not None:
        amounts = compact(per_area(given, "shares", direct.names, direct.estimate.shape))
        not_negative(amounts, "shares", direct.names)
        if np.any(lends.any(axis=-1) & ~((amounts > 0) & lends).any(axis=-1)):
            raise InputError("shares are zero for every sampled area. Give some of them a share.")
    elif direct.n is not None:
        amounts = compact(direct.n)
    else:
        amounts = 1 / variance  # proportional to n_d, if units vary alike in every area
    amounts = amounts if lends.all() else np.where(lends, amounts, 0)
    return ratio(amounts, total(amounts))


def composite_shares(
    direct: DirectEstimates, variance: Floats, given: PerArea | None, *, estimating: bool = True
) -> tuple[Floats, Mask, list[Event]]:
    """u_d, the areas that lend, and notes of any change that the safeguards made.

    Shares that are given stand. If B_d² is to be estimated, no few areas may decide it.
    """
    sampled = ~direct.unsampled
    if given is not None:
        return area_shares(direct, variance, given, sampled), sampled, []
    lends = informative(direct.estimate, variance)
    usual, events = area_shares(direct, variance, None, lends), [set_aside(sampled, lends)]
    fair = fair_shares(usual, direct.estimate, variance, lends) if estimating else usual
    if fair is not usual:
        events.append(Event("national share cut", fair < usual, severity="note"))
    return fair, lends, events


def national_estimate(
    direct: DirectEstimates,
    variance: Floats,
    u: Floats,
    *,
    national: ArrayLike | None = None,
    national_variance: ArrayLike | None = None,
    covariance: PerArea | None = None,
) -> National:
    """θ̂ = Σ u_d θ̂_d, v = Σ u_d² v_d and c_d = u_d v_d, except for those supplied."""
    shared = u * variance
    if national is None:
        estimate = weighted_total(u, direct.estimate)
    else:
        estimate = finite(for_each_survey(national, "national", direct), "national")[..., None]
    if national_variance is None:
        v = weighted_total(u, shared)
    else:
        supplied = for_each_survey(national_variance, "national_variance", direct)
        v = not_negative(supplied, "national_variance")[..., None]

    if covariance is None and national_variance is None:
        return National(estimate, v, u, shared)
    # No covariance can pass this, so a national value known exactly covaries with nothing.
    largest = np.sqrt(variance * v)
    if covariance is None:
        return National(estimate, v, u, np.minimum(shared, largest))
    c = finite(
        per_area(covariance, "covariance", direct.names, direct.estimate.shape),
        "covariance",
        direct.names,
    )
    advice = "Its square cannot exceed variance × national_variance."
    refuse(np.abs(c) > largest * (1 + 1e-9), direct.names, "covariance is too large", advice)
    return National(estimate, v, u, c)


def for_each_survey(values: ArrayLike, label: str, direct: DirectEstimates) -> Floats:
    numbers = as_numbers(values, label)
    if numbers.size > 1 and direct.estimate.ndim == 1:
        raise InputError(f"{label} must be one number for the whole survey, not {numbers.size}.")
    return spread(
        numbers.reshape(()) if numbers.size == 1 else numbers, label, direct.estimate.shape[:-1]
    )
