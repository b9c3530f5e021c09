"""Step 1: sampling variances from a few units are noisy too, so they borrow as well."""

from dataclasses import dataclass

import numpy as np

from ..records.arrays import Floats, compact, dot, ratio, total
from ..records.direct import DirectEstimates, sampling_of
from ..safeguards.odd_areas import NO_INFORMATION, informative
from ..safeguards.prepared import Prepared

BORROWED_FREEDOM = 10  # k: the pooled variance counts for as much as this many more units


@dataclass(frozen=True)
class Variances:
    for_errors: Floats  # the best guess at each v_d
    for_weights: Floats  # the same, but pooled further if the units are skewed
    freedom: Floats  # of `for_errors`; infinite for a variance that is taken as known

    @classmethod
    def known(cls, v_d: Floats) -> "Variances":
        return cls(v_d, v_d, np.full(1, np.inf))


def shrunk_variances(survey: Prepared) -> Variances:
    """Each area's own variance, pulled toward what the other areas' units would give it."""
    direct, sampling = survey.direct, sampling_of(survey.direct)
    if (freedom := sampling.freedom()) is None:
        return Variances.known(survey.variance)
    per_unit = sampling.per_unit_variance()  # 1/n_d − 1/N_d, in a simple sample
    noisy = (per_unit > 0) & informative(direct.estimate, direct.variance, NO_INFORMATION)

    # s_d² is the variance among an area's units, and s0² their average by f_d = n_d − 1.
    f = np.where(noisy & (direct.variance >= 0), freedom, 0)
    s2 = np.where(f > 0, ratio(direct.variance, per_unit), 0)
    s02 = ratio(dot(f, s2), total(f), otherwise=0)
    noisy &= s02 > 0
    relative = ratio(s2, s02, otherwise=1)

    # Small areas are often more uniform than large ones. Believe half of any such trend.
    size, even = log_sizes(direct), f / (f + BORROWED_FREEDOM)
    trend = np.exp(_slope(relative, size, even).clip(-4, 4) / 2 * size)
    pooled = trend * ratio(dot(f, s2 / trend), total(f), otherwise=0)

    # With skewed units, one large value raises both θ̂_d and s_d², and weights from s_d² would
    # then take real differences for noise. The slope of the one on the other is the skewness g.
    g = _slope(relative, np.where(f > 0, direct.estimate, 0), f) * np.sqrt(s02)
    f = f * (s2 > 0)  # a zero is not certainty

    def shrunk(k: Floats | int) -> Floats:
        return np.where(noisy, per_unit * (k * pooled + f * s2) / (k + f), survey.variance)

    k = BORROWED_FREEDOM
    return Variances(shrunk(k), shrunk(k * (1 + 2 * g**2)), np.where(noisy, k + f, np.inf))


def log_sizes(direct: DirectEstimates) -> Floats:
    """log(N_d / N̄), with N̄ the geometric mean. n_d stands in for N_d; with neither, it is 0."""
    if direct.size is not None:
        logs = np.log(direct.size)
    elif direct.n is not None:
        n = np.where(compact(direct.n) > 0, compact(direct.n), np.nan)
        smallest = np.fmin.reduce(n, axis=-1, keepdims=True)  # for an area with no sample
        logs = np.nan_to_num(np.log(np.fmax(n, smallest)))
    else:
        return np.zeros(direct.estimate.shape[-1])
    logs = logs - logs[..., :1]  # so that equal sizes give exact zeros
    return np.asarray(logs - logs.mean(axis=-1, keepdims=True))


def _slope(y: Floats, x: Floats, weight: Floats) -> Floats:
    """Of the weighted least-squares line across the areas, or 0 if x does not vary."""
    share = ratio(weight, total(weight), otherwise=0)
    centred = x - dot(share, x)
    spread = dot(share * centred, centred)
    varies = spread > 1e-24 * dot(share * x, x)
    return ratio(dot(share * centred, y), spread * varies, otherwise=0)
