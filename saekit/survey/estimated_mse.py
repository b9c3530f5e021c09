"""Estimate the MSE of a biased estimator by comparing it with a direct one (lesson 11)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats, average, ratio, total
from ..core.checks import Seed
from ..core.direct import DirectEstimates, no_sample
from ..core.display import AreaTable, extent
from ..core.errors import InputError
from ..core.names import Names
from ..core.notes import Note, collecting, report
from ..safeguards.implausible_results import OUTSIDE
from ..safeguards.prepared import Prepared
from ..safeguards.smoothing import Smoothing, smoothed
from .bootstrap import FromSample, bootstrap_covariances, estimates_from
from .direct import hajek
from .sample import Sample, require_sample

MOSTLY_BORROWED = 0.6
TIMES_TOO_LOW = 2
BEYOND_CHANCE = 2.5  # standard errors


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class MseEstimates(AreaTable):
    """Estimates of an estimator's MSE. None is truncated: each can come out negative.

    Attributes
    ----------
    unbiased
        Gonzalez and Waksberg's mse_u: the squared gap from the direct estimate, less the gap's
        variance, plus the estimator's own. Very noisy, and NaN where there is no sample.
    approximate
        The squared gap less the direct estimate's variance.
    averaged
        The average of `unbiased` over the areas whose samples show a variance.
    marker
        Marker's: the area's own variance, plus the average squared bias.
    variance
        The design variance of the estimator being judged, from the bootstrap. It is not v_d.
    """

    unbiased: Floats
    approximate: Floats
    averaged: Floats
    marker: Floats
    variance: Floats
    names: Names | None

    def _columns(self) -> dict[str, Floats]:
        return {name: values for name, values in vars(self).items() if name != "names"}

    def _caption(self) -> str:
        return f"MSE estimates for {extent(self.unbiased.shape)}"


class Pair:
    """A direct estimator and another on one sample, with all that weighing them up takes."""

    def __init__(
        self,
        sample: Sample,
        direct: FromSample,
        other: FromSample,
        smoothing: Smoothing | None,
        replicates: int,
        rng: Seed,
    ) -> None:
        require_sample(sample)
        if not callable(direct) or not callable(other):
            raise InputError("Pass the estimators themselves, such as sk.hajek, not their results.")
        with collecting() as notes:
            self.direct: DirectEstimates = direct(sample)
            self.other = estimates_from(other, sample)
        self.smoothed, more = smoothed(self.direct, smoothing)
        # Only the range of what is made from the two is of any concern.
        self.notes = [e for e in notes if e.severity != "quiet" and e.label != OUTSIDE] + more

        # σ̂² of each estimator, and their covariance.
        v_direct, self.v_other, c = bootstrap_covariances(sample, direct, other, replicates, rng)
        # One unit, or several alike, show no variance to the formula or to the bootstrap.
        shown = (self.direct.variance > 0) & (v_direct > 1e-12 * self.smoothed)
        self.unknown_variance = (self.smoothed > 0) & ~shown
        self.v_direct = np.where(self.unknown_variance, self.smoothed, v_direct)
        self.covariance = np.where(self.unknown_variance, 0, c)
        # The direct estimator's formula, smoothed where that gave nothing.
        self.own_variance = np.where(self.direct.variance > 0, self.direct.variance, self.smoothed)

    def variance_of_mix(self, b: Floats | float) -> Floats:
        """σ̂² of (1 − b) × direct + b × other, with b held fixed."""
        own_part = (1 - b) * ((1 - b) * self.v_direct + 2 * b * self.covariance)
        own_part = np.where(self.direct.unsampled, 0, own_part)
        return np.asarray(np.maximum(own_part + b**2 * self.v_other, 0))

    def unbiased_mse(self, b: Floats | float) -> Floats:
        """mse_u = (mix − direct)² − σ̂²(mix − direct) + σ̂²(mix). At b = 1 the mix is `other`."""
        noise = self.v_direct + self.v_other - 2 * self.covariance
        squared_bias: Floats = (self.other - self.direct.estimate) ** 2 - noise
        return b**2 * squared_bias + self.variance_of_mix(b)

    def average(self, values: Floats) -> Floats:
        """Over the areas that show a variance, if any do: the others' mse_u rests on a guess."""
        sampled = ~self.direct.unsampled & ~np.isnan(values)
        telling = sampled & ~self.unknown_variance
        return average(values, np.where(total(telling) > 0, telling, sampled))

    def mse_estimates(self, b: Floats | float) -> MseEstimates:
        unbiased, variance = self.unbiased_mse(b), self.variance_of_mix(b)
        return MseEstimates(
            unbiased=unbiased,
            approximate=(b * (self.other - self.direct.estimate)) ** 2 - self.own_variance,
            averaged=np.broadcast_to(self.average(unbiased), unbiased.shape),
            marker=variance + self.average(unbiased - variance),
            variance=variance,
            names=self.direct.names,
        )

    def hidden_bias(self, b: Floats, reported: Floats) -> Note:
        """Whether the gaps from the direct estimates show far more error than is `reported`."""
        telling = ~self.direct.unsampled & (self.smoothed > 0) & (b > MOSTLY_BORROWED)
        excess = np.where(telling, self.unbiased_mse(b) - TIMES_TOO_LOW * reported, 0)
        # With no bias, a squared gap would have about this standard deviation.
        noise = np.sqrt(2) * b**2 * (np.fmax(self.smoothed, self.v_direct) + self.v_other)
        weight = np.where(telling & (noise > 0), ratio(1, noise + reported) ** 2, 0)
        chance = np.sqrt(total(np.where(telling, weight * noise, 0) ** 2))
        message = (
            "The sample itself shows a bias far above the reported error: the direct estimates lie "
            "further from the synthetic ones than their noise can explain. Do not publish .mse. "
            "See .mse_estimates, or borrow from a better synthetic estimator."
        )
        shown = total(weight * np.nan_to_num(excess)) > BEYOND_CHANCE * chance
        return Note("bias far above the reported error", shown, message)

    def prepared(self, *, weighted_by_variance: bool = True) -> Prepared:
        survey = Prepared(self.direct, self.own_variance, [*self.notes])
        message = "The sample shows no variance for {areas}, so a smoothed one stands in."
        survey.note(
            "smoothed variance", self.unknown_variance, message if weighted_by_variance else ""
        )
        return survey


