"""The values that the concentration M might have, and how well each one fits the survey."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats, total
from ...core.direct import DirectEstimates, log_sizes
from ...core.matrices import solve
from .counts import Counts

POWERS = np.array([0, 0.5, 1])  # γ, in M_d = M (N_d / N̄)^γ
POINTS = 16
PRIOR_SD = 7, 2.5  # of the intercept and of a standardised slope: weak, but they keep β̂ finite
NEGLIGIBLE = 8  # a point whose log-weight is this far below the best one's
NARROWEST = 1e-5  # a range of √ρ
MOST_STEPS, SETTLED = 40, 1e-3
BLOCK = 60_000  # numbers in one array, so that a batch is worked in the processor's cache


@dataclass(frozen=True)
class Cases:
    """Surveys as ``(R, 1, 1, D)``. The two spare axes are for γ and M."""

    x: Floats  # (D, p)
    rate: Floats
    n: Floats
    log_size: Floats
    powers: Floats

    @classmethod
    def of(cls, rates: DirectEstimates, counts: Counts, x: Floats) -> "Cases":
        log_size = log_sizes(rates, ~rates.unsampled)
        rate, n, log_size = (
            np.broadcast_to(values, rates.estimate.shape).reshape(-1, 1, 1, len(x))
            for values in (counts.rate, np.nan_to_num(counts.n), log_size)
        )
        return cls(x, rate, n, log_size, POWERS if log_size.any() else POWERS[:1])

    def __getitem__(self, surveys: slice) -> "Cases":
        by_survey = ("rate", "n", "log_size")
        return replace(self, **{name: getattr(self, name)[surveys] for name in by_survey})


@dataclass(frozen=True)
class Grid:
    """A fit at every point of a grid. Arrays are ``(R, powers, points, D or 1)``."""

    points: Floats  # M
    M: Floats  # M_d
    mu: Floats
    mu_variance: Floats
    beta: Floats  # (..., p)
    covariance: Floats  # (..., p, p)
    log_likelihood: Floats
    log_weight: Floats

    @classmethod
    def at(cls, cases: Cases, roots: Floats) -> "Grid":
        """`roots` are values of √ρ, where ρ = 1/(M + 1)."""
        from scipy.special import gammaln  # slow to import

        points, n = 1 / roots**2 - 1, cases.n
        M = points * np.exp(cases.powers[:, None, None] * cases.log_size)
        worth = n * (M + 1) / (M + n)
        mu, logit_variance, beta, covariance, evidence = _logistic_fit(cases.x, cases.rate, worth)

        # The beta-binomial likelihood of k_d cases: B(k + Mμ, n − k + M(1 − μ)) / B(Mμ, M(1 − μ)).
        k, yes, no = n * cases.rate, M * mu, M * (1 - mu)
        logs = gammaln(k + yes) - gammaln(yes) + gammaln(n - k + no) - gammaln(no)
        logs += gammaln(M) - gammaln(n + M)
        orders = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)  # of the cases in the sample
        height = total(logs) + total(orders)

        # A prior that is flat in √ρ gives intervals too short for rare events, and one that is flat
        # in ρ gives them too long for areas that are alike. This one lies halfway.
        log_weight = height + evidence + np.log(roots) / 2
        mu_variance = (mu * (1 - mu)) ** 2 * logit_variance
        return cls(points, M, mu, mu_variance, beta, covariance, height, log_weight)


def _logistic_fit(x: Floats, rate: Floats, worth: Floats) -> tuple[Floats, ...]:
    """μ_d, from logit μ_d = x_d′β, where area d is `worth` so many independent interviews.

    Also the variance of each x_d′β̂; β̂ and its covariance; and what integrating over β adds to a
    point's log-weight.
    """
    terms, cases = x.shape[1], worth * rate
    if terms == 1:  # every area has the same μ, so their sums will do
        x, worth, cases = x[:1], worth.sum(-1, keepdims=True), cases.sum(-1, keepdims=True)
    prior = 1 / np.array([PRIOR_SD[0], *[PRIOR_SD[1]] * (terms - 1)]) ** 2
    squares = (x[:, :, None] * x[:, None, :]).reshape(len(x), -1)
    beta = np.zeros((*worth.shape[:-1], terms))
    beta[..., 0] = np.log((cases.sum(-1) + 0.5) / ((worth - cases).sum(-1) + 0.5))
    for _ in range(MOST_STEPS):  # Fisher scoring
        mu = 1 / (1 + np.exp(-(beta @ x.T).clip(-30, 30)))
        information = ((worth * mu * (1 - mu)) @ squares).reshape(*beta.shape, terms) + np.diag(
            prior
        )
        score = (cases - worth * mu) @ x - prior * beta
        step = solve(information, score[..., None])[..., 0]
        if not (moving := np.sum(step * score, axis=-1, keepdims=True) > SETTLED**2).any():
            break
        beta += moving * step / np.abs(step).max(axis=-1, keepdims=True).clip(min=1)
    covariance = solve(information, np.broadcast_to(np.eye(terms), information.shape))
    evidence = -(np.linalg.slogdet(information)[1] + beta**2 @ prior) / 2
    logit_variance = covariance.reshape(*beta.shape[:-1], -1) @ squares.T
    return mu, logit_variance, beta, covariance, evidence[..., None]


def grids(cases: Cases) -> Iterator[tuple[slice, Grid]]:
    """A batch's surveys, a few at a time, each with a grid that spans its plausible M."""
    step = max(1, BLOCK // (len(cases.powers) * POINTS * len(cases.x)))
    for first in range(0, len(cases.n), step):
        some = slice(first, first + step)
        yield some, _zoomed_in(cases[some])


def _zoomed_in(cases: Cases) -> Grid:
    """√ρ lies within 0 to 1, but many areas, or a rare event, leave it only a sliver of that."""
    middles = (np.arange(POINTS)[:, None] + 0.5) / POINTS
    low, high = np.zeros((len(cases.n), 1, 1, 1)), np.ones((len(cases.n), 1, 1, 1))
    rough = replace(cases, powers=cases.powers.mean(keepdims=True))  # for quick first looks
    for looking in (rough, cases):
        for _ in range(MOST_STEPS):
            roots, step = low + (high - low) * middles, (high - low) / POINTS
            grid = Grid.at(looking, roots)

            # Keep the points that count, and one more. If an end counts for much, look beyond it.
            height = grid.log_weight.max(axis=1, keepdims=True)
            drop = height.max(axis=2, keepdims=True) - height
            kept = np.where(drop < NEGLIGIBLE, roots, np.nan)
            below = (drop[:, :, :1] < NEGLIGIBLE - 3) & (low > 0)
            above = (drop[:, :, -1:] < NEGLIGIBLE - 3) & (high < 1)
            first = np.fmin.reduce(kept, axis=2, keepdims=True) - step * np.where(
                below, POINTS / 2, 1
            )
            last = np.fmax.reduce(kept, axis=2, keepdims=True) + step * np.where(
                above, POINTS / 2, 1
            )
            first, last = first.clip(min=0), last.clip(max=1)

            fills = (last - first > (high - low) * 0.4) | (high - low < NARROWEST)
            if (settled := ~below & ~above & fills).all():
                break
            low, high = np.where(settled, low, first), np.where(settled, high, last)
    return grid
