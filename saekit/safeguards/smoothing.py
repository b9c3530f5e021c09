"""Steadier sampling variances, borrowed across areas just as estimates are (lesson 10)."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Mask, ratio, total, unless
from ..core.checks import one_of
from ..core.columns import area_columns
from ..core.direct import (
    Direct,
    DirectEstimates,
    log_sizes,
    require_direct,
    sampling_of,
    with_values,
)
from ..core.errors import InputError
from ..core.matrices import inverse
from ..core.names import as_text
from ..core.notes import Note, report
from .odd_areas import NO_INFORMATION, informative
from .zero_variances import pooled_unit_variance

Smoothing: TypeAlias = Literal["pooled", "gvf", "anova"]


def smooth_variances(
    direct: Direct,
    *,
    method: Smoothing | None = None,
    predictors: Any = None,
    bias_correction: bool = True,
) -> Direct:
    """Replace the direct estimates' own variances, which are noisy, with smoothed ones.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch of replications.
    method
        "pooled" is (1/n_d − 1/N_d) s², with s² the variance of y over the whole sample. "anova"
        takes for s² the average of the areas' residual variances. "gvf" is Dick's generalised
        variance function, a straight line through log v_d against log N_d. The default is "pooled"
        for `hajek`, "gvf" for `horvitz_thompson`, and otherwise "anova". With clusters, s² is
        split into a part between them and a part within, and each is divided by its own count.
    predictors
        Variables for "gvf" to use in place of log N_d, such as log n_d, given as covariates are.
        They are used as they come, so take any logarithms yourself.
    bias_correction
        Whether "gvf" is scaled to keep the variances' total, which fitting in logs would lower.

    Returns
    -------
    DirectEstimates
        The same estimates, in the same kind of record, with a new `variance`.

    References
    ----------
    Lesson 10. Čiginas (2023), synthetic estimation, examples (I) for "pooled", (II) for "gvf" and
    (III) for "anova". As printed, the last averages the v_d, and so divides by n_d twice. The form
    for clusters is the kit's own.

    Examples
    --------
    The units' variances are 10 and 30, so s² is 20.

    >>> sk.smooth_variances(sk.DirectEstimates([2, 6], variance=[1, 3], n=10)).variance
    array([2., 2.])
    """
    variance, notes = smoothed(direct, method, bias_correction, predictors)
    report(notes, direct.names)
    return with_values(direct, variance=variance)


def smoothed(
    direct: DirectEstimates,
    method: Smoothing | None,
    bias_correction: bool = True,
    predictors: Any = None,
) -> tuple[Floats, list[Note]]:
    require_direct(direct)
    sampling = sampling_of(direct)
    if predictors is not None and (method := method or "gvf") != "gvf":
        raise InputError(f"predictors go with the method 'gvf', and not with {method!r}.")
    how, per_unit = method or sampling.usual_smoothing(), sampling.per_unit_variance()
    one_of(how, "The smoothing method", get_args(Smoothing))
    # A huge variance in a table marks an area as unknown. It stays, and is kept from the others.
    known = ~direct.unsampled
    if not sampling.has_units:
        known = informative(direct.estimate, direct.variance, NO_INFORMATION)
    if how == "gvf":  # v_d = K N_d^γ, or log v_d = z_d′γ
        variance = _variance_function(
            direct, _predictors(direct, predictors), known, bias_correction
        )
    elif how == "anova" and not sampling.has_units:  # v_d = (1/n_d − 1/N_d) s²
        variance = per_unit * pooled_unit_variance(direct, per_unit, known & (direct.variance >= 0))
    else:
        variance = sampling.smoothed(how)
    variance = unless(~known & ~direct.unsampled, direct.variance, variance)
    message = f"Too few areas have a variance above zero for {how!r} smoothing. Try another."
    failed = ~direct.unsampled & (per_unit != 0) & ~(variance > 0)
    notes = [Note("no variance to smooth", failed, message, "error")]
    return np.where(direct.unsampled | failed, np.nan, np.where(per_unit == 0, 0, variance)), notes


def _predictors(direct: DirectEstimates, given: Any) -> Floats:
    """``(K, D)``, each with a spread of 1. A table of them may list further areas."""
    if given is None:
        if direct.size is None:
            raise InputError("'gvf' smoothing needs each area's population size. Give size=.")
        return log_sizes(direct, np.ones(len(direct.size), bool))[None]
    if isinstance(given, pd.Series | pd.DataFrame) and direct.names is not None:
        ours = given.index.map(as_text).isin(direct.names)
        given = given[ours] if ours.sum() == len(direct.names) else given
    columns = area_columns(given, "predictors", direct, sampled_only=True).values()
    return np.reshape([z / z.std() for z in columns], (-1, direct.estimate.shape[-1]))


def _variance_function(
    direct: DirectEstimates, z: Floats, among: Mask, bias_correction: bool
) -> Floats:
    known = among & (direct.variance > 0)
    share, y = ratio(known, total(known), 0), np.log(np.where(known, direct.variance, 1))
    z = z - total(share[..., None, :] * z)
    weighted = share[..., None, :] * z
    slopes = inverse(weighted @ z.mT) @ (weighted @ y[..., None])
    fitted = np.where(
        total(known) > 0, np.exp(total(share * y) + (slopes.mT @ z)[..., 0, :]), np.nan
    )
    if bias_correction:
        fitted = fitted * ratio(total(share * np.exp(y)), total(share * fitted))
    return np.asarray(fitted)
