"""Countries that could have given the data in hand."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array

from ...errors import InputError
from ...models.regression import weighted_fit
from ...records.arrays import Floats
from ...records.direct import DirectEstimates, sampling_of
from ...simulation.countries import nudged
from .country import Country

SPREADS_TRIED = 200
AREAS_FOR_A_TREND = 10
SIMILARITIES = np.linspace(-0.2, 0.8, 101)


def plausible_countries(
    direct: DirectEstimates,
    variance: Floats,
    freedom: Floats | None,
    design: Floats,
    neighbours: csr_array | None,
    count: int,
    rng: np.random.Generator,
) -> Iterator[Country]:
    """Draw σ0², then true values near the data, and give neighbours a likeness that fits.

    The true values are a regression on `design`, ``(D, K)``, plus deviations. Drawing those given
    the data keeps a real outlier in the rehearsal. `freedom` is that of estimated variances.
    """
    sampled = ~direct.unsampled
    y, x = direct.estimate[sampled], design[sampled]
    draw_variances = _variance_model(direct, variance, freedom)
    # Strata of a distribution give a steadier range than as many free draws would.
    for quantile in (np.arange(count) + 0.5) / count:
        true_variance = draw_variances(rng)
        v = true_variance[sampled]
        between = _between_variance(y, v, x, quantile)
        precision = 1 / (v + between)
        fit = weighted_fit(x, y, precision)
        beta = rng.multivariate_normal(fit.beta, fit.covariance, method="eigh")

        residual, weight = np.zeros((2, len(sampled)))
        residual[sampled], weight[sampled] = y - x @ beta, precision
        keep = between * weight  # 1 − b
        noise = np.sqrt(between * (1 - keep).clip(min=0)) * rng.standard_normal(len(sampled))
        deviation, similarity = keep * residual + noise, np.nan
        if neighbours is not None:
            wanted = _similarity(residual, weight, between, neighbours, rng)
            deviation, similarity = _made_alike(deviation, neighbours, wanted)
        yield Country(design @ beta + deviation, true_variance, similarity, direct, freedom, rng)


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


def _between_variance(y: Floats, v: Floats, x: Floats, quantile: float) -> float:
    """A quantile of σ0², from the restricted likelihood and a flat prior on σ0."""

    def likelihood(spreads: Floats) -> Floats:
        height = weighted_fit(x, y, 1 / (v + spreads[:, None] ** 2)).log_likelihood(restricted=True)
        return np.asarray(np.exp(height - height.max()))

    y = y - y.mean()
    edges = np.linspace(0, 4 * np.sqrt(y.var() + np.median(v[v > 0])), SPREADS_TRIED // 4)
    likely = np.flatnonzero(likelihood((edges[1:] + edges[:-1]) / 2) > 1e-6)
    low, high = edges[max(likely[0] - 1, 0)], edges[min(likely[-1] + 2, len(edges) - 1)]
    edges = np.linspace(low, high, SPREADS_TRIED)
    mass = np.append(0, np.cumsum(likelihood((edges[1:] + edges[:-1]) / 2)))
    return float(np.interp(quantile * mass[-1], mass, edges) ** 2)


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
