"""The estimators that work from a table of direct estimates, by their command-line names."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from ..choosing import estimate
from ..errors import InputError
from ..geography.geography import Geography
from ..hierarchical.composite import hierarchical_composite
from ..models.fay_herriot import fay_herriot
from ..planning.classic import alternative_composite, classic_composite
from ..policy.estimator import policy_estimate
from ..policy.loss import Loss
from ..records.checks import one_of
from ..records.direct import DirectEstimates
from ..records.estimates import Estimates
from ..safeguards.kinds import Kind
from ..spatial.ring_composite import ring_composite
from ..two_way.composite import composite

METHODS = (
    "default",
    "composite",
    "rings",
    "fay-herriot",
    "classic",
    "alternative",
    "policy",
    "hierarchical",
)
WITHOUT_AUXILIARIES = ("classic", "alternative")


def method_named(
    method: str,
    geography: Geography | None,
    rings: int,
    auxiliary: Any,
    loss: Loss | None,
    variances: Literal["known", "estimated"] | None = None,
    kind: Kind | None = None,
) -> Callable[[DirectEstimates], Estimates]:
    one_of(method, "method", METHODS)
    if method == "default":
        return partial(estimate, covariates=auxiliary, kind=kind)
    if method == "policy":
        if loss is None:
            raise InputError("The policy method needs a threshold and a penalty.")
        return partial(policy_estimate, loss=loss, auxiliary=auxiliary)
    if method == "rings":
        if geography is None and rings != 1:
            raise InputError("The rings method needs a map. Give one with `neighbours`.")
        return partial(ring_composite, geography=geography, rings=rings, auxiliary=auxiliary)
    if method == "fay-herriot":
        return partial(fay_herriot, covariates=auxiliary)
    if method == "hierarchical":
        return partial(hierarchical_composite, covariates=auxiliary, variances=variances)
    if method in WITHOUT_AUXILIARIES:
        return classic_composite if method == "classic" else alternative_composite
    if auxiliary is None:
        return composite
    return partial(ring_composite, geography=None, rings=1, auxiliary=auxiliary)
