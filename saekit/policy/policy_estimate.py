"""The policy-related estimator: shrink toward a focus that makes the two mistakes balance."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..auxiliary.variables import TOKEN_VARIANCE
from ..core.arrays import Floats, Mask, ratio, unless
from ..core.checks import not_negative
from ..core.columns import or_the_tables, with_missed_areas
from ..core.direct import DirectEstimates, sampling_of
from ..core.display import first_survey
from ..core.estimates import Estimates
from ..core.matrices import solve
from ..safeguards.implausible_results import moved_too_far, out_of_range
from ..safeguards.prepared import Prepared, prepared
from .loss import Loss, require_loss
from .plain_mean import PlainMoments, plain_moments


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PolicyEstimates(Estimates):
    """`Estimates` made for a decision. They are biased on purpose: do not publish them as values.

    `weight` is the coefficient b, which may be negative, and `mse` the averaged MSE.

    Attributes
    ----------
    action
        Whether the estimate calls for action. Where b is 1, the estimate is the threshold, or the
        very next number past it if action is due.
    undecided
        Where there is nothing to go on: no sample, and no auxiliary. No action is taken.
    focus
        F_d, the value shrunk toward; NaN where b is 0.
    pooled, variance
        What was shrunk, and its sampling variance. "Pooled" here means that the area's direct
        estimate is combined with its own auxiliaries, if any. It is not a pooled variance.
    mean, between_variance
        The θ and σ0² that were used, one for each survey. An estimated σ0² weights all areas
        alike and, unlike `composite`'s, is truncated at zero.
    """

    action: Mask
    undecided: Mask
    focus: Floats
    pooled: Floats
    variance: Floats
    mean: Floats
    between_variance: Floats

    def _columns(self) -> dict[str, NDArray[Any]]:
        return super()._columns() | {"focus": self.focus, "action": self.action}

    def _details(self) -> str:
        return f"Action in {first_survey(self.action).sum():,}."


def policy_estimate(
    direct: DirectEstimates,
    loss: Loss,
    *,
    mean: ArrayLike | None = None,
    between_variance: ArrayLike | None = None,
    auxiliary: Any = None,
    sampling_covariance: Any = None,
    safeguards: bool = True,
) -> PolicyEstimates:
    """Estimate each area for the sake of a decision: the source's P, or with auxiliaries P2.

    The estimate is (1 − b)(θ̂_d + z* √v_d) + b T, leaning toward action. Any b balances the two
    expected losses at the threshold; this one also minimises the MSE averaged over areas.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch of replications.
    loss
        The threshold T, and the costs of the two mistakes, from which z* follows.
    mean, between_variance
        θ and σ0², if known. By default the plain mean and moment matching, all areas alike.
    auxiliary, sampling_covariance
        As for `ring_composite`. Auxiliaries are first pooled with the direct estimate by
        generalised least squares. That form is the kit's own.
    safeguards
        Whether an area that is too noisy to lend is left out of the mean and of σ̂0².

    Returns
    -------
    PolicyEstimates
        Decide by its `action`. Its estimates are biased on purpose, and are not for publishing.

    References
    ----------
    Lesson 13. Longford, Policy-related small-area estimation, equations (1), (2) and (4) to (6).

    Examples
    --------
    >>> direct = sk.DirectEstimates([12, 19.5, 25], variance=4)
    >>> sk.policy_estimate(direct, sk.Loss(threshold=20, penalty=10)).action
    array([False,  True,  True])
    """
    require_loss(loss)
    direct = with_missed_areas(direct, auxiliary)
    survey, auxiliary = prepared(direct), or_the_tables(auxiliary, direct)
    moments = plain_moments(survey, auxiliary, sampling_covariance, safeguards)
    theta, between = _unless_known(survey, moments, mean, between_variance, auxiliary)
    y, v_d = pooled_with_auxiliaries(direct, moments)

    # z* makes the expected losses of the two mistakes equal, for an area that is just at T. With
    # the penalty R, and the standard normal Φ and φ, it is the root that `Loss` has found of
    #     quadratic kernel:  (R + 1) {(1 + z²) Φ(z) + z φ(z)} = R (1 + z²)                 (2)
    #     linear kernel:     (R − 1) {z Φ(z) + φ(z)} = R z        (6), which misprints R + 1
    #     absolute kernel:   Φ(z) = R / (R + 1)                                            (6)
    loss = loss.for_areas(direct.names, y.shape[-1])
    T, z = loss.threshold, loss.equilibrium

    # The lean ℓ = ± z* √v_d is toward action: the direction is +1 above T, and −1 below it.
    lean = loss._direction * z * np.sqrt(v_d)

    # The averaged MSE is a parabola below b = 1, and no b above 1 does better. With g = ℓ + θ − T,
    # its least is at b = (v_d + ℓ g) / (v_d + σ0² + g²), or else at 1.                    (5)
    g = lean + (theta - T)
    b = np.minimum(ratio(v_d + lean * g, v_d + between + g**2, otherwise=0), 1)
    mse = (1 - b) ** 2 * v_d + b**2 * between + (b * (T - theta) + (1 - b) * lean) ** 2

    # θ̃_d = (1 − b) θ̂_d + b F_d, with the focus F_d = T + ℓ (1 − b) / b.              (1), (4)
    beyond = np.where(np.isnan(b), np.nan, y + lean - T)
    estimate, focus = T + (1 - b) * beyond, T + ratio((1 - b) * lean, b)

    # Act if θ̂_d + ℓ is past T. No b below 1 changes that, so it holds at b = 1 too, where the
    # estimate is put a hair past T.
    action = loss._direction * beyond > 0
    estimate = unless(action & (estimate == T), np.nextafter(T, loss._direction * np.inf), estimate)

    # An area with nothing to go on is left at the threshold.
    undecided, mse_at_T = np.isnan(y), between + (T - theta) ** 2
    estimate = unless(undecided, np.where(np.isnan(mse_at_T), np.nan, T), estimate)
    if (bounds := sampling_of(direct).bounds()) is not None:  # such an area goes by its bound
        action = np.where(
            np.isnan(bounds), action, np.isfinite(bounds) & (loss._direction * (bounds - T) > 0)
        )
        undecided = np.where(np.isnan(bounds), undecided, np.isinf(bounds))
    survey.note("undecided by the data", undecided)
    _watch_beyond_the_lean(survey, estimate, lean)
    return survey.result(
        PolicyEstimates,
        title="policy-related estimate",
        estimate=estimate,
        mse=unless(undecided, mse_at_T, mse),
        weight=unless(undecided, 1.0, b),
        by_area={"focus": unless(undecided, T, focus), "pooled": y, "variance": v_d},
        by_survey={"mean": theta, "between_variance": between},
        action=action,
        undecided=undecided,
    )


def _unless_known(
    survey: Prepared, moments: PlainMoments, mean: Any, between_variance: Any, auxiliary: Any
) -> tuple[Floats, Floats]:
    """θ and σ0²: as they were supplied, or else as estimated."""
    theta, between = moments.target_mean, moments.target_variance
    if mean is None or between_variance is None or auxiliary is not None:
        survey.notes.append(moments.variables.too_few())
    if mean is not None:
        theta = survey.given_by_survey(mean, "mean")
    if between_variance is None:
        survey.notes.append(moments.negative)
    else:
        between = survey.given_by_survey(between_variance, "between_variance")
        not_negative(between[..., 0], "between_variance")
    return theta, between


def _watch_beyond_the_lean(survey: Prepared, estimate: Floats, lean: Floats) -> None:
    """The lean is on purpose. And these estimates are not published, so may be out of range."""
    survey.watch_moves = False
    for note in out_of_range(survey.direct, estimate):
        survey.note(note.label, note.where)
    further = (np.abs(estimate - survey.estimate) - np.abs(lean)).clip(min=0)
    survey.notes.append(moved_too_far(survey.direct, further, survey.variance))


def pooled_with_auxiliaries(
    direct: DirectEstimates, moments: PlainMoments
) -> tuple[Floats, Floats]:
    """Read each area's auxiliaries as one more estimate of θ_d, and pool it with the direct one.

    The pooled variance v* has 1/v* = 1/v_d + β′Ω⁻¹β. With no auxiliary, this gives θ̂_d and v_d.
    This form of P2 is the kit's own.
    """
    variables, between = moments.variables, moments.between
    scale = variables.scale[..., 0, :]
    variance = unless(direct.unsampled, np.nan, variables.variances[..., 0, :] * scale**2)
    if between.shape[-1] == 1:
        return direct.estimate, variance

    # The regression of the auxiliaries on θ_d, and what it leaves unexplained.
    beta = ratio(
        between[..., 1:, :1], between[..., :1, :1] * (between[..., :1, :1] > 1e-9), otherwise=0
    )
    residual = between[..., 1:, 1:] - beta @ between[..., :1, 1:]
    noise = variables.noise_by_area
    omega = residual[..., None, :, :] + noise[..., 1:, 1:] + TOKEN_VARIANCE * np.eye(beta.shape[-2])
    # In one survey, part of an auxiliary's error goes with the target's. Take that part out.
    shared = ratio(noise[..., 1:, :1], noise[..., :1, :1], otherwise=0)
    gaps = (variables.values - moments.mean).mT[..., None]
    signal = gaps[..., 1:, :] - shared * gaps[..., :1, :]
    omega = omega - shared * noise[..., :1, 1:]
    seen = variables.observed[..., 1:, :].mT[..., None]
    slopes = seen * (beta[..., None, :, :] - shared)
    weights = solve(np.where(seen & seen.mT, omega, np.eye(seen.shape[-2])), slopes)

    precision = np.sum(weights * slopes, axis=(-2, -1)) / scale**2
    evidence = np.sum(weights * signal, axis=(-2, -1)) / scale
    keep = 1 / (1 + variance * precision)  # the direct estimate's share
    own = keep * (direct.estimate - moments.target_mean + variance * evidence)
    return (
        moments.target_mean + unless(direct.unsampled, ratio(evidence, precision), own),
        unless(direct.unsampled, ratio(1, precision), keep * variance),
    )
