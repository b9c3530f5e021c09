"""Ways to estimate B_d², the squared distance from an area's true value to the nation's."""

from dataclasses import dataclass

import numpy as np

from ..records.arrays import Floats, Mask, average, ratio, unless
from ..records.direct import DirectEstimates
from ..records.events import Event
from .national import National, weighted_total

METHODS = ("moments", "naive", "unbiased", "composed")
FALLBACKS = ("zero", "naive")


@dataclass(frozen=True)
class SquaredBiases:
    """The estimates, none yet truncated at zero (lesson 5)."""

    naive: Floats
    moments: Floats  # σ̂0², one for the whole survey
    noise: Floats  # the variance of θ̂_d − θ̂

    @property
    def unbiased(self) -> Floats:
        return self.naive - self.noise

    @property
    def composed(self) -> Floats:
        return composed_squared_bias(self.unbiased, self.noise, np.maximum(self.moments, 0))


def composed_squared_bias(unbiased: Floats, noise: Floats, typical: Floats) -> Floats:
    """An area's own unbiased estimate, shrunk toward the average over areas (lesson 9).

    The weight {σ0² / (σ0² + noise)}² is the kit's own: it is the best one for normal deviations.
    """
    own_weight = ratio(typical, typical + noise, otherwise=0) ** 2
    return typical + own_weight * (unbiased - typical)


def squared_biases(direct: DirectEstimates, variance: Floats, national: National) -> SquaredBiases:
    naive = (direct.estimate - national.estimate) ** 2
    noise = variance + national.variance - 2 * national.covariance
    moments = weighted_total(national.shares, naive) - weighted_total(national.shares, noise)
    return SquaredBiases(naive, moments, noise)


def chosen_squared_bias(
    candidates: SquaredBiases,
    silent: Mask,
    method: str,
    on_negative: str,
) -> tuple[Floats, list[Event]]:
    """B_d² by one method, never negative. A `silent` area has only σ̂0² to go on."""
    raw = unless(silent, candidates.moments, getattr(candidates, method))
    negative = raw < 0
    if method == "composed":  # it cannot be negative unless σ̂0² is, but for rounding
        negative = np.broadcast_to(candidates.moments < 0, raw.shape)

    if on_negative == "naive":
        fallback = np.where(silent, average(candidates.naive, ~silent), candidates.naive)
        event = Event("negative squared bias, naive used", negative, severity="note")
        return np.where(negative, fallback, raw).clip(min=0), [event]

    if method in ("moments", "composed"):
        message = (
            "The estimated between-area variance is negative: the direct estimates differ less "
            "than sampling noise alone would explain. It is taken as zero, so every area borrows "
            "about everything and the reported MSE is too hopeful. See also on_negative='naive'."
        )
    else:
        message = "The estimated squared bias is negative for {areas}, and is taken as zero."
    return np.maximum(raw, 0), [Event("negative squared bias, zero used", negative, message)]
