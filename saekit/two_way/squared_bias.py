"""Ways to estimate B_d², the squared distance from an area's true value to the nation's."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Mask, average, compact, ratio, unless, weighted_total
from ..core.checks import PerArea, not_negative, one_of
from ..core.notes import NO_SPREAD, Note
from ..safeguards.prepared import Prepared

ESTIMATED = ("moments", "naive", "unbiased", "composed")
NEGATIVE = (
    "The estimated between-area variance is negative: the direct estimates differ less than "
    "sampling noise alone would explain. It is taken as zero, so every area borrows about "
    "everything and the reported MSE is too hopeful."
)


@dataclass(frozen=True)
class Truth:
    """The areas' true values, in place of an estimate of B_d²."""

    values: PerArea


def estimated_squared_bias(
    survey: Prepared,
    method: str,
    on_negative: str,
    naive: Floats,
    noise: Floats,
    between: Floats,
    lends: Mask,
) -> Floats:
    """B_d², never below zero, from (θ̂_d − θ̂)², the noise in that, and σ̂0² (lesson 5)."""
    one_of(method, "squared_bias", ESTIMATED)
    if method == "moments":
        raw = between
    elif method == "naive":
        raw = naive
    elif method == "unbiased":
        raw = naive - noise
    else:
        raw = composed_squared_bias(naive - noise, noise, np.maximum(between, 0))
    raw = unless(~lends, between, raw)  # an area that says nothing has only σ̂0² to go on

    # The composed estimate cannot be negative unless σ̂0² is, but for rounding.
    negative = np.broadcast_to(between < 0, raw.shape) if method == "composed" else raw < 0
    if on_negative == "naive":
        survey.note("negative squared bias, naive used", negative)
        raw = np.where(negative, np.where(lends, naive, average(naive, lends)), raw)
    elif method in ("moments", "composed"):
        hint = "on_negative='naive'"
        survey.notes.append(Note(NO_SPREAD, negative, NEGATIVE, hint=hint))
    else:
        message = "The estimated squared bias is negative for {areas}, and is taken as zero."
        survey.note("negative squared bias, zero used", negative, message)
    return np.maximum(raw, 0)


def composed_squared_bias(unbiased: Floats, noise: Floats, typical: Floats) -> Floats:
    """An area's own unbiased estimate, shrunk toward the average over areas (lesson 9).

    The weight {σ0² / (σ0² + noise)}² is the kit's own: it is the best one for normal deviations.
    """
    own_weight = ratio(typical, typical + noise, otherwise=0) ** 2
    return typical + own_weight * (unbiased - typical)


def known_squared_bias(survey: Prepared, given: PerArea | Truth, u: Floats) -> Floats:
    """B_d² as it was supplied, or (Σ u_d θ_d − θ_d)² from the true values."""
    if not isinstance(given, Truth):
        supplied = compact(survey.given_by_area(given, "squared_bias"))
        return not_negative(supplied, "squared_bias", survey.direct.names)
    survey.watch_moves = False  # what knows the truth cannot be misled
    theta = compact(survey.given_by_area(given.values, "truth"))
    return (weighted_total(u, theta) - theta) ** 2
