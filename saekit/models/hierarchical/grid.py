"""Steps 2 and 3: the values that σ0² might have, and how well each one fits the survey."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...auxiliary.regression import LEAST_VARIANCE, Model, WeightedFit, weighted_fit
from ...core.arrays import Floats, Mask, total
from ...core.direct import SIZE_POWERS, log_sizes
from ...safeguards.odd_areas import median_variance

POINTS = 24
REACH = 1e6  # σ0² is sought from a millionth of the middling v_d to a million times the spread
NEGLIGIBLE = 10  # a point whose log-weight is this far below the best one's
MOST_ZOOMS = 12
BLOCK = 60_000  # numbers in one array, so that a batch is worked in the processor's cache


@dataclass(frozen=True)
class Areas:
    """Standardised surveys, as ``(R, 1, 1, D)``. The two spare axes are for a and σ0²."""

    x: Floats  # (D, p)
    y: Floats
    variance: Floats
    sampled: Mask
    log_size: Floats
    powers: Floats

    @classmethod
    def of(cls, model: Model) -> "Areas":
        log_size = log_sizes(model.survey.direct, model.as_given(model.sampled))
        # A few full counts that happen to agree must not pass for proof that σ0² is zero.
        middling = median_variance(model.variance * model.lends)
        exact = model.variance <= middling / REACH
        variance = np.where(exact, np.maximum(middling / 20, LEAST_VARIANCE), model.variance)
        shape = (len(model.y), 1, 1, -1)
        return cls(
            model.x,
            model.y.reshape(shape),
            variance.reshape(shape),
            model.sampled.reshape(shape),
            log_size.reshape(shape),
            SIZE_POWERS if log_size.any() else SIZE_POWERS[:1],
        )

    def __getitem__(self, surveys: Any) -> "Areas":
        by_survey = ("y", "variance", "sampled", "log_size")
        return replace(self, **{name: getattr(self, name)[surveys] for name in by_survey})


@dataclass(frozen=True)
class Grid:
    """A Fay–Herriot fit at every point of a grid. Arrays are ``(R, powers, points, D or 1)``."""

    points: Floats  # σ0²
    between: Floats  # σ_d²
    fit: WeightedFit
    log_weight: Floats

    @classmethod
    def at(cls, areas: Areas, points: Floats) -> "Grid":
        # σ_d² = σ0² (N_d / N̄)^(−a): small areas may differ more than large ones.
        between = points * np.exp(-areas.powers[:, None, None] * areas.log_size)
        fit = weighted_fit(areas.x, areas.y, areas.sampled / (areas.variance + between))

        # The prior on σ0² is flat. Points are evenly spaced in logs, so each stands for a stretch
        # in proportion to itself.
        log_weight = fit.log_likelihood(restricted=True)[..., None] + np.log(points)
        return cls(points, between, fit, log_weight)


def grids(areas: Areas) -> Iterator[tuple[slice, Grid]]:
    """A batch's surveys, a few at a time, each with a grid that spans its plausible σ0²."""
    step = max(1, BLOCK // (len(areas.powers) * POINTS * len(areas.x)))
    low, high = _limits(areas)
    for first in range(0, len(areas.y), step):
        some = slice(first, first + step)
        yield some, _zoomed_in(areas[some], low[some], high[some])


def _limits(areas: Areas) -> tuple[Floats, Floats]:
    """The least and the greatest log σ0² to consider."""
    middling = median_variance(areas.variance * areas.sampled)
    y = areas.sampled * (areas.y - total(areas.sampled * areas.y) / total(areas.sampled))
    spread = middling + total(y**2) / total(areas.sampled)
    return np.log(middling / REACH), np.log(spread * REACH)


def _zoomed_in(areas: Areas, least: Floats, greatest: Floats) -> Grid:
    """No fixed grid would do: many areas make the peak narrow, and a wild one moves it far."""
    place = np.linspace(0, 1, POINTS)[:, None]
    low, high = least, greatest
    rough = replace(areas, powers=areas.powers.mean(keepdims=True))  # for a quick first look
    for zoom in range(MOST_ZOOMS):
        logs = low + (high - low) * place
        grid = Grid.at(areas if zoom else rough, np.exp(logs))

        # Keep the points that count, for the weights or for the mean of σ0², and one more.
        height = grid.log_weight.max(axis=1, keepdims=True)
        drop = np.minimum(*(h.max(axis=2, keepdims=True) - h for h in (height, height + logs)))
        kept, step = np.where(drop < NEGLIGIBLE, logs, np.nan), (high - low) / (POINTS - 1)
        # If an end of the grid still counts for much, look well beyond it.
        below = (drop[:, :, :1] < NEGLIGIBLE - 2) & (low > least)
        above = (drop[:, :, -1:] < NEGLIGIBLE - 2) & (high < greatest)
        first = np.fmin.reduce(kept, axis=2, keepdims=True) - step * np.where(below, POINTS / 2, 1)
        last = np.fmax.reduce(kept, axis=2, keepdims=True) + step * np.where(above, POINTS / 2, 1)

        settled = (zoom > 0) & ~below & ~above & (last - first > (high - low) / 2)
        if settled.all():
            break
        low = np.where(settled, low, np.maximum(first, least))
        high = np.where(settled, high, np.minimum(last, greatest))
    return grid
