"""No one area may decide for all, by being far more precise than the rest or far less.

These safeguards are the kit's own. On an ordinary survey they change nothing. Each takes the
estimates y and variances v, with NaN for an area that has no sample.
"""

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Mask, Scalar, average, dot, filled_out, ratio, total, unless

TOO_NOISY = 100  # times the typical squared gap between areas: a standard error of ten such gaps
NO_INFORMATION = 1000  # the same, for steps that a merely noisy area should stay in
MARKER = 1e6  # times an ordinary variance: so large that it only marks an area as unknown
SET_ASIDE = "too imprecise to lend"
FEW = 3  # areas' worth of shares, as 1/Σ u_d² counts them
NEARLY_ONE = 0.85  # a Σ u_d² that is too concentrated, however few the areas
TINY = 1e-150  # keeps a full count from dividing by zero
MISFIT = 2  # a weight b that is over twice the best one does more harm than good


def informative(y: Floats, v: Floats, limit: float = TOO_NOISY) -> Mask:
    """The sampled areas, less those too noisy to say anything about the others."""
    lends = ~np.isnan(y)
    largest, least = np.fmax.reduce(v, axis=None), np.fmin.reduce(v, axis=None)
    if not largest > limit * least:
        return lends
    # The typical spread is at least the median variance. Most surveys are cleared by counting.
    few_as_large = 2 * np.count_nonzero(v >= largest / limit, axis=-1) <= v.shape[-1]
    unsure = np.asarray(few_as_large | ((v > 0) & (v < largest / MARKER)).any(axis=-1))
    if unsure.any():
        part = v[unsure]
        smallest = np.fmin.reduce(part, axis=-1, keepdims=True)
        unsure[unsure] = (part > np.fmin(limit * median_variance(part), MARKER * smallest)).any(-1)
    if (rows := filled_out(unsure, y.shape[:-1])).any():
        y, v = y[rows], filled_out(v, y.shape)[rows]
        lends[rows] &= ~_markers(y, v) & ~_apart(y, v, limit)
    return lends


def _markers(y: Floats, v: Floats) -> Mask:
    """The areas whose standard error dwarfs the whole range, if they leave two others."""
    whole = (np.fmax.reduce(y, axis=-1) - np.fmin.reduce(y, axis=-1))[..., None]
    marker = v > MARKER * np.maximum(whole**2, np.fmin.reduce(v, axis=-1, keepdims=True))
    return np.asarray(marker & (total(~np.isnan(y) & ~marker) > 1) & (whole > 0))


def _apart(y: Floats, v: Floats, limit: float) -> Mask:
    """The areas whose variance is over `limit` times the spread of all the more precise ones.

    In skewed data, variances rise by steps to a very large one. Such an area is not odd.
    """
    spread, before = typical_spread(y, v), np.zeros(0, bool)
    while not np.array_equal(apart := v > limit * spread, before):
        rest, before = ~np.isnan(y + v) & ~apart, apart
        spread = np.maximum(spread, average((y - average(y, rest, 0)) ** 2 + v, rest, 0))
    return apart


def typical_spread(y: Floats, v: Floats) -> Floats:
    """Roughly v_d + σ0² for a middling area, ``(..., 1)``, whatever a few odd areas do."""
    middling = median_variance(v)
    precise = ~np.isnan(y) & (v <= middling)
    squares = (y - average(y, precise, 0)) ** 2
    # A noisy area still counts by as much of its gap as five standard errors cannot explain.
    unexplained = np.maximum(squares - 25 * v, 0)
    return middling + average(squares, precise, 0) + average(unexplained, unexplained > 0, 0)


def steady_shares(y: Floats, v: Floats, lends: Mask) -> Floats:
    """Shares by 1/(v_d + the typical spread). However precise an area is, it gets no more."""
    precision = np.where(lends, ratio(1, v + typical_spread(y, v), otherwise=1), 0)
    return ratio(precision, total(precision), otherwise=0)


def fair_shares(shares: Floats, y: Floats, v: Floats, lends: Mask, *, fit: bool = True) -> Floats:
    """`shares` as they are, or `steady_shares` in a survey where a few areas have captured them.

    That is where one or two areas hold nearly all, or, with `fit`, where the mean and σ̂0² that
    the shares give are so far from describing the other areas that borrowing would harm them.
    """
    concentration = filled_out(dot(shares, shares), (*y.shape[:-1], 1))
    misfit = _misfits(shares, y, v, lends) if fit else np.zeros(concentration.shape, bool)
    if not (rows := np.asarray((misfit | (concentration > 1 / FEW))[..., 0])).any():
        return shares

    among = _in(rows, lends)
    steady = steady_shares(
        np.where(among, y[rows], np.nan), np.where(among, _in(rows, v), 0), among
    )
    few = concentration[rows] > np.clip(3 * dot(steady, steady), 1 / FEW, NEARLY_ONE)
    if not (captured := misfit[rows] | few).any():
        return shares
    fair = np.broadcast_to(shares, y.shape).copy()
    fair[rows] = np.where(captured, steady, fair[rows])
    return fair


def _misfits(u: Floats, y: Floats, v: Floats, lends: Mask) -> Mask:
    """Whether (θ̂_d − θ̂)² is on average far above what the shares u make it out to be."""
    silent, areas = ~lends, total(lends)
    squares = unless(silent, 0.0, y - dot(u, unless(silent, 0.0, y)))
    squares *= squares
    spread = dot(u, squares)
    too_much = areas * np.maximum(MISFIT, 1 + 3 * np.sqrt(2 / areas.clip(1)))  # and beyond chance
    # Allowing for noise can only clear a survey, so most need no more than this.
    found = dot(squares, np.ones(y.shape[-1])) > too_much * spread
    if (rows := np.asarray(found[..., 0])).any():
        u, v = _in(rows, u), _in(rows, unless(silent, 0.0, v))
        noise = (1 - 2 * u) * v + dot(u * u, v)
        average = dot(u, noise)
        # An area whose variance came out far too small must not look like a misfit by that alone.
        expected = np.maximum(noise, average) + np.maximum(spread[rows] - average, TINY)
        found[rows] = dot(squares[rows], np.reciprocal(expected, out=expected)) > too_much[rows]
    return np.asarray(found)


def _in(surveys: Mask, values: NDArray[Scalar]) -> NDArray[Scalar]:
    """The rows of some surveys. One that all surveys share is not copied for each."""
    if values.size == values.shape[-1]:
        return values.reshape(1, -1)
    return filled_out(values, (*surveys.shape, values.shape[-1]))[surveys]


def median_variance(v: Floats) -> Floats:
    """Among those above zero. A huge one that only marks "no information" is left out."""
    ordered = np.sort(np.where(v > 0, v, np.nan), axis=-1)  # NaN goes last
    third = np.fmax.reduce(ordered[..., :3], axis=-1, keepdims=True)
    middle = np.take_along_axis(
        ordered, np.sum(ordered <= MARKER * third, -1, keepdims=True) // 2, -1
    )
    return np.asarray(np.nan_to_num(middle))
