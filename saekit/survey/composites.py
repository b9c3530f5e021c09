"""Four rules for mixing any direct estimator with any synthetic one (lesson 11).

The source's λ is the weight on the direct estimate. As everywhere in the kit, b = 1 − λ.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..core.arrays import Floats, per_survey, ratio
from ..core.checks import Seed, number
from ..core.errors import InputError
from ..core.estimates import Estimates
from ..core.notes import Note
from ..safeguards.smoothing import Smoothing
from .bootstrap import FromSample
from .direct import hajek
from .estimated_mse import MseEstimates, Pair
from .sample import Sample
from .synthetic import overall_mean

DELTAS = np.geomspace(1 / 16, 16, 129)
ALL_BORROWED = (
    "The synthetic estimator's average MSE is estimated as negative, so it gets all the weight."
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SurveyComposite(Estimates):
    """`Estimates` from one of the four rules.

    `mse` is Čiginas's mse_b = b(1 − b) × smoothed variance + σ̂²(composite), which is never negative
    but supposes the weight is about right. An unsampled area gets the synthetic estimator's Marker
    MSE instead. Every σ̂² comes from the bootstrap, with the weights held fixed.

    Attributes
    ----------
    rule
        The rule's name.
    synthetic, smoothed_variance
        What was borrowed from, and the sampling variance v_d assumed for the direct estimate.
    mse_estimates
        Other estimates of the composite's MSE.
    delta
        The δ of the sample-size-dependent rule, one for each survey; otherwise None.
    """

    rule: str
    synthetic: Floats
    smoothed_variance: Floats
    mse_estimates: MseEstimates
    delta: Floats | None

    def _details(self) -> str:
        return "" if self.delta is None else f"δ = {np.ravel(self.delta)[0]:.3g}."


def plug_in(
    sample: Sample,
    *,
    direct: FromSample = hajek,
    synthetic: FromSample = overall_mean,
    smoothing: Smoothing | None = None,
    replicates: int = 200,
    rng: Seed = 0,
) -> SurveyComposite:
    """Mix a direct and a synthetic estimator, by each area's own estimate of the synthetic MSE.

    The weight is b = v_d / (v_d + mse_u). It is unsteady, because mse_u is very noisy.

    Parameters
    ----------
    sample
        One survey's unit records, or a batch of replications.
    direct, synthetic
        The two estimators, as functions of the sample.
    smoothing
        How v_d is smoothed: see `smooth_variances`.
    replicates, rng
        For the `bootstrap`. The seed is fixed by default, so that a call always gives one answer.

    Returns
    -------
    SurveyComposite

    References
    ----------
    Lesson 11. Čiginas (2023), approximations to optimal compositions, item 1. Taking a negative
    mse_u as zero is the kit's own.

    Examples
    --------
    Each v_d is about 1, and mse_u is about 11/3, −1/3 and 11/3.

    >>> frame = pd.DataFrame({"area": list("AABBCC"), "y": [1, 3, 3, 5, 5, 7], "w": 500})
    >>> areas = pd.DataFrame({"area": list("ABC"), "size": 1000})
    >>> sample = sk.Sample(frame, area="area", y="y", weight="w", areas=areas, strata="area")
    >>> sk.plug_in(sample, smoothing="anova").weight.round(1)
    array([0.2, 1. , 0.2])
    """
    pair = Pair(sample, direct, synthetic, smoothing, replicates, rng)
    v_d, mse_u = pair.smoothed, pair.unbiased_mse(b=1)

    # b = v_d / (v_d + mse_u).
    b = ratio(v_d, v_d + np.maximum(mse_u, 0), otherwise=0)
    truncated = Note("negative MSE estimate, zero used", mse_u < 0, severity="quiet")
    return _mix("Plug-in", pair, b, [truncated])


def purcell_kish(
    sample: Sample,
    *,
    direct: FromSample = hajek,
    synthetic: FromSample = overall_mean,
    smoothing: Smoothing | None = None,
    replicates: int = 200,
    rng: Seed = 0,
) -> SurveyComposite:
    """Mix a direct and a synthetic estimator, with one weight for all areas.

    The weight is b = Σ v_d / Σ (v_d + mse_u). That is steady, but may not suit every area.

    Parameters
    ----------
    sample, direct, synthetic, smoothing, replicates, rng
        As for `plug_in`.

    Returns
    -------
    SurveyComposite

    References
    ----------
    Lesson 11. Čiginas (2023), approximations to optimal compositions, item 2, after Purcell and
    Kish (1979).

    Examples
    --------
    The v_d add up to about 3, and the mse_u to about 7.

    >>> frame = pd.DataFrame({"area": list("AABBCC"), "y": [1, 3, 3, 5, 5, 7], "w": 500})
    >>> areas = pd.DataFrame({"area": list("ABC"), "size": 1000})
    >>> sample = sk.Sample(frame, area="area", y="y", weight="w", areas=areas, strata="area")
    >>> sk.purcell_kish(sample, smoothing="anova").weight.round(1)
    array([0.3, 0.3, 0.3])
    """
    pair = Pair(sample, direct, synthetic, smoothing, replicates, rng)
    v, mse_u = pair.average(pair.smoothed), pair.average(pair.unbiased_mse(b=1))

    # b = Σ v_d / Σ (v_d + mse_u), with averages in place of the sums.
    b = ratio(v, v + np.maximum(mse_u, 0), otherwise=0)
    truncated = Note("negative MSE estimate, zero used", mse_u < 0, ALL_BORROWED)
    return _mix("Purcell–Kish", pair, b, [truncated])


def sample_size_dependent(
    sample: Sample,
    *,
    delta: float | Literal["auto"] = 1,
    direct: FromSample = hajek,
    synthetic: FromSample = overall_mean,
    smoothing: Smoothing | None = None,
    replicates: int = 200,
    rng: Seed = 0,
) -> SurveyComposite:
    """Borrow from a synthetic estimator only where the sample fell short of its expected size.

    The weight is b = 1 − N̂_d / (δ N_d), or 0 if that is negative.

    Parameters
    ----------
    sample, direct, synthetic, smoothing, replicates, rng
        As for `plug_in`.
    delta
        δ: the larger it is, the more is borrowed. With "auto", δ minimises the composite's average
        mse_u, over 129 values from 1/16 to 16.

    Returns
    -------
    SurveyComposite

    References
    ----------
    Lesson 11. Čiginas (2023), approximations to optimal compositions, item 3, after Drew, Singh and
    Choudhry (1982).

    Examples
    --------
    A's weights add up to half of its size, and B's to all of it.

    >>> frame = pd.DataFrame({"area": list("AABB"), "y": [1, 3, 5, 7], "w": 5})
    >>> areas = pd.DataFrame({"area": ["A", "B"], "size": [20, 10]})
    >>> sample = sk.Sample(frame, area="area", y="y", weight="w", areas=areas)
    >>> sk.sample_size_dependent(sample).weight
    array([0.5, 0. ])
    """
    chosen_here = isinstance(delta, str) and delta == "auto"
    if not chosen_here and number(delta, "delta, unless it is 'auto',") <= 0:
        raise InputError(f"delta must be above zero, not {delta}.")
    pair = Pair(sample, direct, synthetic, smoothing, replicates, rng)
    reached = sample.estimated_size / sample.size

    def weight(at: Floats | float) -> Floats:
        b = 1 - reached / at  # b = 1 − N̂_d / (δ N_d), or 0
        return np.where(b > 1e-12, b, 0)

    if chosen_here:
        risks = [pair.average(pair.unbiased_mse(weight(candidate))) for candidate in DELTAS]
        chosen = DELTAS[np.argmin(risks, axis=0)]
    else:
        chosen = np.full((*reached.shape[:-1], 1), float(delta))
    return _mix("Sample-size-dependent", pair, weight(chosen), [], delta=chosen, warn=chosen_here)


def self_adapting(
    sample: Sample,
    *,
    direct: FromSample = hajek,
    synthetic: FromSample = overall_mean,
    smoothing: Smoothing | None = None,
    replicates: int = 200,
    rng: Seed = 0,
) -> SurveyComposite:
    """Mix a direct and a synthetic estimator in two steps, with no estimate of bias.

    The first step weights by variances alone, and so borrows too much. The second treats that
    composite as a synthetic estimator whose MSE is its mse_b, and mixes again.

    Parameters
    ----------
    sample, direct, synthetic, smoothing, replicates, rng
        As for `plug_in`.

    Returns
    -------
    SurveyComposite
        Its `weight` is the product of the two steps' weights.

    References
    ----------
    Lesson 11. Čiginas (2023), the part on the self-adapting composite estimator.

    Examples
    --------
    Each v_d is about 1, and the overall mean's variance about 1/3. So the first weight is 3/4, its
    mse_b is 9/16, and the second weight is 16/25.

    >>> frame = pd.DataFrame({"area": list("AABBCC"), "y": [1, 3, 3, 5, 5, 7], "w": 500})
    >>> areas = pd.DataFrame({"area": list("ABC"), "size": 1000})
    >>> sample = sk.Sample(frame, area="area", y="y", weight="w", areas=areas, strata="area")
    >>> sk.self_adapting(sample, smoothing="anova").weight.round(1)
    array([0.5, 0.5, 0.5])
    """
    pair = Pair(sample, direct, synthetic, smoothing, replicates, rng)
    v_d = pair.smoothed

    # b1 = v_d / (v_d + σ̂²(synthetic)), as if the synthetic estimator had no bias.
    b1 = ratio(v_d, v_d + pair.v_other, otherwise=0)

    # b2 = v_d / (v_d + mse_b), where mse_b = b1 (1 − b1) v_d + σ̂²(the first composite).
    mse_b = b1 * (1 - b1) * v_d + pair.variance_of_mix(b1)
    b2 = ratio(v_d, v_d + mse_b, otherwise=0)
    return _mix("Self-adapting", pair, b1 * b2, [], last_step=b2)


def _mix(
    rule: str,
    pair: Pair,
    b: Floats,
    notes: list[Note],
    *,
    last_step: Floats | None = None,
    delta: Floats | None = None,
    warn: bool = True,
) -> SurveyComposite:
    """(1 − b) × direct + b × synthetic, with mse_b = b(1 − b) v_d + σ̂²(composite)."""
    survey = pair.prepared(weighted_by_variance=warn)
    # An area with no sample borrows everything, and a full count borrows nothing.
    b = np.where(pair.direct.unsampled, 1.0, np.where(pair.smoothed == 0, 0.0, b))
    step = b if last_step is None else last_step
    mse_b = step * (1 - step) * pair.smoothed + pair.variance_of_mix(b)
    survey.notes += [*notes, pair.hidden_bias(b, mse_b)]
    synthetic = pair.mse_estimates(b=1)
    return survey.result(
        SurveyComposite,
        estimate=survey.estimate + b * (pair.other - survey.estimate),
        mse=mse_b,
        weight=b,
        if_unsampled=(pair.other, np.maximum(synthetic.marker, synthetic.variance)),
        rule=rule,
        title=f"{rule} composite",
        synthetic=pair.other,
        smoothed_variance=pair.smoothed,
        mse_estimates=pair.mse_estimates(b),
        delta=None if delta is None else per_survey(delta),
    )
