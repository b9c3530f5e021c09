"""Steadier sampling variances, borrowed across areas just as estimates are (lesson 10)."""

from __future__ import annotations

from typing import Literal, TypeAlias, get_args

import numpy as np

from ..errors import InputError
from ..records.arrays import Floats, Mask, ratio, total, unless
from ..records.checks import one_of
from ..records.direct import Direct, DirectEstimates, require_direct, sampling_of, with_values
from ..records.events import Event, report
from ..safeguards.odd_areas import NO_INFORMATION, informative
from ..safeguards.variances import pooled_unit_variance
from .direct import SampleEstimates, residuals_from
from .strata import of_each_unit

Smoothing: TypeAlias = Literal["pooled", "gvf", "anova"]

USUAL: dict[str, Smoothing] = {"hajek": "pooled", "horvitz_thompson": "gvf"}


def smooth_variances(
    direct: Direct, *, method: Smoothing | None = None, bias_correction: bool = True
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
    variance, events = smoothed(direct, method, bias_correction)
    report(events, direct.names)
    return with_values(direct, variance=variance)


def smoothed(
    direct: DirectEstimates, method: Smoothing | None, bias_correction: bool = True
) -> tuple[Floats, list[Event]]:
    require_direct(direct)
    if method is None:
        method = USUAL.get(getattr(direct, "method", ""), "anova")
    one_of(method, "The smoothing method", get_args(Smoothing))
    per_unit = sampling_of(direct).per_unit_variance()
    # A huge variance in a table marks an area as unknown. It stays, and is kept from the others.
    known = ~direct.unsampled
    if not isinstance(direct, SampleEstimates):
        known = informative(direct.estimate, direct.variance, NO_INFORMATION)
    if method == "gvf":  # v_d = K N_d^γ
        variance = np.where(per_unit == 0, 0, _variance_function(direct, known, bias_correction))
    elif isinstance(direct, SampleEstimates) and direct.sample._clusters is not None:
        design, by_area = direct._sampling(), method == "anova"
        values = direct.residuals if by_area else direct.sample.y
        variance = design.variance_of_means(*design.components(values, by_area=by_area))
    else:  # v_d = (1/n_d − 1/N_d) s²
        variance = per_unit * (_overall(direct) if method == "pooled" else _within(direct, known))
    variance = unless(~known & ~direct.unsampled, direct.variance, variance)
    message = f"Too few areas have a variance above zero for {method!r} smoothing. Try another."
    failed = ~direct.unsampled & (per_unit != 0) & ~(variance > 0)
    events = [Event("no variance to smooth", failed, message, "error")]
    return np.where(direct.unsampled | failed, np.nan, np.where(per_unit == 0, 0, variance)), events


def _overall(direct: DirectEstimates) -> Floats:
    if not isinstance(direct, SampleEstimates):
        raise InputError("'pooled' smoothing needs estimates from a Sample. Try 'anova' or 'gvf'.")
    sample, weight = direct.sample, direct.sample.weight
    mean = ratio(total(weight * sample.y), total(weight))
    return ratio(total(weight * residuals_from(sample, mean) ** 2), total(weight) - 1)


def _within(direct: DirectEstimates, known: Mask) -> Floats:
    if not isinstance(direct, SampleEstimates):
        return pooled_unit_variance(
            direct, sampling_of(direct).per_unit_variance(), known & (direct.variance >= 0)
        )
    sample, real = direct.sample, direct.sample.weight > 0
    means = ratio(sample.area_totals(real * direct.residuals), sample.n, otherwise=0)
    squares = sample.area_totals(real * (direct.residuals - of_each_unit(means, sample.area)) ** 2)
    fitted_within = 1 + len(sample.x_names) * (direct.method == "greg")
    freedom = np.where(direct.unsampled, 0, sample.n - fitted_within)
    return ratio(total(np.where(direct.unsampled, 0, squares)), total(freedom))


def _variance_function(direct: DirectEstimates, among: Mask, bias_correction: bool) -> Floats:
    if direct.size is None:
        raise InputError("'gvf' smoothing needs each area's population size. Give size=.")
    known = among & (direct.variance > 0)
    share = ratio(known, total(known))
    x, y = np.log(direct.size), np.log(np.where(known, direct.variance, 1))
    x = x - total(share * x)
    x = np.where(np.abs(x) < 1e-12, 0, x)  # equal sizes have no slope
    slope = ratio(total(share * x * y), total(share * x**2), otherwise=0)
    fitted = np.exp(total(share * y) + slope * x)
    if bias_correction:
        fitted = fitted * ratio(total(share * np.exp(y)), total(share * fitted))
    return np.asarray(fitted)
