"""Estimates from one survey err together: the off-diagonal part of V_d (Longford 2010, §5)."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from ..core.arrays import Floats, ratio
from ..core.checks import as_numbers, finite, per_area, refuse, spread
from ..core.direct import DirectEstimates, sampling_of
from ..core.errors import InputError

LABEL = "sampling_covariance"


def error_correlations(
    surveys: Mapping[int, DirectEstimates], variances: Floats, given: Any
) -> dict[tuple[int, int], Floats]:
    """For the pairs of variables whose sampling errors go together, their correlation.

    `surveys` has the noisy variables by their place in `variances`, which is ``(..., K, D)``.
    """
    if given is None:  # samples of the same units show it themselves
        pairs = combinations(surveys, 2)
        found = {(a, b): sampling_of(surveys[a]).error_correlation(surveys[b]) for a, b in pairs}
        return {pair: correlation for pair, correlation in found.items() if correlation.any()}

    direct, places = surveys[0], list(surveys)
    errors = np.sqrt(variances[..., places, :])
    products = errors[..., None, :] * errors[..., None, :, :]
    correlations = ratio(_covariances(given, direct, len(places)), products, otherwise=0)
    correlations = np.where(np.eye(len(places), dtype=bool)[..., None], 1, correlations)
    matrices = np.moveaxis(finite(correlations, LABEL, direct.names), -1, -3)
    impossible = np.linalg.eigvalsh(matrices)[..., 0] < -1e-6
    impossible |= ~np.isclose(matrices, matrices.mT).all(axis=(-2, -1))
    advice = "It must be symmetric, and no larger than the product of the two standard errors."
    refuse(impossible, direct.names, f"{LABEL} does not fit the variances", advice)
    pairs = combinations(range(len(places)), 2)
    return {(places[a], places[b]): matrices[..., a, b] for a, b in pairs}


def _covariances(given: Any, direct: DirectEstimates, count: int) -> Floats:
    """``(..., M, M, D)``, from a number or a matrix for each area."""
    shape = direct.estimate.shape
    if count == 1:
        raise InputError(f"{LABEL} goes with an auxiliary that is given as DirectEstimates.")
    if count == 2 and np.shape(given)[-3:] != (shape[-1], 2, 2):
        return per_area(given, LABEL, direct.names, shape)[..., None, None, :]
    if np.shape(given)[-2:] != (count, count):
        raise InputError(
            f"With {count - 1} noisy auxiliaries, {LABEL} must be a {count} × {count} matrix for "
            "each area, the target first."
        )
    return np.moveaxis(spread(as_numbers(given, LABEL), LABEL, (*shape, count, count)), -3, -1)
