"""Three ways to report a composite's error (Longford 2010, §4.1 and §6.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.checks import PerArea, finite, per_area
from ..core.display import AreaTable, extent
from ..core.errors import InputError
from ..core.names import Names
from ..spatial.ring_estimates import RingEstimates
from ..two_way.composite import CompositeEstimates
from ..two_way.squared_bias import ESTIMATED, composed_squared_bias


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ReportedMse(AreaTable):
    """What can be said of each estimate's MSE, taking its weights as fixed.

    Attributes
    ----------
    averaged
        The MSE if the area is a typical distance from what it borrows. It is right on average
        over the areas, too high for those nearer, and too low for those farther.
    composed
        The same, with the squared bias moved toward what the area's own sample suggests.
    variance, squared_bias
        The two parts of `averaged`. `to_frame` adds the MSE `at` 0 and 2 typical deviations.
    """

    averaged: Floats
    composed: Floats
    variance: Floats
    squared_bias: Floats
    names: Names | None

    def at(self, deviation: PerArea) -> Floats:
        """The MSE if each area lies `deviation` times the typical distance from what it borrows."""
        multiple = per_area(deviation, "deviation", self.names, self.averaged.shape)
        finite(multiple, "deviation", self.names)
        return self.variance + multiple**2 * self.squared_bias

    def _columns(self) -> dict[str, Floats]:
        plausible = {"at_0": self.at(0), "at_2": self.at(2)}
        return {"averaged": self.averaged, "composed": self.composed, **plausible}

    def _caption(self) -> str:
        return (
            f"Reported MSEs for {extent(self.averaged.shape)}. The last two columns are for an "
            "area at 0 and at 2 typical deviations."
        )


def reported_mse(result: CompositeEstimates | RingEstimates) -> ReportedMse:
    """The averaged MSE, the composed MSE, and the MSE at any deviation.

    Parameters
    ----------
    result
        What `composite`, `ring_composite` or one of their variants returned.

    Returns
    -------
    ReportedMse

    References
    ----------
    Lesson 9. Longford (2010), §4.1 and §6.2. The weight in the composed MSE is the kit's own.

    Examples
    --------
    Each area borrows half. Its MSE is 1 if it is a typical distance from the nation, and three
    quarters more if it is twice as far.

    >>> direct = sk.DirectEstimates([2, 4, 6], variance=1.5, n=10)
    >>> errors = sk.reported_mse(sk.composite(direct, squared_bias=1))
    >>> errors.averaged, errors.at(2)
    (array([1., 1., 1.]), array([1.75, 1.75, 1.75]))
    """
    if isinstance(result, RingEstimates):
        own_variance = result.ring_variances[..., 0]
        variance, bias = result.sampling_variance, result.squared_bias
        with_direct = (1 - result.weight) * own_variance
    elif isinstance(result, CompositeEstimates):
        b, own_variance = result.weight, result.variance
        typical = np.maximum(result.between_variance, 0)[..., None]
        bias = b**2 * (typical if result.method in ESTIMATED else result.squared_bias)
        with_direct = (1 - b) * own_variance + b * result.covariance
        with_nation = (1 - b) * result.covariance + b * result.national_variance[..., None]
        variance = np.where(result.unsampled, 0, (1 - b) * with_direct) + b * with_nation
    else:
        raise InputError(
            f"reported_mse takes the result of composite or ring_composite, not "
            f"{type(result).__name__}. Other results have their own .mse."
        )
    # How far borrowing moved the estimate is the area's own evidence of its bias.
    moved = result.estimate - result.direct.estimate
    noise = variance + own_variance - 2 * with_direct
    composed = np.where(
        result.unsampled, bias, composed_squared_bias(moved**2 - noise, noise, bias)
    )
    return ReportedMse(
        averaged=variance + bias,
        composed=variance + np.maximum(composed, 0),
        variance=variance,
        squared_bias=bias,
        names=result.names,
    )
