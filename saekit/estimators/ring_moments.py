"""What each ring has to offer an area: its estimate, its noise, and how far off it should be."""

from dataclasses import dataclass

import numpy as np

from ..geography.rings import Rings
from ..records.arrays import Floats, Mask, compact, ratio, total, unless
from ..records.direct import DirectEstimates
from .variables import Variables
from .variances import precision_shares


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


def lenders(direct: DirectEstimates, variables: Variables, rings: Rings) -> Lenders:
    """Rings weight their areas by population, or failing that by sample size, or by precision."""
    complete = variables.complete
    if direct.size is not None:
        amounts = direct.size
    elif direct.n is not None:
        amounts = compact(direct.n)
    else:
        amounts = precision_shares(variables.variances[..., 0, :], complete)
    amounts = unless(~complete, 0.0, amounts)
    amounts = ratio(amounts, total(amounts), otherwise=0)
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
