"""Composite small-area estimation, written to be read.

The names below are the public interface; the modules behind them may move. Explorers are in
`saekit.widgets`, which this package does not import. In the examples, ``sk`` is saekit, ``np`` is
NumPy and ``pd`` is pandas.

Start here
    These twelve do most of the work in lessons 0 to 9.

    `DirectEstimates`      what each area's own sample says
    `mse_curve`            the error of a composite at each weight
    `optimal_weight`       the weight at which it is least
    `composite`            borrow from the nation
    `estimate_similarity`  how alike neighbours are
    `ring_composite`       borrow from neighbours and from auxiliary variables
    `fay_herriot`          the random-effects model, for comparison
    `reported_mse`         error bars for a composite
    `NormalPopulation`     a country whose truth is known
    `simulate`             try estimators on many surveys of it
    `direct_only`          the estimator that borrows nothing, as a yardstick
    `datasets`             real populations and maps

Use your own data
    Read a table or a map, estimate with intervals fit to publish, and rehearse (lessons 9b and 14).

    `read_estimates`, `estimate`, `hierarchical_composite`, `rate_composite`, `rehearse`,
    `read_table`, `read_geography`, `write_estimates`, `Geography`, `smooth_variances`, `benchmark`,
    `moran`, `InputError`, `DegenerateDataWarning`

Borrow in other ways
    Parts and variants of the estimators above (lessons 4 to 9).

    `between_variance`, `national_mean`, `ideal_composite`, `ideal_ring_composite`, `spatial_eblup`

Start from microdata
    Direct and synthetic estimates from weighted records, and their composites (lessons 10 to 11c).

    `Sample`, `horvitz_thompson`, `hajek`, `greg`, `modified_greg`, `overall_mean`,
    `regression_synthetic`, `greg_synthetic`, `plug_in`, `purcell_kish`, `sample_size_dependent`,
    `self_adapting`, `nested_error`, `bootstrap`, `estimate_mse`

Plan a survey
    Share out a sample between the nation's needs and the areas' (lesson 12).

    `allocate`, `frontier`, `smallest_sample`, `classic_composite`, `alternative_composite`

Make decisions
    Estimate for the sake of an action whose two mistakes cost differently (lesson 13).

    `Loss`, `policy_estimate`, `plain_mean_composite`, `decide`, `awards`, `expected_losses`

Run studies
    More populations and countries to simulate, and ways to compare estimators.

    `FinitePopulation`, `BinaryPopulation`, `SkewedPopulation`, `Population`, `random_country`,
    `correlated_with`, `true_similarity`, `compare`, `tournament`

Read a result
    What the functions return. Read their members, and leave building them to the kit.

    `Estimates`, `CompositeEstimates`, `RingEstimates`, `ModelEstimates`, `HierarchicalEstimates`,
    `RateEstimates`, `SurveyComposite`, `PolicyEstimates`, `BenchmarkedEstimates`, `TableEstimates`,
    `SampleEstimates`, `NationalMean`, `Curve`, `Similarity`, `ReportedMse`, `MseEstimates`,
    `Frontier`, `Plan`, `ExpectedLoss`, `Decisions`, `Awards`, `StudyLosses`, `Study`, `Comparison`,
    `Rehearsal`, `NestedEstimates`, `Moran`, `Tournament`
"""

