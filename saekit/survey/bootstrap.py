"""The survey bootstrap of Rao, Wu and Yue: resample within strata, by rescaling the weights."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from inspect import isfunction
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from ..core.arrays import Floats, Integers, Mask, ratio
from ..core.checks import Seed, generator, whole_number
from ..core.errors import InputError
from ..core.notes import collecting
from ..core.user_estimators import estimates_of, is_the_kits_own
from .design_variance import unsampled_share
from .sample import Sample, one_sample, require_sample
from .strata import group_totals, of_each_unit

FromSample: TypeAlias = Callable[[Sample], Any]
Covariances: TypeAlias = tuple[Floats, Floats, Floats]

WEIGHTS_PER_BLOCK = 2**18


def bootstrap(sample: Sample, *, replicates: int = 200, rng: Seed = 0) -> Sample:
    """Resample a survey, as a new leading axis that any estimator can run on.

    From each stratum's n_h units, n_h − 1 are drawn with replacement. A unit drawn r times has its
    weight multiplied by 1 + √(1 − f) {r n_h/(n_h − 1) − 1}, where f is the sampling fraction. A
    stratum's only unit has its weight multiplied by 1 ± √(1 − f), which measures it from zero as
    the variance formulas do, and errs toward too large a variance.

    Parameters
    ----------
    sample
        Without strata it is one stratum, with each unit's own π for f. With clusters, it is they
        that are drawn.
    replicates
        How many times to resample.
    rng
        A seed or a NumPy Generator. It is fixed by default, so that a call always gives one answer.

    Returns
    -------
    Sample
        The same units, with weights of shape ``(replicates, ..., units)``.

    References
    ----------
    Lesson 11. Čiginas (2023), estimation of MSE of the synthetic estimators, calls for resampling
    but gives no scheme. This one is the rescaling bootstrap of Rao, Wu and Yue.

    Examples
    --------
    One unit is drawn from each pair, so A's mean is now 1 and now 3.

    >>> frame = pd.DataFrame({"area": list("AABBCC"), "y": [1, 3, 3, 5, 5, 7], "w": 500})
    >>> areas = pd.DataFrame({"area": list("ABC"), "size": 1000})
    >>> sample = sk.Sample(frame, area="area", y="y", weight="w", areas=areas, strata="area")
    >>> means = sk.hajek(sk.bootstrap(sample)).estimate
    >>> means.shape
    (200, 3)
    >>> np.unique(means[:, 0].round(2))
    array([1., 3.])
    """
    require_sample(sample)
    return _resampled(sample, _seeds(replicates, rng))


def _seeds(replicates: int, rng: Seed) -> list[int]:
    count = whole_number(replicates, "replicates", least=2)
    seeds: list[int] = generator(rng).integers(2**63, size=count).tolist()
    return seeds


def _resampled(sample: Sample, seeds: Sequence[int]) -> Sample:
    real = sample._drawn
    if (clusters := sample._clusters) is not None:
        if len(clusters.left) == 1:
            raise InputError(
                "All the units are in one cluster, or joint_probabilities tie them all together, "
                "so there is nothing to resample. Name the first-stage units with cluster=."
            )
        everyone = np.ones((*[1] * (real.ndim - 1), len(clusters.left)), bool)
        factor = _factors(everyone, clusters.stratum_of_cluster, clusters.left, seeds)
        factor = factor[..., clusters.cluster]
    elif sample._strata is None:
        factor = _factors(real, np.zeros(1, np.int64), unsampled_share(sample), seeds)
    else:
        stratum = sample._strata.stratum
        factor = _factors(real, stratum, of_each_unit(sample._stratum_sizes[1], stratum), seeds)
    return sample._with(weight=sample.weight * factor, _joint=None, _fixes=None)


def _factors(real: Mask, stratum: Integers, left: Floats, seeds: Sequence[int]) -> Floats:
    """For each seed, what the weight of each first-stage unit is multiplied by."""
    units, stratum = real.shape[-1], np.broadcast_to(stratum, real.shape)
    n = group_totals(real, stratum, int(stratum.max()) + 1)

    # Line the units up by stratum. Every place but a stratum's last then draws one of its units.
    order = np.argsort(np.where(real, stratum, n.shape[-1]), axis=-1, kind="stable")
    lined_up, back = np.take_along_axis(stratum, order, axis=-1), np.argsort(order, axis=-1)[None]
    count, end = of_each_unit(n, lined_up), of_each_unit(n.cumsum(axis=-1), lined_up)
    draws = np.arange(units) < np.minimum(end - 1, n.sum(axis=-1, keepdims=True))
    # Every survey in a batch meets the same random numbers, so it fares just as it would alone.
    luck = np.array([np.random.default_rng(seed).random(units) for seed in seeds])
    luck = luck.reshape(len(seeds), *[1] * (real.ndim - 1), units)
    drawn = np.minimum(end - count + luck * count, units - 1).astype(np.int64)
    times = np.take_along_axis(group_totals(draws, drawn, units), back, -1)

    # A unit drawn r times gets 1 + √(1 − f) {r n_h/(n_h − 1) − 1}.
    own = of_each_unit(n, stratum)
    change = times * ratio(own, own - 1, otherwise=0) - 1
    if np.any(lonely := real & (own == 1)):
        change = np.where(lonely, np.take_along_axis(np.where(luck < 0.5, -1, 1), back, -1), change)
    return np.asarray(1 + np.sqrt(left) * change)


def bootstrap_covariances(
    sample: Sample, direct: FromSample, other: FromSample, replicates: int, rng: Seed
) -> Covariances:
    """The design variances of a direct estimator and of another, and their covariance.

    They are kept with the sample, so that several composites of the same pair share one bootstrap.
    That is only for the kit's own estimators. Any other function may answer differently next time.
    """
    ours = all(isfunction(f) and is_the_kits_own(f) for f in (direct, other))
    if not (ours and isinstance(rng, Integral)):
        return _covariances(sample, direct, other, _seeds(replicates, rng))
    remembered: dict[object, Covariances] = sample._remembered
    if (key := (direct, other, replicates, rng)) not in remembered:
        remembered[key] = _covariances(sample, direct, other, _seeds(replicates, rng))
    return remembered[key]


def estimates_from(estimator: FromSample, sample: Sample) -> Floats:
    return estimates_of(estimator, sample, one_sample, sample.n.shape)


def _covariances(
    sample: Sample, direct: FromSample, other: FromSample, seeds: list[int]
) -> Covariances:
    block, sums = max(1, WEIGHTS_PER_BLOCK // sample.weight.size), np.zeros((3, 4, *sample.n.shape))
    with collecting():  # what happens in a replicate is no news to the user
        centres = [estimates_from(estimator, sample) for estimator in (direct, other)]
        for first in range(0, len(seeds), block):
            replicate = _resampled(sample, seeds[first : first + block])
            d, o = (
                estimates_from(estimator, replicate) - centre
                for estimator, centre in zip((direct, other), centres, strict=True)
            )
            for row, (a, b) in zip(sums, ((d, d), (o, o), (d, o)), strict=True):
                both = ~np.isnan(a * b)
                row += [np.sum(part, axis=0, where=both) for part in (both, a, b, a * b)]
    count, first_sum, second_sum, products = np.moveaxis(sums, 1, 0)
    found = ratio(products - ratio(first_sum * second_sum, count), np.maximum(count - 1, 0))
    return np.maximum(found[0], 0), np.maximum(found[1], 0), found[2]
