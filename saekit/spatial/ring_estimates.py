"""What `ring_composite` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import Floats, ratio
from ..core.checks import as_numbers, finite
from ..core.display import area_frame, area_index
from ..core.errors import InputError
from ..core.estimates import Estimates
from ..core.names import position_of
from ..safeguards.prepared import Prepared
from .auxiliary_line import Line
from .ring_bias import RingBias
from .ring_means import Lenders, RingMeans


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

    def shares_in(self, area: Any) -> pd.Series[float]:
        """The share of every area's direct estimate in the estimate for one area. They sum to 1."""
        place, lenders = self._place(area), self._lenders
        ring = lenders.rings.numbers_around(place)
        per_amount = ratio(self.ring_weights[place, 1:], lenders.totals[place], otherwise=0)
        shares = np.append(0, per_amount)[ring] * lenders.amounts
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

    def _details(self) -> str:
        rings, auxiliaries = self.auxiliary_weights.shape[-2:]
        extras = f", {auxiliaries} auxiliary variable{'s' * (auxiliaries > 1)}" * bool(auxiliaries)
        return f"H = {rings - 1}{extras}."


def ring_result(
    survey: Prepared,
    b: Floats,
    means: RingMeans,
    bias: RingBias,
    line: Line,
    estimate: Floats,
    variance: Floats,
    squared_bias: Floats,
) -> RingEstimates:
    """The record, with everything taken from the standardised scale back to the data's own."""
    variables, lenders, unsampled = line.variables, means.lenders, survey.direct.unsampled
    errors = (note.where for note in survey.notes if note.severity == "error")
    hopeless = sum(where.any(axis=-1, keepdims=True) for where in errors)
    centre = variables.centre[..., 0, :]
    scale = np.where(hopeless, np.nan, variables.scale[..., 0, :])
    survey.notes += bias.notes

    present = np.broadcast_to(lenders.present, (*unsampled.shape, lenders.rings.outermost))
    ring_scale = np.where(np.insert(present, 0, ~unsampled, axis=-1), scale[..., None], np.nan)
    units = (variables.scale[..., :1, :] / variables.scale[..., 1:, :]).mT[..., None, :, :]
    variance, squared_bias, covariances = (
        part * scale**2 for part in (variance, squared_bias, bias.covariances)
    )
    return survey.result(
        RingEstimates,
        title="ring composite",
        estimate=centre + scale * estimate,
        mse=variance + squared_bias,
        weight=1 - b[..., 0, 0],
        ring_weights=b[..., 0],
        ring_estimates=centre[..., None]
        + ring_scale * (means.values[..., 0] + line.in_rings(lenders)),
        ring_variances=ring_scale**2 * means.noise[..., 0, 0],
        auxiliary_weights=line.weights_on_all(b)[..., 1:] * units,
        bias_products=bias.of_target * scale[..., None, None] ** 2,
        sampling_variance=variance,
        squared_bias=squared_bias,
        between_variance=covariances[..., 0][()],
        ring_covariances=covariances[..., 1:],
        _lenders=lenders,
    )
