"""Composite small-area estimation, written to be read.

The names below are the public interface; the modules behind them may move. Explorers are in
`saekit.widgets`, which this package does not import.
"""

from . import datasets
from .errors import DegenerateDataWarning, InputError
from .estimators.composite import (
    CompositeEstimates,
    between_variance,
    composite,
    direct_only,
    ideal_composite,
)
from .estimators.curve import Curve, mse_curve, optimal_weight
from .records.direct import DirectEstimates
from .records.estimates import Estimates
from .simulation.countries import random_country
from .simulation.engine import simulate
from .simulation.finite import FinitePopulation
from .simulation.parametric import BinaryPopulation, NormalPopulation, SkewedPopulation
from .simulation.population import Population
from .simulation.study import Study

__version__ = "0.1.0"

__all__ = [
    "BinaryPopulation",
    "CompositeEstimates",
    "Curve",
    "DegenerateDataWarning",
    "DirectEstimates",
    "Estimates",
    "FinitePopulation",
    "InputError",
    "NormalPopulation",
    "Population",
    "SkewedPopulation",
    "Study",
    "between_variance",
    "composite",
    "datasets",
    "direct_only",
    "ideal_composite",
    "mse_curve",
    "optimal_weight",
    "random_country",
    "simulate",
]
