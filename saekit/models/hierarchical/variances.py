"""Step 1: sampling variances from a few units are noisy too, so they borrow as well."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Mask, average, dot, quantile, ratio, slope, total
from ...core.direct import DirectEstimates, log_sizes, sampling_of
from ...safeguards.odd_areas import NO_INFORMATION, informative
from ...safeguards.prepared import Prepared
from ...safeguards.zero_variances import POOLED_TOO
from .skewness import Levels

BORROWED_FREEDOM = 10  # k: the pooled variance counts for as much as this many more units
RULED_OUT = 3  # standard errors
MOST_POOLED, MOST_RAISED = 2 / 3, 25  # for a variance whose degrees of freedom are not known
BEYOND_CHANCE = 30  # times the usual variance of units, even for a sample of two
WILD = (
    "The units vary far more in {areas} than anywhere else, and that widens every interval. "
    "Check for a wild value or a wrong standard error."
)


@dataclass(frozen=True)
class Variances:
    for_errors: Floats  # the best guess at each v_d, were the area at the `supposed` level
    for_weights: Floats  # the same, but pooled further if the units are skewed
    freedom: Floats  # of `for_errors`; infinite for a variance that is taken as known
    levels: Levels
    usual: Floats  # the areas' average of `levels.at`
    supposed: Floats  # `usual`, or less for an area that is surely far below the rest

    @classmethod
    def known(cls, v_d: Floats) -> "Variances":
        zero, one = np.zeros(1), np.ones(1)
        return cls(v_d, v_d, np.full(1, np.inf), Levels(zero, zero, one, one), one, one)

    def scale_at(self, theta: Floats) -> Floats:
        """What `for_errors` is multiplied by, were these the areas' levels. The average stays."""
        own = self.levels.at(theta)
        return own * self.usual / average(own, ~np.isnan(theta), otherwise=1) / self.supposed

    def scale_for(self, estimate: Floats, rmse: Floats) -> Floats:
        """The same for estimates. A low one is trusted only as far as its error allows."""
        upper = self.levels.at(estimate + rmse) / self.supposed
        return np.maximum(self.scale_at(estimate), np.minimum(upper, 1))


def shrunk_variances(survey: Prepared) -> Variances:
    """Each area's own variance, pulled toward what the other areas' units would give it."""
    direct, y, k = survey.direct, survey.estimate, BORROWED_FREEDOM
    per_unit, freedom = sampling_of(direct).per_unit_variance(), sampling_of(direct).freedom()
    noisy = (per_unit > 0) & informative(y, direct.variance, NO_INFORMATION)

    # s_d² is the variance among an area's units, on f_d = n_d − 1 degrees of freedom. With no n,
    # it is v_d itself, and every area counts alike.
    f = np.where(noisy & (direct.variance >= 0), 1 if freedom is None else freedom, 0)
    s2 = np.where(f > 0, ratio(direct.variance, per_unit), 0)
    own = f * (s2 > 0)  # a zero is not certainty

    # If s_d² follows the estimates, that is taken out before pooling. The weights then suppose
    # that an area is at the usual level, unless its sample rules that out.
    levels = Levels.fitted(np.where(noisy, y, np.nan), s2, own / (own + k))
    level_free = s2 / levels.at(y)
    telling = np.where((levels.power > 0) & (y == levels.origin), 0, f)

    def supposed(usual: Floats, variance: Floats) -> Floats:
        # A mean of skewed units is about a gamma, whose cube root is about normal.
        cv = np.sqrt(variance * levels.at(y)) / levels.height(y)
        least_share = (1 - cv**2 / 9 - RULED_OUT * cv / 3).clip(min=0.01) ** 3
        highest = levels.origin + levels.height(y) / least_share
        return np.where(np.isnan(highest), usual, np.minimum(usual, levels.at(highest)))

    if freedom is None:
        usual = average(np.where(telling > 0, levels.at(y), 0), f > 0, otherwise=1)
        usual = np.where(levels.power > 0, usual, 1)
        steady = _with_no_freedom(direct, level_free, own > 0, levels.power > 0)
        level = supposed(usual, steady)
        changed = (
            noisy & (steady > 0) & ((own > 0) | (levels.power > 0) | (direct.size is not None))
        )
        v_d = np.where(changed, steady * level, survey.variance)
        return Variances(v_d, v_d, np.full(1, np.inf), levels, usual, level)

    def shrunk(among: Mask, k: Floats | int) -> tuple[Floats, Floats, Floats]:
        s02 = _pooled(direct, level_free, telling * among)
        mixed = per_unit * (k * s02 + own * level_free) / (k + own)
        # The usual level is the one that keeps the average of the s_d², zeros and all.
        usual = ratio(_mean(s2, f * among), _mean(level_free, telling * among), otherwise=1)
        level = supposed(usual, np.maximum(mixed, per_unit * s02))
        return np.where(among & (s02 > 0), mixed * level, survey.variance), usual, level

    # With skewed units, one large value raises both θ̂_d and s_d², and weights from s_d² would
    # then take real differences for noise. The slope of the one on the other shows the skewness g.
    wild = _swamping(direct, level_free, f)
    survey.note("variance far above the rest", wild, WILD)
    tame = f * ~wild
    g2 = ratio(slope(s2, np.where(f > 0, y, 0), tame) ** 2, _mean(s2, tame), otherwise=0)

    survey.notes[:] = [note for note in survey.notes if note.label != POOLED_TOO]  # not here
    for_errors, usual, level = shrunk(noisy, k)
    for_weights = shrunk(noisy & ~wild, k * (1 + 2 * g2))[0]
    freedom = np.where(noisy & (total(own) > 0), k + own, np.inf)
    return Variances(for_errors, for_weights, freedom, levels, usual, level)


