"""Sums over the rings around every area, without ever forming a dense D × D matrix.

Ring 0 is the area itself, ring 1 its neighbours, and so on. The last, ring H, is everyone else.
It is nearly the whole country, so its sums are found by subtraction.
"""

from collections.abc import Sequence
from functools import cached_property
from math import prod

import numpy as np
from scipy.sparse import csr_array, eye_array

from ..core.arrays import Floats, Integers, total
from ..core.errors import InputError

MOST_TRIPLES = 50_000_000


def apply(matrix: csr_array, values: Floats) -> Floats:
    """Multiply each replication's vector, along the last axis, by a sparse matrix."""
    product = matrix @ values.reshape(prod(values.shape[:-1]), values.shape[-1]).T
    return np.asarray(product).T.reshape(*values.shape[:-1], matrix.shape[0])


class Rings:
    """Rings 0 to H, from one 0/1 matrix for each of the rings 1 to H − 1."""

    def __init__(self, areas: int, between: Sequence[csr_array]) -> None:
        self.areas, self.outermost = areas, len(between) + 1
        self.inner = [csr_array(eye_array(areas)), *between]

    def numbers_around(self, area: int) -> Integers:
        """The ring that each area is in, seen from one of them."""
        numbers = np.full(self.areas, self.outermost)
        for ring, members in enumerate(self.inner):
            numbers[members.indices[members.indptr[area] : members.indptr[area + 1]]] = ring
        return numbers

    @cached_property
    def pairs(self) -> list[tuple[Integers, Integers]]:
        """For each ring from 1 to H − 1, the pairs of areas that far apart, in both orders."""
        found = (members.nonzero() for members in self.inner[1:])
        return [(one.astype(np.int64), other.astype(np.int64)) for one, other in found]

    def sums(self, values: Floats) -> Floats:
        """Each ring's total around each area: ``(..., D)`` gives ``(..., D, H + 1)``."""
        inner = [values, *(apply(members, values) for members in self.inner[1:])]
        return np.stack([*inner, total(values) - sum(inner)], axis=-1)

    def pair_sums(self, weights: Floats, apart: int) -> Floats:
        """Σ w_i w_j over i in ring g and j in ring h that are `apart` rings from each other.

        The result is ``(..., D, H + 1, H + 1)``, and `apart` is from 1 to H − 1.
        """
        last = self.outermost
        one, other = self.pairs[apart - 1]
        products = weights[..., one] * weights[..., other]
        sums = np.empty((*weights.shape, last + 1, last + 1))
        inner = apply(self._pairs_within_reach[apart - 1], products)
        sums[..., :last, :last] = inner.reshape(*weights.shape, last, last)

        with_anyone = self.sums(weights * apply(self.inner[apart], weights))
        sums[..., :last, last] = with_anyone[..., :last] - sums[..., :last, :last].sum(axis=-1)
        sums[..., last, :last] = sums[..., :last, last]
        sums[..., last, last] = with_anyone[..., last] - sums[..., last, :last].sum(axis=-1)
        return sums

    @cached_property
    def _pairs_within_reach(self) -> list[csr_array]:
        """For each distance, a row for every (area, inner ring, inner ring) and a column a pair."""
        last = self.outermost
        reach = sum(np.diff(members.indptr).astype(float) for members in self.inner)
        if np.sum(np.square(reach)) > MOST_TRIPLES:
            raise InputError(
                f"With rings={last}, the inner rings hold up to {np.max(reach):,.0f} areas, which "
                "would take too much memory. Use fewer rings, or fewer neighbours for each area."
            )
        codes = self.inner[0]  # ring number + 1, since a sparse matrix cannot hold ring 0
        for ring, members in enumerate(self.inner[1:], start=1):
            codes = codes + (ring + 1) * members

        matrices = []
        for one, other in self.pairs:
            first, second = codes[one], codes[other]
            both = ((last * first).multiply(second > 0) + second.multiply(first > 0)).tocoo()
            row = both.col.astype(np.int64) * last**2 + both.data.astype(np.int64) - last - 1
            shape = (self.areas * last**2, len(one))
            matrices.append(csr_array((np.ones(both.nnz), (row, both.row)), shape=shape))
        return matrices
