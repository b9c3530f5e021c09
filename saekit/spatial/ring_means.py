"""What each ring has to offer an area: its estimate, and the noise in that."""

from dataclasses import dataclass

import numpy as np

from ..auxiliary.variables import Variables
from ..core.arrays import Floats, Mask, compact, ratio, total, unless
from ..geography.geography import Geography, rings_for
from ..geography.rings import Rings
from ..safeguards.odd_areas import fair_shares
from ..safeguards.prepared import Prepared
from ..safeguards.zero_variances import precision_shares


@dataclass(frozen=True)
class Lenders:
    """Each area's amount within the rings it belongs to, and each ring's total."""

    rings: Rings
    amounts: Floats  # (..., D)
    totals: Floats  # (..., D, H) for rings 1 to H; 0 if a ring has nothing to lend

    @property
    def present(self) -> Mask:
        return self.totals > 0

    def mean(self, values: Floats, power: int = 1) -> Floats:
        """Σ r_j^power x_j over each ring: ``(..., K, D)`` gives ``(..., D, H, K)``."""
        sums = self.rings.sums(self.amounts[..., None, :] ** power * values)[..., 1:]
        return np.moveaxis(ratio(sums, self.totals[..., None, :, :] ** power, otherwise=0), -3, -1)


@dataclass(frozen=True)
class RingMeans:
    """θ̂^(h) and V^(h) for the rings 0 to H around each area. Ring 0 is the area itself."""

    values: Floats  # (..., D, H + 1, K)
    noise: Floats  # (..., D, H + 1, K, K)
    variables: Variables
    lenders: Lenders


def ring_lenders(
    survey: Prepared, variables: Variables, geography: Geography | None, H: int, safeguards: bool
) -> Lenders:
    """An area's share r_j in a ring goes by its population, or its sample size, or 1/v_j."""
    direct, lends = survey.direct, variables.lends
    rings = rings_for(geography, H, direct.names, direct.estimate.shape[-1])
    y, v = variables.values[..., 0, :], variables.variances[..., 0, :]
    if direct.size is not None:
        amounts = direct.size
    elif direct.n is not None:
        amounts = compact(direct.n)
    else:
        amounts = precision_shares(v, lends)
    amounts = unless(~lends, 0.0, amounts)
    amounts = ratio(amounts, total(amounts), otherwise=0)
    if safeguards:
        amounts = fair_shares(amounts, y, v, lends, fit=False)
    # Counted, since rounding can leave a trace of weight in an empty outermost ring.
    members = rings.sums((amounts > 0).astype(float))
    lenders = Lenders(rings, amounts, np.where(members > 0, rings.sums(amounts), 0)[..., 1:])

    survey.notes.append(variables.too_few())
    if rings.outermost > 1:
        survey.note("no sampled neighbour", np.broadcast_to(~lenders.present[..., 0], y.shape))
    return lenders


def ring_means(variables: Variables, lenders: Lenders) -> RingMeans:
    """θ̂^(h) = Σ r_j θ̂_j and v^(h) = Σ r_j² v_j, over the areas j in each ring."""
    count, areas = variables.values.shape[-2:]
    values = lenders.mean(variables.values)
    noise = lenders.mean(variables.noise.reshape(*variables.noise.shape[:-3], -1, areas), power=2)
    noise = noise.reshape(*noise.shape[:-1], count, count)
    # The outermost ring's sums come by subtraction, and can round to below zero.
    noise = np.where(np.eye(count, dtype=bool), np.maximum(noise, 0), noise)
    return RingMeans(
        np.concatenate([variables.values.mT[..., None, :], values], axis=-2),
        np.concatenate([variables.noise_by_area[..., None, :, :], noise], axis=-3),
        variables,
        lenders,
    )
