"""What a table holds: means, rates, percentages or totals. Its numbers usually show it."""

import re
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Mask, average, dot, extremes, quantile, ratio, total
from ..core.direct import DirectEstimates, sampling_of, sizes_or_least

Kind: TypeAlias = Literal["mean", "rate", "percent", "total"]

LEAST_DESIGN_EFFECT, GREATEST_DESIGN_EFFECT = 0.5, 10
CLOSE_FIT = 0.3  # of `binomial_misfit`
# What an estimate's header may say of its kind. The first that fits counts.
KIND_WORDS = {
    "percent": r"%|percent|per cent\b|\bpct\b|\d{3,4}pe$",
    "average": r"\b(mean|median|average|avg|per|ratio|index)\b",
    "rate": r"\b(rate|share|proportion|prevalence)\b",
    "total": r"\b(count|counts|cases|total|number)\b",
}


def kind_in(header: str) -> str | None:
    """What a header says that its values are, if anything. The 95% of an interval says nothing."""
    spaced = re.sub(r"\b(68|80|90|95|99) ?%|_|(?<=[a-z])(?=[A-Z][a-z])", " ", header).lower()
    return next((kind for kind, form in KIND_WORDS.items() if re.search(form, spaced)), None)


def kinds_of(direct: DirectEstimates) -> NDArray[np.str_]:
    """The kind of each survey, ``(..., 1)``. A header counts only if the numbers allow it."""
    said, (least, greatest) = sampling_of(direct).said_to_be(), extremes(direct.estimate)
    may_be_totals = said not in ("average", "percent", "rate")
    totals = _like_totals(direct) & (greatest > 1) if may_be_totals else np.zeros(least.shape, bool)

    # Rates, percentages and counts are all cases out of something: 1, 100 or the population.
    as_rate, as_percent = binomial_misfit(direct, 1), binomial_misfit(direct, 100)
    as_count = np.full(least.shape, np.inf)
    if direct.n is None:  # then any precision would fit, and only the range or a header can tell
        likely = ((said == "rate") & (greatest > 1)) | ((greatest == 100) & ~totals)
        as_percent = np.where(likely, as_percent, np.inf)
    else:  # small counts also lie within 0 to 100, but fit only loosely
        as_percent = np.where(totals & (as_percent > CLOSE_FIT), np.inf, as_percent)
        if direct.size is not None and may_be_totals:
            as_count = binomial_misfit(direct, direct.size)
    if said == "percent":
        as_percent = np.where((least >= 0) & (greatest <= 100), -1, np.inf)
        as_percent[(as_rate < np.inf) & (direct.n is not None)] = np.inf  # 12% written as 0.12

    best = np.minimum(np.minimum(as_rate, as_percent), as_count)
    return np.select(
        [best == np.inf, as_rate == best, as_percent == best],
        [np.where(totals, "total", "mean"), "rate", "percent"],
        "total",
    )


def _like_totals(direct: DirectEstimates) -> Mask:
    """Whether the values grow with the populations or, if there are none, differ as widely."""
    y, sampled = direct.estimate, ~direct.unsampled
    said_so = sampling_of(direct).said_to_be() == "total"
    if (sizes := sizes_or_least(direct)) is not None:
        growth, error = growth_with(y, sizes)
        clear = (growth > 0.5) & (growth < 2) & (growth > 2 * error)
        # A header such as "cases" is believed unless the values clearly do not grow.
        return clear | (said_so & (growth + 2 * error > 0.5))

    # The largest are surely over twice the average, and have the larger errors.
    se, high = np.nan_to_num(direct.standard_error), y > quantile(y, sampled, 0.75)
    found = quantile(y - 2 * se, sampled, 0.95) > 2 * average(y, sampled)
    found &= quantile(se, high, 0.5) > 1.5 * quantile(se, sampled & ~high, 0.5)
    if direct.n is not None:  # samples are often in proportion to the populations
        growth, error = growth_with(y, np.maximum(direct.n, 1))
        varied = quantile(direct.n, sampled, 0.9) > 3 * quantile(direct.n, sampled, 0.1)
        found |= varied & (growth > 0.5) & (growth > 3 * error)

    # Net totals, such as of migration, cancel. Their sizes and their errors still run far apart.
    far_apart = (quantile(v, sampled, 0.9) > 4 * quantile(v, sampled, 0.5) for v in (np.abs(y), se))
    return np.where(extremes(y)[0] >= 0, found | said_so, np.logical_and(*far_apart))


