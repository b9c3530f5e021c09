"""From estimates to a list of areas: when the penalty is in doubt, and when money is short."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Floats, Mask, per_survey, ratio, total
from ..core.checks import PerArea, as_numbers, not_negative, number, per_area
from ..core.direct import DirectEstimates, require_direct
from ..core.display import AreaTable, extent, first_survey
from ..core.errors import InputError
from ..core.names import Names
from ..core.notes import collecting, report
from .loss import Loss, require_loss
from .policy_estimate import PolicyEstimates, policy_estimate

PENALTIES_TRIED = 21


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Decisions(AreaTable):
    """The `actions` at each of the `penalties`, ``(penalties, ..., D)``, and what they agree on.

    Every area is in one of `act`, `leave` and `impasse`. An area with nothing to go on is at an
    impasse. `to_frame` gives each area's decision, and the least penalty that calls for action.
    """

    penalties: Floats
    actions: Mask
    act: Mask
    leave: Mask
    impasse: Mask
    names: Names | None

    def _columns(self) -> dict[str, NDArray[Any]]:
        first = np.where(
            self.actions.any(axis=0), self.penalties[self.actions.argmax(axis=0)], np.nan
        )
        decision = np.select([self.act, self.leave], ["act", "leave"], "impasse")
        return {"decision": decision, "acts_from_penalty": first}

    def _caption(self) -> str:
        act, leave, impasse = (
            first_survey(part).sum() for part in (self.act, self.leave, self.impasse)
        )
        return (
            f"Penalties from {self.penalties[0]:g} to {self.penalties[-1]:g}, for "
            f"{extent(self.act.shape)}: act in {act:,}, leave {leave:,}, impasse in {impasse:,}."
        )


def decide(
    direct: DirectEstimates, loss: Loss, *, penalties: ArrayLike, **options: Any
) -> Decisions:
    """Decide for every penalty in a plausible range, and mark the areas where that matters.

    Parameters
    ----------
    direct, loss
        As for `policy_estimate`.
    penalties
        The lowest and the highest, which take the place of the loss's own. 21 are tried, in equal
        ratios.
    **options
        They are passed on to `policy_estimate`.

    Returns
    -------
    Decisions
        An area is at an impasse if some of the penalties call for action and others do not.

    References
    ----------
    Lesson 13. Longford, Policy-related small-area estimation, sections 2 and 6, on a range of
    plausible losses.

    Examples
    --------
    The lean is 0 at a penalty of 1, and 0.72 × 2 at a penalty of 10, which takes 19 past 20.

    >>> direct = sk.DirectEstimates([12, 19, 25], variance=4)
    >>> found = sk.decide(direct, sk.Loss(threshold=20, penalty=5), penalties=(1, 10))
    >>> found.to_frame()["decision"].tolist()
    ['leave', 'impasse', 'act']
    """
    require_direct(direct)
    require_loss(loss)
    ends = as_numbers(penalties, "penalties")
    if ends.shape != (2,) or not 0 < ends[0] <= ends[1] < np.inf:
        raise InputError(f"penalties must be a lowest and a highest above zero, not {penalties!r}.")
    tried = np.geomspace(ends[0], ends[1], PENALTIES_TRIED)
    threshold = loss.for_areas(direct.names, direct.estimate.shape[-1]).threshold
    rule: dict[str, Any] = {"threshold": threshold, "kernel": loss.kernel, "act": loss.act}
    with collecting() as notes:
        results = [policy_estimate(direct, Loss(penalty=p, **rule), **options) for p in tried]
    report(notes, direct.names)

    actions = np.array([result.action for result in results])
    undecided = np.any([result.undecided for result in results], axis=0)
    act, leave = actions.all(axis=0) & ~undecided, ~actions.any(axis=0) & ~undecided
    return Decisions(
        penalties=tried,
        actions=actions,
        act=act,
        leave=leave,
        impasse=~act & ~leave,
        names=direct.names,
    )


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Awards(AreaTable):
    """What each area was due, `requested`, and was `granted`: the same `share` of it for all."""

    requested: Floats
    granted: Floats
    share: Floats
    names: Names | None

    def _columns(self) -> dict[str, Floats]:
        return {"requested": self.requested, "granted": self.granted}

    def _caption(self) -> str:
        share = np.ravel(self.share)[0]
        return f"Awards for {extent(self.granted.shape)}, each {share:.1%} of what is due"


def awards(result: PolicyEstimates | Decisions, *, amounts: PerArea, budget: float) -> Awards:
    """Pay every area that calls for action, cutting all by the same share if money runs short.

    Parameters
    ----------
    result
        What `policy_estimate` or `decide` returned. Areas at an impasse get nothing.
    amounts
        What each area would be due.
    budget
        The most that can be paid in all.

    Returns
    -------
    Awards

    References
    ----------
    Lesson 13. Longford, Policy-related small-area estimation, the end of section 6.

    Examples
    --------
    The last two areas are due 100 between them, and the budget covers half of that.

    >>> direct = sk.DirectEstimates([12, 22, 25], variance=4)
    >>> result = sk.policy_estimate(direct, sk.Loss(threshold=20, penalty=10))
    >>> sk.awards(result, amounts=[70, 40, 60], budget=50).granted
    array([ 0., 20., 30.])
    """
    if not isinstance(result, PolicyEstimates | Decisions):
        raise InputError(
            f"awards takes what policy_estimate or decide gives, not {type(result).__name__}."
        )
    chosen = result.action if isinstance(result, PolicyEstimates) else result.act
    due = not_negative(
        per_area(amounts, "amounts", result.names, chosen.shape), "amounts", result.names
    )

    # Every area gets the same share of what it is due: budget / Σ due, and at most all of it.
    requested = chosen * due
    share = np.minimum(ratio(number(budget, "budget", 0), total(requested), otherwise=1), 1)
    return Awards(
        requested=requested, granted=share * requested, share=per_survey(share), names=result.names
    )
