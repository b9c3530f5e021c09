"""Step 1: sampling variances from a few units are noisy too, so they borrow as well."""

from dataclasses import dataclass

import numpy as np

from ..records.arrays import Floats, Mask, average, compact, dot, ratio, total
from ..records.direct import DirectEstimates, sampling_of
from ..safeguards.odd_areas import NO_INFORMATION, informative
from ..safeguards.prepared import Prepared

BORROWED_FREEDOM = 10  # k: the pooled variance counts for as much as this many more units
BEYOND_CHANCE = 30  # times the usual variance of units, even for a sample of two
WILD = (
    "The units vary far more in {areas} than anywhere else, and that widens every interval. "
    "Check for a wild value or a wrong standard error."
)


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

    # s_d² is the variance among an area's units, on f_d = n_d − 1 degrees of freedom.
    f = np.where(noisy & (direct.variance >= 0), freedom, 0)
    s2 = np.where(f > 0, ratio(direct.variance, per_unit), 0)
    own = f * (s2 > 0)  # a zero is not certainty

    def shrunk(among: Mask, k: Floats | int) -> Floats:
        s02 = _pooled(direct, s2, f * among)
        mixed = per_unit * (k * s02 + own * s2) / (k + own)
        return np.where(among & (s02 > 0), mixed, survey.variance)

    # With skewed units, one large value raises both θ̂_d and s_d², and weights from s_d² would
    # then take real differences for noise. The slope of the one on the other shows the skewness g.
    wild = _swamping(direct, s2, f)
    survey.note("variance far above the rest", wild, WILD)
    tame = f * ~wild
    slope = _slope(s2, np.where(f > 0, direct.estimate, 0), tame)
    g2 = ratio(slope**2 * total(tame), dot(tame, s2), otherwise=0)

    k = BORROWED_FREEDOM
    return Variances(
        for_errors=shrunk(noisy, k),
        for_weights=shrunk(noisy & ~wild, k * (1 + 2 * g2)),
        freedom=np.where(noisy & (total(own) > 0), k + own, np.inf),
    )


def _pooled(direct: DirectEstimates, s2: Floats, f: Floats) -> Floats:
    """s0², the average of the s_d² by f_d, with half of any trend in the areas' sizes.

    Small areas are often more uniform than large ones, and a flat s0² would overstate their noise.
    """
    size, relative = log_sizes(direct, f > 0), ratio(s2 * total(f), dot(f, s2), otherwise=1)
    slope = _slope(relative, size, f / (f + BORROWED_FREEDOM))
    trend = np.exp(slope.clip(-4, 4) / 2 * size)
    return np.asarray(trend * ratio(dot(f, s2 / trend), total(f), otherwise=0))


def log_sizes(direct: DirectEstimates, among: Mask) -> Floats:
    """log(N_d / N̄), with N̄ the geometric mean over some areas. n_d can stand in for N_d."""
    if direct.size is not None:
        logs = np.log(direct.size)
    elif direct.n is not None:
        n = np.where(compact(direct.n) > 0, compact(direct.n), np.nan)
        smallest = np.fmin.reduce(n, axis=-1, keepdims=True)  # for an area with no sample
        logs = np.nan_to_num(np.log(np.fmax(n, smallest)))
    else:
        return np.zeros(among.shape)
    logs = logs - logs[..., :1]  # so that equal sizes give exact zeros
    return logs - average(logs, among, otherwise=0)


def _swamping(direct: DirectEstimates, s2: Floats, f: Floats) -> Mask:
    """Areas that would treble the pooled variance, by a wild unit or a slip in typing.

    An area that lies many standard errors from the rest is not one: its units are simply larger.
    """
    # The top twentieth are set apart, so that several wild areas cannot hide each other.
    top = np.ceil(total(s2 > 0) / 20).astype(int).clip(max=s2.shape[-1] - 1)
    ordinary = f * (s2 <= np.take_along_axis(np.sort(s2, axis=-1), -1 - top, axis=-1))
    usual = ratio(dot(ordinary, s2), total(ordinary * (s2 > 0)))
    large = (s2 > BEYOND_CHANCE * usual) & (f * s2 > 2 * total(f) * usual)
    gap = direct.estimate - average(direct.estimate, ordinary > 0)
    return np.asarray(large & (gap**2 < 9 * direct.variance))


def _slope(y: Floats, x: Floats, weight: Floats) -> Floats:
    """Of the weighted least-squares line across the areas, or 0 if x does not vary."""
    share = ratio(weight, total(weight), otherwise=0)
    centred = x - dot(share, x)
    spread = dot(share * centred, centred)
    varies = spread > 1e-24 * dot(share * x, x)
    return ratio(dot(share * centred, y), spread * varies, otherwise=0)
