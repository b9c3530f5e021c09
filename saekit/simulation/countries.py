"""Made-up countries: true area means with a chosen spread."""

import numpy as np

from ..records.arrays import Floats
from ..records.checks import number, whole_number
from .design import Seed, generator


def random_country(
    areas: int, *, between_variance: float, mean: float = 0.0, rng: Seed = None
) -> Floats:
    """True means θ_d, drawn from a bell curve and scaled to exactly this mean and σ0² (lesson 5).

    Examples
    --------
    >>> float(random_country(20, between_variance=4, rng=1).var().round(9))
    4.0
    """
    spread = np.sqrt(number(between_variance, "between_variance", low=0))
    pattern = generator(rng).standard_normal(whole_number(areas, "areas", least=2))
    truth: Floats = number(mean, "mean") + spread * (pattern - pattern.mean()) / pattern.std()
    return truth