def binomial_misfit(direct: DirectEstimates, per: Floats | float) -> Floats:
    """How unlike cases out of `per` the variances are: 0 if just like them, infinite if not at all.

    For a rate p, v_d (n_d − 1) / {p (1 − p)(1 − n_d/N_d)} is the design effect. It should be
    believable, and alike from area to area. A mean age also lies within 0 to 100, and fails this.
    """
    p = direct.estimate / per
    least, greatest = extremes(p)
    if not (within := (least >= 0) & (greatest <= 1)).any():
        return np.full(least.shape, np.inf)
    telling = (p > 0) & (p < 1) & (direct.variance > 0)
    per_interview = ratio(direct.variance / per**2, p * (1 - p))
    within &= ~(quantile(direct.variance / per**2, direct.variance > 0, 0.5) > 0.5)
    if direct.n is None:  # the variances need only be as from two interviews or more
        return np.where(within & ~(quantile(per_interview, telling, 0.5) > 1.5), 0, np.inf)
    effect = ratio(per_interview * (direct.n - 1), share_unseen(direct))
    telling &= effect > 0
    logs = np.log(np.where(telling, effect, 1))
    middle = quantile(logs, telling, 0.5)
    misfit = quantile(np.abs(logs - middle), telling, 0.75) + np.abs(middle) / 10
    # Values within 0 to 1 can have a huge design effect only by being rates from large clusters.
    too_large = (middle > np.log(GREATEST_DESIGN_EFFECT)) & (extremes(direct.estimate)[1] > 1)
    believable = ~(middle < np.log(LEAST_DESIGN_EFFECT)) & ~too_large
    nothing_between = ~((p > 0) & (p < 1)).any(axis=-1, keepdims=True)
    misfit = np.where(np.isnan(misfit), np.where(nothing_between, 1, np.inf), misfit)
    return np.where(within & believable, misfit, np.inf)


def share_unseen(direct: DirectEstimates) -> Floats:
    """1 − n_d/N_d, or 1 if that is not known or does not apply."""
    if direct.n is None or (sizes := sizes_or_least(direct)) is None or direct.replace:
        return np.ones(1)
    return 1 - direct.n / sizes


def growth_with(values: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """The power of the sizes that some values follow, and its standard error.

    It is about 1 for totals and 0 for means. The fit is Poisson's, which allows for zeros.
    """
    sampled = ~np.isnan(values)
    magnitude = np.where(sampled, np.abs(values), 0)
    observed, x = ratio(magnitude, total(magnitude), otherwise=0), np.log(np.maximum(sizes, 1e-9))
    x, power = x - x[..., :1], np.zeros((*sampled.shape[:-1], 1))
    for _ in range(8):
        expected = sampled * np.exp(power * x)
        expected = ratio(expected, total(expected), otherwise=0)
        centred = x - dot(expected, x)
        spread = dot(expected * centred, centred)
        spread *= spread > 1e-12
        power = power + ratio(dot(observed, centred), spread, otherwise=0).clip(-0.5, 0.5)
    scatter = total(((observed - expected) * centred) ** 2)
    areas = total(sampled)
    return power, ratio(np.sqrt(scatter * areas / (areas - 2).clip(1)), spread, otherwise=np.inf)


def per_head(title: str, covariate: Floats, per: Floats) -> tuple[str, Floats]:
    """Totals are estimated through their means, so a covariate that is a total becomes a mean."""
    sizes = per.reshape(-1, per.shape[-1])[0]
    if np.ptp(sizes) == 0:
        return title, covariate
    (growth, error), mean = growth_with(covariate, sizes), covariate / sizes
    if np.ptp(mean) < 1e-6 * np.abs(mean).max():  # the population itself
        return f"log {title}", np.asarray(np.log(sizes))
    is_total = growth > np.maximum(0.5, 2 * error)
    return (f"{title} per head", mean) if is_total else (title, covariate)
