"""What each estimator's decisions cost, in a simulation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import ratio
from ..core.checks import PerArea, not_negative, per_area
from ..core.display import Table, area_index
from ..core.errors import InputError
from ..policy.loss import Loss, require_loss
from .study import Study, fixed_truth


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class StudyLosses(Table):
    """Frames with a row for each area and a column for each estimator.

    Attributes
    ----------
    expected
        The average loss, which is `false_positive` plus `false_negative`.
    acted
        How often the estimate called for action.
    totals
        A row for each estimator: the weighted totals of the losses, and of the MSE.
    """

    expected: pd.DataFrame
    false_positive: pd.DataFrame
    false_negative: pd.DataFrame
    acted: pd.DataFrame
    totals: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """The `totals`."""
        return self.totals.copy()

    def _caption(self) -> str:
        return f"Expected losses and MSEs, as weighted totals over {len(self.expected):,} areas"


def expected_losses(study: Study, loss: Loss, *, weights: PerArea = 1) -> StudyLosses:
    """Mark any estimators by the decisions that they lead to.

    Parameters
    ----------
    study
        What `simulate` returned. Its kept replications are used, except those with no estimate.
    loss
        The threshold, and the costs of the two mistakes.
    weights
        They multiply the areas' losses in the totals. Populations are a natural choice.

    Returns
    -------
    StudyLosses

    References
    ----------
    Lesson 13. Longford, Policy-related small-area estimation, section 2 for the losses and
    section 4 for their weighted totals.

    Examples
    --------
    Always saying 19 misses the second area, which costs 10 × (22 − 19)².

    >>> country = sk.NormalPopulation([18, 22], variance=4)
    >>> always = {"19": lambda direct: np.full(direct.estimate.shape, 19.0)}
    >>> study = sk.simulate(country, 10, estimators=always, replications=5, rng=0)
    >>> sk.expected_losses(study, sk.Loss(threshold=20, penalty=10)).expected["19"].tolist()
    [0.0, 90.0]
    """
    if not isinstance(study, Study):
        raise InputError(
            f"expected_losses takes what simulate returns, not {type(study).__name__}."
        )
    require_loss(loss)
    truth, areas = fixed_truth(study), len(study.truth)
    importance = not_negative(
        per_area(weights, "weights", study.names, (areas,)), "weights", study.names
    )
    loss = loss.for_areas(study.names, areas)

    costs, rates, index = {}, {}, area_index(study.names, areas)
    for name, kept in study.estimates.items():
        # A false positive costs |estimate − θ_d|^h, and a false negative R times that.
        count = np.sum(~np.isnan(kept), axis=0)
        costs[name] = ratio(np.nansum(loss.realised(kept, truth), axis=0), count)
        rates[name] = ratio(np.sum(loss.acts(kept), axis=0), count)
    expected, acted = pd.DataFrame(costs, index), pd.DataFrame(rates, index)
    due = loss.acts(truth)
    parts = {
        "false_positive": expected.mul(~due, axis=0),
        "false_negative": expected.mul(due, axis=0),
        "total": expected,
        "mse": study.mse,
    }
    counted = importance > 0
    totals = pd.DataFrame(
        {name: importance[counted] @ part[counted] for name, part in parts.items()}
    )
    return StudyLosses(
        expected=expected,
        false_positive=parts["false_positive"],
        false_negative=parts["false_negative"],
        acted=acted,
        totals=totals.rename_axis("estimator"),
    )
