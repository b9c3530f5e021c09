"""How far each ring's mean should lie from the area's own value: U^(h) of Longford (2010)."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..auxiliary.variables import TOKEN_VARIANCE
from ..core.arrays import Floats, ratio
from ..core.checks import as_numbers, finite, spread
from ..core.errors import InputError
from ..core.matrices import clip_between_zero_and, floor_at_zero
from ..core.notes import NO_SPREAD, Note, Severity
from .area_weights import AreaWeights
from .ring_means import Lenders, RingMeans
from .similarity import covariances_by_ring

NONE_LEFT = (
    "The auxiliaries seem to explain all the variation between areas, and more. The estimates "
    "lean wholly on them, and the reported MSE can be far too hopeful."
)
NEGATIVE = (
    "The estimated between-area variance is negative, and is taken as zero. Every area then "
    "borrows about everything, and the reported MSE is too hopeful."
)


@dataclass(frozen=True)
class RingBias:
    """The average of Δ_g Δ_h′, where Δ_h is ring h's true mean less the area's own."""

    products: Floats  # (..., D, HK, HK)
    each: Floats  # (..., D, H, K, K): U^(h), where g is h
    covariances: Floats  # (..., H): the target's σ0² and γ_h
    notes: list[Note] = field(default_factory=list)
    token: float = 0.0

    @classmethod
    def of(cls, products: Floats, covariances: Floats) -> "RingBias":
        """From ``(..., D, H, K, H, K)``. Covariances that fit no real map can make it negative."""
        size = products.shape[-2] * products.shape[-1]
        return cls(
            floor_at_zero(products.reshape(*products.shape[:-4], size, size)),
            floor_at_zero(np.einsum("...hahb->...hab", products)),
            covariances,
        )

    def times(self, covariance: Floats) -> "RingBias":
        """For K variables that all have this one variable's pattern over the map."""
        products = self.products[..., :, None, :, None] * covariance[..., None, None, :, None, :]
        size = products.shape[-2] * products.shape[-1]
        return RingBias(
            products.reshape(*products.shape[:-4], size, size),
            self.each * covariance[..., None, None, :, :],
            self.covariances * covariance[..., 0, :1],
        )

    def __add__(self, other: "RingBias") -> "RingBias":
        return RingBias(
            self.products + other.products,
            self.each + other.each,
            self.covariances + other.covariances,
        )

    @property
    def of_target(self) -> Floats:
        count = self.each.shape[-1]
        return self.products[..., ::count, ::count]


def expected_products(lenders: Lenders, covariances: Floats) -> Floats:
    """The average of Δ_g Δ_h′, which is r_g′Γr_h − γ_g − γ_h + σ0², with γ_H = 0.

    For g = h that is equation (8). `covariances` is ``(..., H, K, K)``, from σ0² to γ_(H−1), and
    the result ``(..., D, H, K, H, K)``.
    """
    rings, totals = lenders.rings, lenders.totals
    last, variables = rings.outermost, covariances.shape[-1]

    # In r_g′Γr_h, the share of the pairs that are the same area, or 1, 2, … rings apart.
    same_area = rings.sums(lenders.amounts**2)[..., 1:, None] * np.eye(last)
    pairs = [rings.pair_sums(lenders.amounts, apart)[..., 1:, 1:] for apart in range(1, last)]
    both_totals = totals[..., :, None, None] * totals[..., None, :, None]
    within = ratio(np.stack([same_area, *pairs], axis=-1), both_totals, otherwise=0)

    # How many times each of σ0², γ_1, …, γ_(H−1) comes into the whole.
    own_distance = np.eye(last, k=1)  # ring h is h from the area; the outermost counts for nothing
    multiples = within - own_distance[:, None] - own_distance[None, :] + np.eye(last)[0]
    multiples = multiples * (both_totals > 0)
    flat = multiples.reshape(*multiples.shape[:-4], -1, last)
    products = flat @ covariances.reshape(*covariances.shape[:-2], -1)
    shape = (*products.shape[:-2], rings.areas, last, last, variables, variables)
    return np.asarray(products.reshape(shape).swapaxes(-3, -2))


def known_bias(means: RingMeans, between: Any, by_ring: Any) -> RingBias:
    """Equation (8), from a supplied σ0² and γ_h."""
    variables, lenders = means.variables, means.lenders
    inner, count = lenders.rings.outermost - 1, variables.values.shape[-2]
    if between is None or (by_ring is None and inner):
        raise InputError("Give both between_variance and ring_covariances, or neither.")
    first = finite(as_numbers(between, "between_variance"), "between_variance")
    rest = as_numbers([] if by_ring is None else by_ring, "ring_covariances")
    if count == 1:
        first, rest = first[..., None, None], np.atleast_1d(rest)[..., None, None]
    rest = finite(rest, "ring_covariances") if rest.size else np.zeros((0, count, count))
    if first.shape[-2:] != (count, count) or rest.shape[-3:] != (inner, count, count):
        each = "a number" if count == 1 else f"a {count} × {count} matrix"
        raise InputError(
            f"between_variance must be {each}, and with rings={inner + 1} ring_covariances must "
            f"be a list of {inner} such."
        )
    surveys = variables.values.shape[:-2]
    parts = [
        spread(first[..., None, :, :], "between_variance", (*surveys, 1, count, count)),
        spread(rest, "ring_covariances", (*surveys, inner, count, count)),
    ]
    known = np.concatenate(parts, axis=-3) / (variables.scale * variables.scale.mT)[..., None, :, :]
    bounds = [known[..., :1, :, :] + sign * known for sign in (1, -1)]
    if not np.allclose(known, known.mT) or np.linalg.eigvalsh(bounds).min() < -1e-9:
        raise InputError(
            "between_variance must not be negative, and no ring covariance can be larger in size."
        )
    return RingBias.of(expected_products(lenders, known), known[..., 0, 0])


def printed_bias(means: RingMeans, weights: AreaWeights) -> RingBias:
    """As in §3 and §5: estimate σ0² and γ_h, keep 0 ≤ γ_h ≤ σ0², and floor equation (8) at 0."""
    raw = covariances_by_ring(means.variables, means.lenders.rings, weights)
    least = np.linalg.eigvalsh(raw[..., 0, :, :])[..., :1].astype(float)
    between = floor_at_zero(raw[..., :1, :, :])
    by_ring = clip_between_zero_and(between, np.nan_to_num(raw[..., 1:, :, :]))
    used = np.concatenate([between, by_ring], axis=-3)
    bias = RingBias.of(expected_products(means.lenders, used), used[..., 0, 0])
    return replace(bias, notes=none_left(raw[..., 0, 0, :1], least), token=TOKEN_VARIANCE)


def none_left(between: Floats, left: Floats, by_chance: Floats | float = 0) -> list[Note]:
    """`left` is σ̂0² after the auxiliaries. Down to −`by_chance` it is not worth a warning."""
    below = (left < -1e-9) & (between >= 0)
    hint = "sampling_covariance=, for one from the same survey" * bool(np.any(by_chance))
    severity: Severity = "warning" if (below & (left < -by_chance)).any() else "quiet"
    return [
        Note(NO_SPREAD, between < 0, NEGATIVE),
        Note("no variance left after auxiliaries", below, NONE_LEFT, severity, hint),
    ]
