"""The national estimate that areas borrow from: each one's share in it, and its published form."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Mask, compact, ratio, total
from ..core.checks import PerArea, not_negative, refuse
from ..core.errors import InputError
from ..safeguards.odd_areas import SET_ASIDE, fair_shares, informative
from ..safeguards.prepared import Prepared


def national_shares(
    survey: Prepared, given: PerArea | None, *, estimating: bool = True
) -> tuple[Floats, Mask]:
    """u_d = n_d / n unless the shares are given, and which areas lend to the others.

    An area that is too noisy to say anything does not lend. And if B_d² is to be estimated, a few
    areas may not hold so much that they decide it for all.
    """
    y, v_d, sampled = survey.estimate, survey.variance, ~survey.direct.unsampled
    if given is not None:
        return shares_among(sampled, survey, given, v_d), sampled
    lends = informative(y, v_d)
    survey.note(SET_ASIDE, sampled & ~lends)
    usual = shares_among(lends, survey, None, v_d)
    fair = fair_shares(usual, y, v_d, lends) if estimating else usual
    if fair is not usual:
        survey.note("national share cut", fair < usual)
    return fair, lends


def shares_among(lends: Mask, survey: Prepared, given: PerArea | None, v_d: Floats) -> Floats:
    """Shares that sum to 1 over the areas that lend: as given, by sample size, or by precision."""
    if given is not None:
        amounts = compact(survey.given_by_area(given, "shares"))
        not_negative(amounts, "shares", survey.direct.names)
        if np.any(lends.any(axis=-1) & ~((amounts > 0) & lends).any(axis=-1)):
            raise InputError("shares are zero for every sampled area. Give some of them a share.")
    elif survey.direct.n is not None:
        amounts = compact(survey.direct.n)
    else:
        if (exact := v_d == 0).any():  # it counts as much as the most precise of the others
            least = np.min(v_d, axis=-1, keepdims=True, where=v_d > 0, initial=np.inf)
            v_d = np.where(exact, np.where(least < np.inf, least, 1), v_d)
        amounts = 1 / v_d  # proportional to n_d, if units vary alike in every area
    amounts = amounts if lends.all() else np.where(lends, amounts, 0)
    return ratio(amounts, total(amounts))


def or_published(
    survey: Prepared,
    computed: tuple[Floats, Floats, Floats],
    national: ArrayLike | None,
    national_variance: ArrayLike | None,
    covariance: PerArea | None,
) -> tuple[Floats, Floats, Floats]:
    """θ̂, v and c_d as they were computed, but for any that the user has supplied."""
    nation, v, c_d = computed
    survey.needs_areas(2 if national is None or national_variance is None else 1)
    if national is not None:
        nation = survey.given_by_survey(national, "national")
    if national_variance is not None:
        v = survey.given_by_survey(national_variance, "national_variance")
        not_negative(v[..., 0], "national_variance")
        # A national value that is known exactly covaries with nothing.
        c_d = np.minimum(c_d, np.sqrt(survey.variance * v))
    if covariance is not None:
        c_d = survey.given_by_area(covariance, "covariance")
        impossible = np.abs(c_d) > np.sqrt(survey.variance * v) * (1 + 1e-9)
        advice = "Its square cannot exceed variance × national_variance."
        refuse(impossible, survey.direct.names, "covariance is too large", advice)
    return nation, v, c_d