def estimate_mse(
    sample: Sample,
    estimator: FromSample,
    *,
    direct: FromSample = hajek,
    smoothing: Smoothing | None = None,
    replicates: int = 200,
    rng: Seed = 0,
) -> MseEstimates:
    """Estimate the MSE of any estimator, in the ways of Gonzalez and Waksberg and of Marker.

    Parameters
    ----------
    sample
        One survey's unit records, or a batch of replications.
    estimator
        A function of the sample, such as `overall_mean`. It is rerun on every bootstrap replicate.
    direct
        The unbiased estimator to compare it with.
    smoothing
        The `smooth_variances` method for areas whose own sample shows no variance. These get no
        `unbiased` estimate.
    replicates, rng
        For the `bootstrap`.

    Returns
    -------
    MseEstimates
        Several estimates for each area. Any of them can be negative.

    References
    ----------
    Lesson 11. Čiginas (2023), estimation of MSE of the synthetic estimators.

    Examples
    --------
    The squared gaps from the overall mean are 4, 0 and 4, and each v_d is about 1.

    >>> frame = pd.DataFrame({"area": list("AABBCC"), "y": [1, 3, 3, 5, 5, 7], "w": 500})
    >>> areas = pd.DataFrame({"area": list("ABC"), "size": 1000})
    >>> sample = sk.Sample(frame, area="area", y="y", weight="w", areas=areas, strata="area")
    >>> sk.estimate_mse(sample, sk.overall_mean).approximate.round(2)
    array([ 3., -1.,  3.])
    """
    pair = Pair(sample, direct, estimator, smoothing, replicates, rng)
    survey = pair.prepared()
    report([no_sample(pair.direct), *survey.notes], sample.names)

    # mse_u = (θ̂^S − θ̂_d)² − σ̂²(θ̂^S − θ̂_d) + σ̂²(θ̂^S), where θ̂^S is what `estimator` gives.
    # Marker's is σ̂²(θ̂^S), plus the average over areas of mse_u − σ̂²(θ̂^S).
    found = pair.mse_estimates(b=1)
    # The estimator may share the area's unseen variance, or not. There is no telling.
    return replace(found, unbiased=np.where(pair.unknown_variance, np.nan, found.unbiased))
