"""What `ring_composite` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError
from ..records.arrays import Floats, ratio
from ..records.checks import as_numbers, finite
from ..records.estimates import Estimates
from ..records.names import position_of
from ..records.tables import area_frame, area_index, extent
from .ring_means import Lenders


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class RingEstimates(Estimates):
    """`Estimates`, with each ring's part in them. Ring 0 is the area itself.

    Attributes
    ----------
    ring_weights, ring_estimates, ring_variances
        b^(h), θ̂^(h) and v^(h) of the target, ``(..., D, H + 1)``. An empty ring has weight 0 and
        a NaN estimate.
    auxiliary_weights
        The weights on each auxiliary's ring means, ``(..., D, H + 1, K)``. They sum to 0.
    bias_products
        The Δ_g Δ_h assumed for the target in rings 1 to H, ``(..., D, H, H)``.
    sampling_variance, squared_bias
        The two parts of `mse`, taking the weights as fixed.
    between_variance, ring_covariances
        The target's σ0² and γ_1 to γ_(H−1) as used, after truncation. NaN in the ideal version.
    """

    ring_weights: Floats
    ring_estimates: Floats
    ring_variances: Floats
    auxiliary_weights: Floats
    bias_products: Floats
    sampling_variance: Floats
    squared_bias: Floats
    between_variance: Floats
    ring_covariances: Floats
    _lenders: Lenders

    def weights_by_ring(self) -> pd.DataFrame:
        """`ring_weights` as a frame, with a column for each ring."""
        rings = np.moveaxis(self.ring_weights, -1, 0)
        titles = ["own", *(f"ring {h}" for h in range(1, len(rings) - 1)), "the rest"]
        return area_frame(dict(zip(titles, rings, strict=True)), self.names)

    def shares_in(self, area: Any) -> "pd.Series[float]":
        """The share of every area's direct estimate in the estimate for one area. They sum to 1."""
        place, lending = self._place(area), self._lenders
        ring = lending.rings.numbers_around(place)
        per_amount = ratio(self.ring_weights[place, 1:], lending.totals[place], otherwise=0)
        shares = np.append(0, per_amount)[ring] * lending.amounts
        shares[place] = self.ring_weights[place, 0]
        return pd.Series(shares, area_index(self.names, len(shares)), name="share")

    def mse_at(self, area: Any, borrowed: ArrayLike) -> Floats:
        """One area's MSE with other weights on rings 1 to H, ``(..., H)``, and none on auxiliaries.

        It is Σ b_h² v^(h) + (Σ b_h Δ_h)², products of different rings' biases included.
        """
        place, b = self._place(area), finite(as_numbers(borrowed, "borrowed"), "borrowed")
        products = self.bias_products[place]
        if b.shape[-1:] != products.shape[-1:]:
            raise InputError(f"borrowed needs a weight for each of {len(products)} rings.")
        weights = np.concatenate([1 - b.sum(axis=-1, keepdims=True), b], axis=-1)
        variances = self.ring_variances[place]
        for ring in np.flatnonzero(np.isnan(variances)):
            if np.abs(weights[..., ring]).max() > 1e-9:
                raise InputError(f"Ring {ring} has no estimate here, so its weight must be 0.")
        return np.asarray(
            weights**2 @ np.nan_to_num(variances) + ((b @ products) * b).sum(axis=-1)
        )[()]

    def _place(self, area: Any) -> int:
        if self.estimate.ndim > 1:
            raise InputError("This needs the estimates of one survey, not a batch.")
        return position_of(area, self.names, len(self.estimate))

    def _caption(self) -> str:
        rings, auxiliaries = self.auxiliary_weights.shape[-2:]
        extras = f", {auxiliaries} auxiliary variable{'s' * (auxiliaries > 1)}" * bool(auxiliaries)
        return f"Ring composite (H = {rings - 1}{extras}) for {extent(self.estimate.shape)}"
