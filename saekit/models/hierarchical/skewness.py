"""Amounts such as incomes vary more where they are higher. This finds how much more.

Left alone, that does harm. A sample that misses the rich gives a low estimate with a small variance
and is believed, while one that catches them is shrunk, so everything ends too low.
"""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, average, dot, extremes, quantile, ratio, slope, total

STEEPEST = 2  # a standard deviation in proportion to the value
BEYOND_CHANCE = 3  # standard errors of the power
FEWEST_AREAS = 6


@dataclass(frozen=True)
class Levels:
    """The variance of an area's units goes as (θ_d − origin)^power. Each field is ``(..., 1)``."""

    power: Floats  # 0 unless the survey clearly shows otherwise
    origin: Floats  # 0 unless some estimates are negative
    least: Floats  # what stands in for an estimate at the origin
    mean: Floats

    @classmethod
    def fitted(cls, y: Floats, s2: Floats, weight: Floats) -> "Levels":
        """By a line through log s_d² against log θ̂_d. An area with no weight may hold NaN."""
        lowest, used = extremes(y)[0], weight > 0
        below = lowest - (quantile(y, used, 0.5) - lowest) / 3
        origin = np.nan_to_num(np.where(lowest < 0, below, 0))
        height = y - origin
        above = used & (height > 0)
        least = np.nan_to_num(extremes(np.where(above, height, np.nan))[0] / 2, nan=1)

        x, logs = np.log(np.fmax(height, least)), np.log(np.where(used, s2, 1))
        power, share = slope(logs, x, weight), ratio(weight, total(weight), otherwise=0)
        x, logs = x - dot(share, x), logs - dot(share, logs)
        # The power is shrunk toward 0 by its own error, as an area's estimate would be.
        areas = ratio(1, dot(share, share), otherwise=0)
        by_chance = BEYOND_CHANCE**2 * dot(share, (logs - power * x) ** 2) / (areas - 2).clip(0.01)
        power *= 1 - ratio(by_chance, dot(share, (power * x) ** 2), otherwise=1).clip(max=1)
        power = np.where(
            (power > 1e-6) & (total(above) >= FEWEST_AREAS), np.minimum(power, STEEPEST), 0
        )
        return cls(power, origin, least, average(height, above, otherwise=1))

    def height(self, theta: Floats) -> Floats:
        return np.fmax(theta - self.origin, self.least)

    def at(self, theta: Floats) -> Floats:
        """The variance at θ, relative to that at the areas' mean."""
        if not self.power.any():
            return np.broadcast_to(1.0, theta.shape)
        return np.asarray((self.height(theta) / self.mean) ** self.power)

    def variation(self, theta: Floats, sd: Floats) -> Floats:
        """The coefficient of variation of a lognormal error that is as skewed as these are."""
        return np.asarray(np.minimum(self.power / STEEPEST * sd / self.height(theta), 2))


def skewed_quantile(z: Floats | float, variation: Floats) -> Floats:
    """A normal's quantile z as that of a lognormal, in standard deviations from its mean."""
    sd = np.sqrt(np.log1p(variation**2))
    return np.where(variation > 0, ratio(np.expm1(z * sd - sd**2 / 2), variation), z)
