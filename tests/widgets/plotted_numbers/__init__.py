"""For each explorer, a check that the plotted numbers are the core's, and that `.code` gives them.

test_tour.py makes it in every state on the tour.
"""

from . import intervals, models, own_data, policy, similarity, survey, two_way

CHECKS = {
    "OneTown": two_way.one_town,
    "MseCurve": two_way.mse_curve,
    "Weights": two_way.weights,
    "MiniSimulation": two_way.mini_simulation,
    "SquaredBias": two_way.squared_bias,
    "SmallSamples": two_way.small_samples,
    "Rings": similarity.rings,
    "SpatialStudy": similarity.spatial_study,
    "Auxiliary": similarity.auxiliary,
    "ReportedError": similarity.reported_error,
    "Intervals": intervals.intervals,
    "DirectAndSynthetic": survey.direct_and_synthetic,
    "CompositeRules": survey.composite_rules,
    "Rates": models.rates,
    "UnitLevel": models.unit_level,
    "ModelBuilder": models.model_builder,
    "Allocation": survey.allocation,
    "Policy": policy.policy,
    "PolicyStudy": policy.policy_study,
    "Workbench": own_data.workbench,
}
