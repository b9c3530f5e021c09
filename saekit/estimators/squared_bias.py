"""Ways to estimate B_d², the squared distance from an area's true value to the nation's."""

from dataclasses import dataclass

import numpy as np

from ..records.arrays import Floats, ratio, total, unless
from ..records.direct import DirectEstimates
from ..records.events import Event
from .national import National, weighted_total

METHODS = ("moments", "naive", "unbiased")
FALLBACKS = ("zero", "naive")


@dataclass(frozen=True)
class SquaredBiases:
    """The three estimates, none yet truncated at zero (lesson 5)."""

    naive: Floats
    unbiased: Floats
    moments: Floats  # σ̂0², one for the whole survey


def squared_biases(direct: DirectEstimates, variance: Floats, national: National) -> SquaredBiases:
    naive = (direct.estimate - national.estimate) ** 2
    noise = variance + national.variance - 2 * national.covariance  # the variance of θ̂_d − θ̂
    unbiased = naive - noise
    return SquaredBiases(naive, unbiased, moments=weighted_total(national.shares, unbiased))


def chosen_squared_bias(
    candidates: SquaredBiases, direct: DirectEstimates, method: str, on_negative: str
) -> tuple[Floats, list[Event]]:
    """B_d² by one method, never negative. An unsampled area has only σ̂0² to go on."""
    unsampled = direct.unsampled
    raw = unless(unsampled, candidates.moments, getattr(candidates, method))
    negative = raw < 0

    if on_negative == "naive":
        average = ratio(total(np.where(unsampled, 0, candidates.naive)), total(~unsampled))
        fallback = np.where(unsampled, average, candidates.naive)
        event = Event("negative squared bias, naive used", negative, severity="note")
        return np.where(negative, fallback, raw), [event]

    if method == "moments":
        message = (
            "The estimated between-area variance is negative: the direct estimates differ less "
            "than sampling noise alone would explain. It is taken as zero, so every area borrows "
            "about everything and the reported MSE is too hopeful. See also on_negative='naive'."
        )
    else:
        message = "The estimated squared bias is negative for {areas}, and is taken as zero."
    return np.maximum(raw, 0), [Event("negative squared bias, zero used", negative, message)]
