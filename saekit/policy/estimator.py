"""The policy-related estimator: shrink toward a focus that makes the two mistakes balance."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..auxiliary.variables import TOKEN_VARIANCE
from ..records.arrays import Floats, Mask, per_survey, ratio, unless
from ..records.checks import finite, not_negative
from ..records.direct import DirectEstimates
from ..records.estimates import Estimates
from ..records.events import Event, report
from ..records.matrices import solve
from ..records.tables import extent, first_survey
from ..safeguards.safety_net import moved_too_far, out_of_range
from ..two_way.national import for_each_survey
from .loss import Loss, require_loss
from .plain_mean import PlainMoments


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
        What was shrunk, and its variance: the direct estimate, pooled with any auxiliaries.
    mean, between_variance
        The θ and σ0² that were used, one for each survey.
    """

    action: Mask
    undecided: Mask
    focus: Floats
    pooled: Floats
    variance: Floats
    mean: Floats
    between_variance: Floats

    def to_frame(self) -> pd.DataFrame:
        """The usual columns, then `focus` and `action`."""
        return super().to_frame().assign(focus=self.focus.ravel(), action=self.action.ravel())

    def _shown(self) -> pd.DataFrame:
        return (
            super()
            ._shown()
            .assign(focus=first_survey(self.focus), action=first_survey(self.action))
        )

    def _caption(self) -> str:
        acting = first_survey(self.action).sum()
        return f"Policy-related estimates for {extent(self.estimate.shape)}. Action in {acting:,}."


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
    mean, between_variance
        θ and σ0², if known. By default the plain mean and moment matching, all areas alike.
    auxiliary, sampling_covariance
        As for `ring_composite`. Auxiliaries are first pooled with the direct estimate by
        generalised least squares. That form is the kit's own.
    safeguards
        Whether an area that is too noisy to lend is left out of the mean and of σ̂0².

    Examples
    --------
    >>> direct = DirectEstimates([12, 19.5, 25], variance=4)
    >>> policy_estimate(direct, Loss(threshold=20, penalty=10)).action
    array([False,  True,  True])
    """
    require_loss(loss)
    moments = PlainMoments.of(direct, auxiliary, sampling_covariance, safeguards)
    theta, between, events = moments.target_mean, moments.target_variance, list(moments.events)
    if mean is not None:
        theta = finite(for_each_survey(mean, "mean", direct), "mean")[..., None]
    if between_variance is not None:
        supplied = for_each_survey(between_variance, "between_variance", direct)
        between = not_negative(supplied, "between_variance")[..., None]
    if mean is None or between_variance is None or auxiliary is not None:
        events.append(moments.too_few)
    if between_variance is None:
        events.append(moments.negative)

    pooled, variance = _pooled(direct, moments)
    threshold, _, z = loss._for_areas(direct.names, direct.estimate.shape[-1])
    lean, gap = loss._direction * z * np.sqrt(variance), threshold - theta
    b, mse = best_coefficient(variance, between, gap, lean)
    blind = np.isnan(pooled)
    b, mse = unless(blind, 1.0, b), unless(blind, between + gap**2, mse)

    # No b below 1 changes which side of the threshold an area is on. So the decision at b = 1 is
    # theirs too, and a dearer miss, which only leans further, never withdraws an action.
    beyond = np.where(np.isnan(mse), np.nan, unless(blind, 0.0, pooled + lean - threshold))
    action = loss._direction * beyond > 0
    estimate = threshold + (1 - b) * beyond
    just_past = np.nextafter(threshold, loss._direction * np.inf)
    estimate = unless(action & (estimate == threshold), just_past, estimate)
    events += [
        direct._no_sample(),
        Event("undecided by the data", blind, severity="note"),
        # These estimates are not for publishing, so their range is worth no warning.
        *(replace(event, severity="note") for event in out_of_range(direct, estimate)),
        # The lean is on purpose. Only a move beyond it can be too far.
        moved_too_far(
            direct,
            (np.abs(estimate - direct.estimate) - np.abs(lean)).clip(min=0),
            moments.variables.target_variance,
        ),
    ]
    return PolicyEstimates(
        direct=direct,
        estimate=estimate,
        mse=mse,
        weight=b,
        flags=report(events, direct.names),
        action=action,
        undecided=blind,
        focus=threshold + unless(blind, 0.0, ratio((1 - b) * lean, b)),
        pooled=pooled,
        variance=variance,
        mean=per_survey(theta),
        between_variance=per_survey(between),
    )


def best_coefficient(
    variance: Floats, between: Floats, gap: Floats, lean: Floats
) -> tuple[Floats, Floats]:
    """The b with the least averaged MSE, and that MSE, for gap = T − θ and lean = ±z* √v_d.

    The averaged MSE is one parabola below b = 1 and another above, and equation (5) gives the
    minimum of each. The upper one never wins: whatever bias a b above 1 removes, some b below 1
    removes too, with less variance. So b is the lower root, or the kink at 1.
    """
    cost = variance + between + (lean - gap) ** 2
    b = np.minimum(ratio(variance + lean * (lean - gap), cost, otherwise=0), 1)
    return b, (1 - b) ** 2 * variance + b**2 * between + (b * gap + (1 - b) * lean) ** 2


def _pooled(direct: DirectEstimates, moments: PlainMoments) -> tuple[Floats, Floats]:
    """Read each area's auxiliaries as one more estimate of θ_d, and pool it with the direct one."""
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
