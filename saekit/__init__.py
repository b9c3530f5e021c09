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
from .estimators.fay_herriot import fay_herriot
from .estimators.model_estimates import ModelEstimates
from .estimators.national_mean import NationalMean, national_mean
from .estimators.reported_mse import ReportedMse, reported_mse
from .estimators.ring_composite import ideal_ring_composite, ring_composite
from .estimators.ring_estimates import RingEstimates
from .estimators.similarity import Similarity, estimate_similarity, true_similarity
from .estimators.spatial_eblup import spatial_eblup
from .geography.geography import Geography
from .records.direct import DirectEstimates
from .records.estimates import Estimates
from .simulation.comparison import Comparison, compare
from .simulation.countries import correlated_with, random_country
from .simulation.engine import simulate
from .simulation.finite import FinitePopulation
from .simulation.parametric import BinaryPopulation, NormalPopulation, SkewedPopulation
from .simulation.population import Population
from .simulation.study import Study

__version__ = "0.1.0"

__all__ = [
    "BinaryPopulation",
    "Comparison",
    "CompositeEstimates",
    "Curve",
    "DegenerateDataWarning",
    "DirectEstimates",
    "Estimates",
    "FinitePopulation",
    "Geography",
    "InputError",
    "ModelEstimates",
    "NationalMean",
    "NormalPopulation",
    "Population",
    "ReportedMse",
    "RingEstimates",
    "Similarity",
    "SkewedPopulation",
    "Study",
    "between_variance",
    "compare",
    "composite",
    "correlated_with",
    "datasets",
    "direct_only",
    "estimate_similarity",
    "fay_herriot",
    "ideal_composite",
    "ideal_ring_composite",
    "mse_curve",
    "national_mean",
    "optimal_weight",
    "random_country",
    "reported_mse",
    "ring_composite",
    "simulate",
    "spatial_eblup",
    "true_similarity",
]
