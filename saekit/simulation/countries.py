"""Made-up countries: true area means with a chosen spread and a chosen likeness of neighbours."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, csr_array, diags_array, eye_array

from ..core.arrays import Floats
from ..core.checks import Seed, as_numbers, finite, generator, number, whole_number
from ..core.errors import InputError
from ..core.names import position_of
from ..geography.geography import Geography, rings_for


def random_country(
    areas: int | Geography,
    *,
    between_variance: float,
    similarity: ArrayLike | None = None,
    mean: float = 0.0,
    fixed: Mapping[str, float] | None = None,
    rng: Seed = None,
) -> Floats:
    """True means θ_d, drawn at random and nudged to exactly this mean, σ0² and similarity.

    Parameters
    ----------
    areas
        How many areas there are, or a map of them.
    between_variance, mean
        σ0² and the mean of the true values. Every area counts equally, and the divisor is D.
    similarity
        γ_1/σ0², the correlation of neighbours; or a list for rings 1, 2, …. By default it is left
        to chance, which puts it near 0. One seed gives a like pattern at every similarity.
    fixed
        Areas whose values are given, such as an outlier. They count toward the totals.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    array
        One true value for each area, in the map's order.

    References
    ----------
    Lessons 3 and 5 use such countries. Lesson 6 explains γ_h, which is from Longford (2010).

    Examples
    --------
    >>> truth = sk.random_country(20, between_variance=4, mean=10)
    >>> float(truth.mean().round(9)), float(truth.var().round(9))
    (10.0, 4.0)
    """
    geography = areas if isinstance(areas, Geography) else None
    count = whole_number(len(areas) if isinstance(areas, Geography) else areas, "areas", least=2)
    spread, centre = np.sqrt(number(between_variance, "between_variance", 0)), number(mean, "mean")
    pattern = _standardised(generator(rng).standard_normal(count))

    wanted = finite(
        as_numbers([] if similarity is None else similarity, "similarity"), "similarity"
    )
    wanted = wanted.ravel()
    if wanted.size and geography is None:
        raise InputError(
            "similarity needs a map: pass a Geography in place of the number of areas."
        )
    rings = rings_for(geography, wanted.size + 1, None, count).inner[1:]
    if not all(ring.nnz for ring in rings):
        raise InputError(f"No two areas of this map are {len(rings)} rings apart.")
    if rings:
        pattern = _smoothed(pattern, rings[0], wanted[0])

    free = np.ones(count, bool)
    for area, value in ({} if fixed is None else fixed).items():
        place = position_of(area, None if geography is None else geography.names, count)
        if not spread:
            raise InputError("With between_variance=0, no area can be fixed at a value of its own.")
        pattern[place], free[place] = (number(value, f"fixed[{area!r}]") - centre) / spread, False
    truth: Floats = centre + spread * nudged(pattern, free, rings, wanted)
    return truth


def correlated_with(truth: ArrayLike, *, correlation: float, rng: Seed = None) -> Floats:
    """Another variable with the same mean and spread as `truth`, and exactly this correlation.

    Parameters
    ----------
    truth
        The areas' true values: three or more, and not all the same.
    correlation
        From −1 to 1.
    rng
        A seed or a NumPy Generator. It must not be the seed that made `truth`.

    Returns
    -------
    array
        One value for each area, to try as an auxiliary variable.

    References
    ----------
    Lesson 8 shows what an auxiliary variable is worth.

    Examples
    --------
    >>> truth = [1, 2, 3, 4, 5]
    >>> auxiliary = sk.correlated_with(truth, correlation=0.8, rng=1)
    >>> float(auxiliary.mean().round(9)), float(np.corrcoef(truth, auxiliary)[0, 1].round(9))
    (3.0, 0.8)
    """
    values = finite(as_numbers(truth, "truth"), "truth")
    if values.ndim != 1 or values.size < 3 or np.ptp(values) == 0:
        raise InputError("truth must list three or more values that are not all the same.")
    signal, noise = _standardised(values), generator(rng).standard_normal(values.size)
    unrelated = noise - signal * np.mean(signal * noise)
    if unrelated.std() < 1e-6:
        raise InputError("This seed made the truth itself. Use another one.")
    rho = number(correlation, "correlation", -1, 1)
    mixed = rho * signal + np.sqrt(1 - rho**2) * _standardised(unrelated)
    return np.asarray(values.mean() + values.std() * mixed)


def _standardised(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / values.std())


def _roughness(pattern: Floats, ring: csr_array) -> tuple[float, Floats]:
    """Half the mean squared difference across a ring's pairs, σ0² − γ_h, and its gradient."""
    pull = (np.diff(ring.indptr) * pattern - ring @ pattern) / ring.nnz
    return float(pattern @ pull), 2 * pull


def _smoothed(noise: Floats, neighbours: csr_array, wanted: float) -> Floats:
    """Let each area lean on its neighbours' average, just hard enough to reach the similarity."""
    from scipy.optimize import brentq  # both are slow to import
    from scipy.sparse.linalg import spsolve

    average = diags_array(1 / np.maximum(np.diff(neighbours.indptr), 1)) @ neighbours

    def field(lean: float) -> Floats:
        return _standardised(spsolve(csc_array(eye_array(len(noise)) - lean * average), noise))

    def excess(lean: float) -> float:
        return 1 - _roughness(field(lean), neighbours)[0] - wanted

    if excess(-0.99) * excess(0.99) > 0:
        return field(0.99 if excess(0.99) < 0 else -0.99)
    return field(brentq(excess, -0.99, 0.99, xtol=1e-4))


def nudged(pattern: Floats, free: np.ndarray, rings: list[csr_array], wanted: Floats) -> Floats:
    """Take the smallest steps that bring the mean to 0, the variance to 1 and each γ_h to order."""
    count = len(pattern)
    for _ in range(200):
        rough = [_roughness(pattern, ring) for ring in rings]
        misses = np.array([pattern.mean(), np.mean(pattern**2) - 1, *(r[0] for r in rough)])
        misses[2:] -= 1 - wanted
        if np.abs(misses).max() < 1e-12:
            return pattern
        slopes = np.array([np.full(count, 1 / count), 2 * pattern / count, *(r[1] for r in rough)])
        step = np.linalg.lstsq(slopes * free, misses)[0]
        pattern = pattern - free * step / max(1, 4 * np.sqrt(np.mean(step**2)))
    raise InputError(
        "No country on this map was found that fits. Ask for a similarity nearer to 0"
        + ("." if free.all() else ", or fix fewer areas, at less extreme values.")
    )
