"""What a reader of some estimates should be told, in plain words."""

import numpy as np

from ...policy.estimator import PolicyEstimates
from ...records.arrays import Floats
from ...records.estimates import Estimates
from ...records.names import areas_where

FEW_AREAS, TINY_SAMPLE, FAR, NEARLY_ALL = 10, 5, 2.0, 0.95
CLOSELY = 0.8  # a correlation


def _errors_follow_values(result: Estimates) -> float:
    """The correlation of the direct estimates with their standard errors, or 0 if there is none."""
    known = result.direct.variance > 0
    both = np.array([result.direct.estimate[known], result.direct.standard_error[known]])
    return float(np.corrcoef(both)[0, 1]) if known.sum() > 2 and np.ptp(both, axis=1).all() else 0


def cautions(result: Estimates, moves: Floats) -> list[str]:
    direct, names = result.direct, result.names
    said = [
        "The reported errors are averages over areas like these. For an area that is unlike the "
        "rest, the real error is larger.",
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
    if direct.n is not None and (tiny := ~direct.unsampled & (direct.n < TINY_SAMPLE)).any():
        said.append(
            f"The sample is under {TINY_SAMPLE} in {areas_where(tiny, names)}. A variance from "
            "so few can be far too small, and the area then borrows too little. Compare the "
            "results with smoothed variances."
        )
    if sampled >= FEW_AREAS and abs(_errors_follow_values(result)) > CLOSELY:
        said.append(
            "The standard errors go closely with the estimates, so the noisiest areas are also the "
            "most unusual. They may borrow far too much. Compare the results with smoothed "
            "variances, or with the rings method, which allows for this."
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
    if np.all(result.weight > NEARLY_ALL):
        said.append("Every area borrows nearly everything, so the reported errors are too hopeful.")
    if direct.unsampled.any():
        said.append(
            f"With no sample, everything is borrowed for {areas_where(direct.unsampled, names)}."
        )
    return said
