"""What each ring has to offer an area: its estimate, its noise, and how far off it should be."""

from dataclasses import dataclass

import numpy as np

from ..auxiliary.variables import Variables
from ..geography.rings import Rings
from ..records.arrays import Floats, Mask, compact, ratio, total, unless
from ..records.direct import DirectEstimates
from ..safeguards.odd_areas import fair_shares
from ..safeguards.variances import precision_shares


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

    def estimates(self, variables: Variables) -> "RingMeans":
        count, areas = variables.values.shape[-2:]
        flat = variables.noise.reshape(*variables.noise.shape[:-3], count**2, areas)
        noise = self.mean(flat, power=2)
        noise = noise.reshape(*noise.shape[:-1], count, count)
        # The outermost ring's sums come by subtraction, and can round to below zero.
        noise = np.where(np.eye(count, dtype=bool), np.maximum(noise, 0), noise)
        return RingMeans(
            np.concatenate([variables.values.mT[..., None, :], self.mean(variables.values)], -2),
            np.concatenate([variables.noise_by_area[..., None, :, :], noise], axis=-3),
        )


@dataclass(frozen=True)
class RingMeans:
    """θ̂^(h) and V^(h) for the rings 0 to H around each area. Ring 0 is the area itself."""

    values: Floats  # (..., D, H + 1, K)
    noise: Floats  # (..., D, H + 1, K, K)


def lenders(
    direct: DirectEstimates, variables: Variables, rings: Rings, safeguards: bool
) -> Lenders:
    """Rings weight their areas by population, or failing that by sample size, or by precision."""
    lends, y, v = variables.lends, variables.values[..., 0, :], variables.variances[..., 0, :]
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
    return Lenders(rings, amounts, np.where(members > 0, rings.sums(amounts), 0)[..., 1:])


def expected_products(lending: Lenders, covariances: Floats) -> Floats:
    """The average of Δ_g Δ_h′, where Δ_h is ring h's true mean less the area's own.

    It is r_g′Γr_h − γ_g − γ_h + σ0², with γ_H = 0; for g = h that is equation (8). `covariances` is
    ``(..., H, K, K)``, from σ0² to γ_(H−1), and the result ``(..., D, H, K, H, K)``.
    """
    rings, totals = lending.rings, lending.totals
    last, variables = rings.outermost, covariances.shape[-1]
    same_area = rings.sums(lending.amounts**2)[..., 1:, None] * np.eye(last)
    pairs = [rings.pair_sums(lending.amounts, apart)[..., 1:, 1:] for apart in range(1, last)]
    both_totals = totals[..., :, None, None] * totals[..., None, :, None]
    within = ratio(np.stack([same_area, *pairs], axis=-1), both_totals, otherwise=0)

    own_distance = np.eye(last, k=1)  # ring h is h from the area; the outermost counts for nothing
    multiples = within - own_distance[:, None] - own_distance[None, :] + np.eye(last)[0]
    multiples = multiples * (both_totals > 0)
    flat = multiples.reshape(*multiples.shape[:-4], -1, last)
    products = flat @ covariances.reshape(*covariances.shape[:-2], -1)
    shape = (*products.shape[:-2], rings.areas, last, last, variables, variables)
    return np.asarray(products.reshape(shape).swapaxes(-3, -2))
