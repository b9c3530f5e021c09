"""Simulated data that stand in for a census that is not public."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.checks import Seed, generator
from ..simulation.countries import random_country
from .real import catalonia_counties, catalonia_enterprises

# Printed in Longford (2010), §1.1 and §6.
BETWEEN_VARIANCE = 0.0244
RING_COVARIANCES = np.array([0.0109, 0.00458, 0.00201])
OUTLIER, OUTLIER_2001, OUTLIER_1996 = "Pla de l'Estany", 2.18, 3.14
FALL_SINCE_1996 = (0.10, 0.34)

# Not printed, so assumed.
MEAN, WITHIN_VARIANCE, HOUSEHOLDS = 2.75, 1.9, 2_320_000
SINGLE, LOG_ODDS_PER_PERSON, LOG_ODDS_NOISE = 0.21, -1.5, 0.1


def catalonia_households(*, rng: Seed = None) -> pd.DataFrame:
    """A simulated stand-in for the Catalan census behind Longford (2010). It is not real data.

    Each seed gives another country on the real map, with the σ0², γ_h and outlier that the source
    prints. Results differ between them, so report a range over many.

    Parameters
    ----------
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    DataFrame
        Indexed by county: `size` (households), the `mean` and `variance` of household size in
        2001, `mean_1996`, and the proportions of one-person households `single` and `single_1996`.

    Examples
    --------
    The outlier has the smallest households, at the value that the source prints.

    >>> means = sk.datasets.catalonia_households(rng=1)["mean"]
    >>> means.idxmin(), float(means.min().round(2))
    ("Pla de l'Estany", 2.18)
    """
    random, counties = generator(rng), catalonia_counties()
    mean = random_country(
        counties,
        between_variance=BETWEEN_VARIANCE,
        similarity=RING_COVARIANCES / BETWEEN_VARIANCE,
        mean=MEAN,
        fixed={OUTLIER: OUTLIER_2001},
        rng=random,
    )
    enterprises = catalonia_enterprises().set_index("area")["size"].reindex(counties.names)
    frame: pd.DataFrame = (
        (HOUSEHOLDS * enterprises / enterprises.sum()).round().astype(int).to_frame()
    )
    frame["mean"], frame["variance"] = mean, WITHIN_VARIANCE
    frame["mean_1996"] = mean + random.uniform(*FALL_SINCE_1996, len(mean))
    frame.loc[OUTLIER, "mean_1996"] = OUTLIER_1996

    typical = np.log(SINGLE / (1 - SINGLE)) + random.normal(0, LOG_ODDS_NOISE, len(mean))
    for single, size in {"single": "mean", "single_1996": "mean_1996"}.items():
        frame[single] = 1 / (1 + np.exp(-typical - LOG_ODDS_PER_PERSON * (frame[size] - MEAN)))
    frame.attrs["credit"] = "Simulated by saekit to match summaries printed in Longford (2010)"
    return frame
