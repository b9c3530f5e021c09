"""The target variable and its auxiliaries, stacked and put on a common scale."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Integers, Mask, ratio, total
from ..core.checks import per_area
from ..core.columns import area_columns
from ..core.direct import DirectEstimates, no_sample, rows_of
from ..core.matrices import inverse, square_root
from ..core.names import positions_of
from ..core.notes import Note
from ..core.row_numbers import require_same_rows
from ..safeguards.odd_areas import MARKER, SET_ASIDE, informative
from ..safeguards.prepared import Prepared, prepared
from .regression import standardised
from .shared_errors import error_correlations

# Estimated covariances can make an auxiliary look free of all error, and its weight then runs into
# the hundreds. The source's token variance prevents that: 0.0001, where σ0² was 0.0244.
TOKEN_VARIANCE = 0.004  # of a standardised auxiliary


@dataclass(frozen=True)
class Variables:
    """K variables, the target first. Arrays are ``(..., K, D)``, with 0 for what is missing.

    Each is centred and divided by its `scale`, so that no result can depend on its units.
    """

    values: Floats
    noise: Floats  # (..., K, K, D): V_d, the covariances of each area's sampling errors
    observed: Mask
    lends: Mask  # (..., D): the areas with a usable estimate of every variable
    exact: Mask  # (K,): the auxiliaries that have no sampling error
    centre: Floats  # (..., K, 1)
    scale: Floats  # (..., K, 1)

    @property
    def variances(self) -> Floats:
        return np.asarray(np.einsum("...kkd->...kd", self.noise))

    @property
    def noise_by_area(self) -> Floats:
        """``(..., D, K, K)``."""
        return np.moveaxis(self.noise, -1, -3)

    def too_few(self) -> Note:
        needed = self.values.shape[-2] + 1
        message = f"Too few areas have an estimate of every variable. It takes at least {needed}."
        return Note("too few sampled areas", total(self.lends) < needed, message, "error")

    def only(self, kept: Integers) -> "Variables":
        rows = ("values", "observed", "centre", "scale")
        return replace(
            self,
            noise=self.noise[..., kept[:, None], kept, :],
            exact=self.exact[kept],
            **{name: getattr(self, name)[..., kept, :] for name in rows},
        )

    def uncorrelated(self) -> "Variables":
        """The auxiliaries made uncorrelated across areas, so that their coding cannot matter."""
        count = self.values.shape[-2]
        if count <= 2:
            return self
        share = ratio(self.lends, total(self.lends), otherwise=0)[..., None, :]
        x, noise = self.values[..., 1:, :], self.noise[..., 1:, 1:, :]
        turn = np.zeros((*x.shape[:-2], count, count))
        turn[..., 0, 0] = 1
        whole = (share * x) @ x.mT + np.vecdot(share[..., None, :], noise)
        # An area that lacks one auxiliary would lack any mixture with it, so that one stays apart.
        mixed = self.observed[..., 1:, :].all(axis=-1, keepdims=True)
        turn[..., 1:, 1:] = square_root(
            inverse(np.where(mixed & mixed.mT, whole, np.eye(count - 1)))
        )
        noise = turn[..., None, :, :] @ self.noise_by_area @ turn.mT[..., None, :, :]
        return replace(self, values=turn @ self.values, noise=np.moveaxis(noise, -3, -1))


def stack_variables(
    survey: Prepared, auxiliary: Any, sampling_covariance: Any, safeguards: bool
) -> Variables:
    """The target and any auxiliaries, each standardised, with their sampling covariances V_d."""
    direct = survey.direct
    columns, surveys = [(survey.estimate, survey.variance)], {0: direct}
    for item in as_list(auxiliary):
        if isinstance(item, DirectEstimates):
            surveys[len(columns)] = item
            columns.append(_noisy(item, survey))
        else:
            exact = area_columns(item, "auxiliary", direct)
            columns += [(values, np.zeros(1)) for values in exact.values()]

    values, variances = (
        np.stack([np.broadcast_to(part, direct.estimate.shape) for part in parts], axis=-2)
        for parts in zip(*columns, strict=True)
    )
    observed = ~np.isnan(values) & ~np.isnan(variances)
    lends = complete = np.asarray(observed.all(axis=-2))
    if safeguards:
        for place in surveys:
            lends = lends & informative(*columns[place])
        survey.note(SET_ASIDE, complete & ~lends)

    values, variances, centre, scale = standardised(
        values, variances, observed, lends[..., None, :]
    )
    for place in list(surveys)[1:]:  # an auxiliary with no information is as good as missing
        observed[..., place, :] &= variances[..., place, :] < MARKER
        variances[..., place, :] *= observed[..., place, :]
    noise = variances[..., None, :] * np.eye(len(columns))[..., None]
    shared = error_correlations(surveys, variances * scale**2, sampling_covariance)
    for (one, other), correlation in shared.items():
        covariance = correlation * np.sqrt(noise[..., one, one, :] * noise[..., other, other, :])
        noise[..., one, other, :] = noise[..., other, one, :] = covariance
    is_exact = np.array([place not in surveys for place in range(len(columns))])
    return Variables(observed * values, noise, observed, lends, is_exact, centre, scale)


def as_list(auxiliary: Any) -> list[Any]:
    """The auxiliaries one by one. A plain list of numbers or of rows is a single item."""
    if auxiliary is None:
        return []
    several = isinstance(auxiliary, list | tuple) and (
        not auxiliary or any(isinstance(item, DirectEstimates | pd.Series) for item in auxiliary)
    )
    return list(auxiliary) if several else [auxiliary]


def _noisy(other: DirectEstimates, survey: Prepared) -> tuple[Floats, Floats]:
    """An auxiliary survey's estimates and variances, in the order of the target's areas."""
    direct, auxiliary = survey.direct, prepared(other)
    order: Any = slice(None)
    if direct.names is not None and other.names is not None:
        order = positions_of(direct.names, other.names, "auxiliary")
    elif other.names is None and (rows := rows_of(other)) is not None:
        require_same_rows(pd.Series(0, rows), rows_of(direct), "auxiliary")
    estimate = per_area(other.estimate[..., order], "auxiliary", None, direct.estimate.shape)
    for note in [no_sample(other), *auxiliary.notes]:
        kind, message = f"auxiliary: {note.label}", f"Auxiliary estimates: {note.remark}"
        survey.note(kind, note.where[..., order], message, note.severity)
    return estimate, auxiliary.variance[..., order]
