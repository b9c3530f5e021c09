"""Countries that could have given the data in hand."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from ..auxiliary.regression import weighted_fit
from ..core.arrays import Floats, ratio
from ..core.direct import DirectEstimates, log_sizes, sampling_of
from ..core.errors import InputError
from ..core.notes import collecting
from ..models.hierarchical.composite import hierarchical_composite
from ..models.hierarchical.skewness import skewed_quantile
from ..models.hierarchical.variances import line_through, shrunk_variances
from ..models.rates.composite import prepared_rates
from ..models.rates.grid import Cases, grids
from ..safeguards.prepared import Prepared
from ..simulation.countries import nudged
from .surveys import Surveys, binomial_surveys, normal_surveys, skewed_surveys

Drawn: TypeAlias = tuple[Floats, float, Surveys]  # true values, their similarity, and their surveys

SPREADS_TRIED = 200
AREAS_FOR_A_TREND = 10
SIMILARITIES = np.linspace(-0.2, 0.8, 101)


def plausible_means(
    survey: Prepared,
    known: bool,
    design: Floats,
    neighbours: csr_array | None,
    quantiles: Floats,
    rng: np.random.Generator,
) -> Iterator[Drawn]:
    """Draw σ0², then true values near the data, and give neighbours a likeness that fits.

    The true values are a regression on `design`, ``(D, K)``, plus deviations. Drawing those given
    the data keeps a real outlier in the rehearsal. `known` says that the variances are.
    """
    direct, sampled = survey.direct, ~survey.direct.unsampled
    y, x = direct.estimate[sampled], design[sampled]
    freedom = None if known else sampling_of(direct).freedom()
    shrunk = shrunk_variances(survey)
    skewed = bool(shrunk.levels.power > 0)
    draw_variances = _variance_model(direct, survey.variance, freedom)
    if freedom is None and not known and (skewed or direct.size is not None):
        # With no n, the variances are as noisy as their scatter suggests.
        level_free = np.nan_to_num(direct.variance) / shrunk.levels.at(direct.estimate)
        freedom = line_through(direct, level_free, level_free > 0)[2].clip(1, 1e6)
        draw_variances = _variance_model(direct, shrunk.for_errors, None)
    with collecting():
        model = hierarchical_composite(direct, design[:, 1:], per=1)
    for quantile in quantiles:
        variance = shrunk.for_weights if skewed else draw_variances(rng)
        # Small areas may differ more than large ones, by as much as the data suggest.
        power = rng.choice(model.powers, p=model.power_weights) if len(model.powers) > 1 else 0
        shape = np.exp(-power * log_sizes(direct, sampled))
        typical = _between_variance(y, variance[sampled], x, shape[sampled], quantile)
        between = typical * shape
        precision = 1 / (variance + between)[sampled]
        fit = weighted_fit(x, y, precision)
        beta = rng.multivariate_normal(fit.beta, fit.covariance, method="eigh")

        residual, weight = np.zeros((2, len(sampled)))
        residual[sampled], weight[sampled] = y - x @ beta, precision
        keep = between * weight  # 1 − b
        centre, sd = design @ beta + keep * residual, np.sqrt(between * (1 - keep).clip(min=0))
        sd *= np.sqrt(shrunk.scale_for(centre, sd))
        z = skewed_quantile(rng.standard_normal(len(sampled)), shrunk.levels.variation(centre, sd))
        truth, similarity = _with_similarity(
            centre + sd * z, design @ beta, residual, weight, typical, neighbours, rng
        )
        if skewed:
            truth = shrunk.levels.origin + shrunk.levels.height(truth)
            variance = shrunk.for_errors * shrunk.scale_at(truth)
            variation = shrunk.levels.variation(truth, np.sqrt(variance))
            yield truth, similarity, skewed_surveys(truth, variance, variation, freedom, rng)
        else:
            yield truth, similarity, normal_surveys(truth, variance, freedom, rng)


def plausible_rates(
    rates: DirectEstimates,
    known: bool,
    design: Floats,
    neighbours: csr_array | None,
    quantiles: Floats,
    rng: np.random.Generator,
) -> Iterator[Drawn]:
    """The same for rates, whose true values are betas, and whose errors are binomial."""
    counts = prepared_rates(rates, 1)[1]
    ((_, grid),) = grids(Cases.of(rates, counts, design))
    chance = np.exp(grid.log_weight - grid.log_weight.max())[0, :, :, 0]
    n = counts.n.round().clip(min=1)
    units = np.where(counts.seen == 1, n, np.maximum((counts.n + counts.unseen).round(), n))
    for quantile in quantiles:
        point = int(np.searchsorted(chance.sum(axis=0).cumsum(), quantile * chance.sum()))
        at = 0, rng.choice(len(chance), p=chance[:, point] / chance[:, point].sum()), point
        M, mu = grid.M[at], grid.mu[at]
        shift = np.exp(np.sqrt(grid.mu_variance[at]) / (mu * (1 - mu)) * rng.standard_normal())
        mu = np.broadcast_to(mu * shift / (1 - mu + mu * shift), n.shape)

        cases = counts.n * counts.rate
        rate = rng.beta(cases + M * mu, counts.n - cases + M * (1 - mu))
        between = float(np.mean(mu * (1 - mu) / (M + 1)))
        weight = ratio(counts.n, counts.n * between + mu * (1 - mu))
        rate, similarity = _with_similarity(
            rate, mu, counts.rate - mu, weight, between, neighbours, rng
        )
        # Of a finite area, only the units that were not seen are in doubt.
        rate, finite = rate.clip(0, 1), units < 1e9
        unseen = rng.binomial(np.where(finite, units - n, 0).astype(np.int64), rate)
        truth = np.where(finite, ((n * counts.rate).round() + unseen) / units, rate)
        yield truth, similarity, binomial_surveys(truth, n, units, rates.freedom, known, rng)


def _variance_model(
    direct: DirectEstimates, variance: Floats, freedom: Floats | None
) -> Callable[[np.random.Generator], Floats]:
    """How to draw true variances, between each area's estimated one and a trend in n_d.

    Small areas are often more uniform than large ones. One pooled variance would overstate their
    noise, and with it the gain. The trend counts for more, the less the areas stray from it beyond
    chance (Smyth 2004, Statistical Applications in Genetics and Molecular Biology 3).
    """
    if freedom is None:
        return lambda rng: variance
    from scipy.special import digamma, polygamma  # slow to import

    per_unit, own = sampling_of(direct).per_unit_variance(), (freedom > 0) & (direct.variance > 0)
    own &= per_unit > 0
    if own.sum() < 2:
        return lambda rng: variance
    half, unit = freedom[own] / 2, variance[own] / per_unit[own]
    log_n = np.log1p(freedom).clip(*np.log1p([freedom[own].min(), freedom[own].max()]))
    sloped = own.sum() >= AREAS_FOR_A_TREND and np.ptp(log_n) > 0.5
    terms = np.vander(log_n - log_n[own].mean(), 1 + int(sloped))
    x, logs = terms[own], np.log(unit) - digamma(half) + np.log(half)
    chance, stray = polygamma(1, half), 0.1
    for _ in range(5):
        weight = 1 / (chance + stray)
        line = np.linalg.solve(x.T * weight @ x, x.T @ (weight * logs))
        stray = max(np.average((logs - x @ line) ** 2 - chance, weights=weight**2), 0.02)

    # Logarithms of variances from two or three units are wild, so the last steps do without them.
    weight = 1 / (1 / half + stray)
    covariance = np.linalg.inv(x.T * weight @ x)
    for _ in range(10):
        line += np.clip(covariance @ x.T @ (weight * (unit / np.exp(x @ line) - 1)), -0.5, 0.5)
    prior, own_freedom = 2 + 2 / stray, own * freedom

    def draw(rng: np.random.Generator) -> Floats:
        trend = np.exp(terms @ rng.multivariate_normal(line, covariance, method="cholesky"))
        squares = (prior - 2) * trend * per_unit + own_freedom * variance
        return np.where(variance > 0, squares / rng.chisquare(prior + own_freedom), variance)

    return draw


def _between_variance(y: Floats, v: Floats, x: Floats, shape: Floats, quantile: float) -> float:
    """A quantile of σ0², from the restricted likelihood and a flat prior on σ0."""

    def likelihood(spreads: Floats) -> Floats:
        height = weighted_fit(x, y, 1 / (v + spreads[:, None] ** 2 * shape)).log_likelihood(
            restricted=True
        )
        return np.asarray(np.exp(height - height.max()))

    y = y - y.mean()
    edges = np.linspace(0, 4 * np.sqrt(y.var() + np.median(v[v > 0])), SPREADS_TRIED // 4)
    likely = np.flatnonzero(likelihood((edges[1:] + edges[:-1]) / 2) > 1e-6)
    low, high = edges[max(likely[0] - 1, 0)], edges[min(likely[-1] + 2, len(edges) - 1)]
    edges = np.linspace(low, high, SPREADS_TRIED)
    mass = np.append(0, np.cumsum(likelihood((edges[1:] + edges[:-1]) / 2)))
    return float(np.interp(quantile * mass[-1], mass, edges) ** 2)


def _with_similarity(
    truth: Floats,
    fitted: Floats,
    residual: Floats,
    weight: Floats,
    between: float,
    neighbours: csr_array | None,
    rng: np.random.Generator,
) -> tuple[Floats, float]:
    """The true values, made as alike among neighbours as the `residual`s suggest."""
    if neighbours is None:
        return truth, np.nan
    wanted = _similarity(residual, weight, between, neighbours, rng)
    deviation, similarity = _made_alike(truth - fitted, neighbours, wanted)
    return fitted + deviation, similarity


def _similarity(
    residual: Floats,
    weight: Floats,
    between: float,
    neighbours: csr_array,
    rng: np.random.Generator,
) -> float:
    """γ_1/σ0², drawn about the weighted average of neighbours' products, with its own error."""
    information = weight @ (neighbours @ weight) / 2
    score = (weight * residual) @ (neighbours @ (weight * residual)) / 2
    gamma = SIMILARITIES * between
    log_likelihood = gamma * score - gamma**2 * information / 2
    chance = np.exp(log_likelihood - log_likelihood.max())
    return float(rng.choice(SIMILARITIES, p=chance / chance.sum()))


def _made_alike(deviation: Floats, neighbours: csr_array, wanted: float) -> tuple[Floats, float]:
    """The nearest pattern with this similarity, or with as much of it as the map allows."""
    centre, spread = deviation.mean(), deviation.std()
    free = np.ones(len(deviation), bool)
    for similarity in (wanted, wanted / 2, 0):
        try:
            pattern = nudged(
                (deviation - centre) / spread, free, [neighbours], np.array([similarity])
            )
        except InputError:
            continue
        return centre + spread * pattern, similarity
    return deviation, np.nan
