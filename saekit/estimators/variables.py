"""The target variable and its auxiliaries, stacked and put on a common scale."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..records.arrays import Floats, Mask, ratio, total
from ..records.checks import area_columns, per_area
from ..records.direct import DirectEstimates
from ..records.events import Event
from ..records.names import positions_of
from .variances import usable_variance


@dataclass(frozen=True)
class Variables:
    """K variables, the target first. Arrays are ``(..., K, D)``, with 0 for what is missing.

    Each is centred and divided by its `scale`, so that no result can depend on its units.
    """

    values: Floats
    variances: Floats
    observed: Mask
    centre: Floats  # (..., K, 1)
    scale: Floats  # (..., K, 1)

    @property
    def complete(self) -> Mask:
        """The areas that have every variable, ``(..., D)``. Only they can lend."""
        return np.asarray(self.observed.all(axis=-2))

    def too_few(self) -> Event:
        needed = self.values.shape[-2] + 1
        message = f"Too few areas have an estimate of every variable. It takes at least {needed}."
        return Event("too few sampled areas", total(self.complete) < needed, message, "error")


def stack_variables(direct: DirectEstimates, auxiliary: Any) -> tuple[Variables, list[Event]]:
    variance, events = usable_variance(direct)
    columns = [(direct.estimate, variance)]
    for item in as_list(auxiliary):
        if isinstance(item, DirectEstimates):
            estimate, variance, more = _noisy(item, direct)
            columns.append((estimate, variance))
            events += more
        else:
            exact = area_columns(item, "auxiliary", direct.names, direct.estimate.shape[-1])
            columns += [(values, np.zeros(1)) for values in exact.values()]

    values, variances = (
        np.stack([np.broadcast_to(part, direct.estimate.shape) for part in parts], axis=-2)
        for parts in zip(*columns, strict=True)
    )
    observed = ~np.isnan(values) & ~np.isnan(variances)
    values, variances = np.where(observed, values, 0), np.where(observed, variances, 0)
    share = ratio(observed, total(observed), otherwise=0)
    centre = total(share * values)
    scale = np.sqrt(total(share * ((values - centre) ** 2 + variances)))
    scale = np.where(scale > 0, scale, 1)
    standard = observed * (values - centre) / scale
    return Variables(standard, variances / scale**2, observed, centre, scale), events


def as_list(auxiliary: Any) -> list[Any]:
    """The auxiliaries one by one. A plain list of numbers or of rows is a single item."""
    if auxiliary is None:
        return []
    several = isinstance(auxiliary, list | tuple) and (
        not auxiliary or any(isinstance(item, DirectEstimates | pd.Series) for item in auxiliary)
    )
    return list(auxiliary) if several else [auxiliary]


def _noisy(other: DirectEstimates, direct: DirectEstimates) -> tuple[Floats, Floats, list[Event]]:
    order: Any = slice(None)
    if direct.names is not None and other.names is not None:
        order = positions_of(direct.names, other.names, "auxiliary")
    estimate = per_area(other.estimate[..., order], "auxiliary", None, direct.estimate.shape)
    variance, events = usable_variance(other)
    missing = other._no_sample()
    return (
        estimate,
        variance[..., order],
        [
            replace(
                event,
                kind=f"auxiliary: {event.kind}",
                where=event.where[..., order],
                message=f"Auxiliary estimates: {event.message}",
            )
            for event in [missing, *events]
        ],
    )