from . import datasets
from .core.direct import DirectEstimates
from .core.errors import DegenerateDataWarning, InputError
from .core.estimates import Estimates, ModelEstimates
from .geography.geography import Geography
from .models.default import estimate
from .models.fay_herriot import fay_herriot
from .models.hierarchical.composite import hierarchical_composite
from .models.hierarchical.result import HierarchicalEstimates
from .models.rates.composite import rate_composite
from .models.rates.result import RateEstimates
from .models.spatial_eblup import spatial_eblup
from .own_data.export import write_estimates
from .planning.allocation import allocate
from .planning.frontier import Frontier, frontier
from .planning.smallest_sample import Plan, smallest_sample
from .policy.decisions import Awards, Decisions, awards, decide
from .policy.loss import ExpectedLoss, Loss
from .policy.plain_mean import plain_mean_composite
from .policy.policy_estimate import PolicyEstimates, policy_estimate
from .publishing.benchmarking import BenchmarkedEstimates, benchmark
from .publishing.moran import Moran, moran
from .publishing.reported_mse import ReportedMse, reported_mse
from .reading.estimates import TableEstimates, read_estimates
from .reading.frames import read_table
from .reading.maps.reading import read_geography
from .rehearsal.findings import Rehearsal
from .rehearsal.rehearse import rehearse
from .safeguards.smoothing import smooth_variances
from .simulation.comparison import Comparison, compare
from .simulation.countries import correlated_with, random_country
from .simulation.distributions import BinaryPopulation, NormalPopulation, SkewedPopulation
from .simulation.expected_losses import StudyLosses, expected_losses
from .simulation.finite_population import FinitePopulation
from .simulation.population import Population
from .simulation.simulate import simulate
from .simulation.study import Study
from .spatial.national_mean import NationalMean, national_mean
from .spatial.ring_composite import ideal_ring_composite, ring_composite
from .spatial.ring_estimates import RingEstimates
from .spatial.similarity import Similarity, estimate_similarity, true_similarity
from .survey.bootstrap import bootstrap
from .survey.composites import (
    SurveyComposite,
    plug_in,
    purcell_kish,
    sample_size_dependent,
    self_adapting,
)
from .survey.direct import SampleEstimates, greg, hajek, horvitz_thompson, modified_greg
from .survey.estimated_mse import MseEstimates, estimate_mse
from .survey.nested_error import NestedEstimates, nested_error
from .survey.sample import Sample
from .survey.synthetic import greg_synthetic, overall_mean, regression_synthetic
from .tournaments.run import tournament
from .tournaments.standings import Tournament
from .two_way.classic import alternative_composite, classic_composite
from .two_way.composite import (
    CompositeEstimates,
    between_variance,
    composite,
    direct_only,
    ideal_composite,
)
from .two_way.mse_curve import Curve, mse_curve, optimal_weight

__version__ = "0.2.0"

__all__ = [
    "Awards",
    "BenchmarkedEstimates",
    "BinaryPopulation",
    "Comparison",
    "CompositeEstimates",
    "Curve",
    "Decisions",
    "DegenerateDataWarning",
    "DirectEstimates",
    "Estimates",
    "ExpectedLoss",
    "FinitePopulation",
    "Frontier",
    "Geography",
    "HierarchicalEstimates",
    "InputError",
    "Loss",
    "ModelEstimates",
    "Moran",
    "MseEstimates",
    "NationalMean",
    "NestedEstimates",
    "NormalPopulation",
    "Plan",
    "PolicyEstimates",
    "Population",
    "RateEstimates",
    "Rehearsal",
    "ReportedMse",
    "RingEstimates",
    "Sample",
    "SampleEstimates",
    "Similarity",
    "SkewedPopulation",
    "Study",
    "StudyLosses",
    "SurveyComposite",
    "TableEstimates",
    "Tournament",
    "allocate",
    "alternative_composite",
    "awards",
    "benchmark",
    "between_variance",
    "bootstrap",
    "classic_composite",
    "compare",
    "composite",
    "correlated_with",
    "datasets",
    "decide",
    "direct_only",
    "estimate",
    "estimate_mse",
    "estimate_similarity",
    "expected_losses",
    "fay_herriot",
    "frontier",
    "greg",
    "greg_synthetic",
    "hajek",
    "hierarchical_composite",
    "horvitz_thompson",
    "ideal_composite",
    "ideal_ring_composite",
    "modified_greg",
    "moran",
    "mse_curve",
    "national_mean",
    "nested_error",
    "optimal_weight",
    "overall_mean",
    "plain_mean_composite",
    "plug_in",
    "policy_estimate",
    "purcell_kish",
    "random_country",
    "rate_composite",
    "read_estimates",
    "read_geography",
    "read_table",
    "regression_synthetic",
    "rehearse",
    "reported_mse",
    "ring_composite",
    "sample_size_dependent",
    "self_adapting",
    "simulate",
    "smallest_sample",
    "smooth_variances",
    "spatial_eblup",
    "tournament",
    "true_similarity",
    "write_estimates",
]
