"""What a reader of some estimates should be told, in plain words."""

import numpy as np

from ...hierarchical.estimates import HierarchicalEstimates
from ...policy.estimator import PolicyEstimates
from ...records.arrays import Floats
from ...records.direct import sampling_of
from ...records.estimates import Estimates
from ...records.names import areas_where

FEW_AREAS, TINY_SAMPLE, FAR, NEARLY_ALL = 10, 5, 2.0, 0.95
CLOSELY = 0.8  # a correlation


def _errors_follow_values(result: Estimates) -> float:
    """The correlation of the direct estimates with their standard errors, or 0 if there is none."""
    known = result.direct.variance > 0
    both = np.array([result.direct.estimate[known], result.direct.standard_error[known]])
    return float(np.corrcoef(both)[0, 1]) if known.sum() > 2 and np.ptp(both, axis=1).all() else 0


def _on_reported_errors(method: str) -> list[str]:
    averages = (
        "The reported errors are averages over areas like these. For an area that is unlike the "
        "rest, the real error is larger."
    )
    if method == "policy":
        return [averages]
    fault = "can be far too high or too low" if method == "classic" else "tend to run low"
    return [
        averages,
        f"This method's errors {fault}. To publish intervals, use the hierarchical method.",
    ]


def _on_intervals(result: HierarchicalEstimates) -> list[str]:
    direct, names = result.direct, result.names
    said = [
        "The interval from low to high should hold the truth for 95% of areas like these. It "
        "misses more often for an area that is unlike the rest.",
        "The interval from each_low to each_high should hold it in 95% of surveys for each area "
        "by itself, however unusual. Both kinds can fall short if the units are very skewed.",
    ]
    if direct.unsampled.any():
        said.append(
            "An each-area interval needs a sample, so there is none for "
            f"{areas_where(direct.unsampled, names)}."
        )
    if np.isfinite(result.freedom).any():
        said.append(
            "The variances are shrunk too, since one from a small sample can be far too low. So "
            "rmse can exceed direct_se, which is as you gave it."
        )
    elif direct.n is None:
        said.append(
            "With no sample sizes, the variances are taken as known. If they come from small "
            "samples, give the sizes, or the intervals will be too narrow."
        )
    if sampling_of(direct).lies_within(1).all():
        ends = result.to_frame()[["low", "high", "each_low", "each_high"]].to_numpy()
        if (outside := np.asarray(((ends < 0) | (ends > 1)).any(axis=1))).any():
            said.append(
                "The values look like proportions, but an interval leaves 0 to 1 in "
                f"{areas_where(outside, names)}. Cutting it back to that range loses no coverage."
            )
    return said


def cautions(result: Estimates, moves: Floats, method: str) -> list[str]:
    direct, names = result.direct, result.names
    plain = not isinstance(result, HierarchicalEstimates)  # it takes v_d and σ0² as known
    said = [
        *(
            _on_intervals(result)
            if isinstance(result, HierarchicalEstimates)
            else _on_reported_errors(method)
        ),
        "The direct estimates are taken to be unbiased and independent of each other. Borrowing "
        "does not mend a bias in the survey.",
    ]
    if isinstance(result, PolicyEstimates):
        said.insert(
            0, "These estimates are biased on purpose. Decide with them; do not publish them."
        )
    else:
        said.append("Shrunken estimates understate how much areas differ, above all the extremes.")
    if (sampled := np.sum(~direct.unsampled)) < FEW_AREAS:
        said.append(
            f"With only {sampled} sampled areas, how much to borrow is itself very uncertain."
        )
    if (
        plain
        and direct.n is not None
        and (tiny := ~direct.unsampled & (direct.n < TINY_SAMPLE)).any()
    ):
        said.append(
            f"The sample is under {TINY_SAMPLE} in {areas_where(tiny, names)}. A variance from "
            "so few can be far too small, and the area then borrows too little. Compare the "
            "results with smoothed variances."
        )
    if sampled >= FEW_AREAS and abs(_errors_follow_values(result)) > CLOSELY:
        rival = "smoothed variances, or with the rings method" if plain else "the rings method"
        said.append(
            "The standard errors go closely with the estimates, so the noisiest areas are also the "
            f"most unusual. They may borrow far too much. Compare the results with {rival}, which "
            "allows for this."
        )
    if (far := np.abs(moves) > FAR).any():
        said.append(
            f"The estimate moves by over {FAR:g} standard errors in {areas_where(far, names)}. "
            "Ask whether there is a known reason for being unusual."
        )
    if direct.n is not None and direct.size is not None:
        counted = (direct.n == direct.size) & (direct.variance > 0)
        if counted.any():
            said.append(
                f"The sample is the whole population in {areas_where(counted, names)}, yet the "
                "variance is above zero. It is taken as given."
            )
    if plain and np.all(result.weight > NEARLY_ALL):
        said.append("Every area borrows nearly everything, so the reported errors are too hopeful.")
    if direct.unsampled.any():
        said.append(
            f"With no sample, everything is borrowed for {areas_where(direct.unsampled, names)}."
        )
    return said