def _mean(values: Floats, weight: Floats) -> Floats:
    return ratio(dot(weight, values), total(weight), otherwise=0)


def _pooled(direct: DirectEstimates, s2: Floats, f: Floats) -> Floats:
    """s0², the average of the s_d² by f_d, with half of any trend in the areas' sizes.

    Small areas are often more uniform than large ones, and a flat s0² would overstate their noise.
    """
    size, relative = log_sizes(direct, f > 0), ratio(s2, _mean(s2, f), otherwise=1)
    trend = np.exp(slope(relative, size, f / (f + BORROWED_FREEDOM)).clip(-4, 4) / 2 * size)
    return np.asarray(trend * _mean(s2 / trend, f))


def _with_no_freedom(direct: DirectEstimates, v: Floats, shown: Mask, skewed: Mask) -> Floats:
    """With no n, the variances' own scatter must say how far they can be trusted."""
    line, scatter, freedom = line_through(direct, v, shown)
    if direct.size is None:
        # Sample sizes may explain a scatter of up to about 1, so only the rest is taken for luck.
        kept = np.where(skewed, 1 / np.fmax(scatter, 1), 1)
        steady = np.maximum(v, v**kept * line ** (1 - kept))
    else:
        pooled = np.minimum(BORROWED_FREEDOM / (BORROWED_FREEDOM + freedom), MOST_POOLED)
        steady = v + pooled * (line - v)
    return np.where(shown, np.minimum(steady, MOST_RAISED * v), line)


def line_through(direct: DirectEstimates, v: Floats, shown: Mask) -> tuple[Floats, Floats, Floats]:
    """v_d as a power of N_d, the scatter of log v_d about that, and the freedom it suggests."""
    size, weight = log_sizes(direct, shown), shown.astype(float)
    logs = np.log(np.where(shown, v, 1))
    power = slope(logs, size, weight)
    for _ in range(4):  # logarithms understate the noisiest variances, so go on without them
        trend = np.exp(power.clip(-1.5, 0) * size)
        line = trend * _mean(v / trend, weight)
        power = power.clip(-1.5, 0) + slope(ratio(v, line, 1), size, weight).clip(-0.3, 0.3)
    misses = logs - np.log(trend)
    scatter = (quantile(misses, shown, 0.75) - quantile(misses, shown, 0.25)) / 1.349
    # The logarithm of a variance on f degrees of freedom has a variance of about 2 / (f − ½), and
    # the more precise areas have the larger samples.
    freedom = ratio(2, scatter**2, otherwise=np.inf) + 0.5
    return line, scatter, freedom / np.minimum(trend, 1)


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
