"""One chunk of a simulation: draw its surveys, run every estimator, and tally the errors."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..errors import InputError
from ..records.arrays import Floats
from ..records.checks import in_order, refuse, spread
from ..records.direct import DirectEstimates
from ..records.events import collecting
from ..records.names import as_names, positions_of
from .design import Chunk, Design
from .population import Population
from .tally import Moments, Tally, count_events

Estimator: TypeAlias = Callable[[DirectEstimates], Any]


def score_chunk(
    population: Population,
    design: Design,
    estimators: Mapping[str, Estimator],
    keep: int,
    chunk: Chunk,
) -> dict[str, Tally]:
    direct = population._survey(design, chunk)
    still_to_keep = max(keep - chunk.first, 0)
    tallies = {}
    for name, estimator in estimators.items():
        with collecting() as events:
            result = _run(estimator, name, direct)
        estimate, mse, weight = _read(result, f"The result of estimator {name!r}", direct)
        error = estimate - population.truth
        measures = {"error": error, "squared error": error**2, "mse": mse, "weight": weight}
        tallies[name] = Tally(
            {measure: Moments.of(values) for measure, values in measures.items()},
            count_events(events, chunk.replications),
            [estimate[:still_to_keep].copy()] if still_to_keep else [],
        )
    return tallies


def _run(estimator: Estimator, name: str, direct: DirectEstimates) -> Any:
    try:
        return estimator(direct)
    except Exception as error:
        error.add_note(
            f"This came from estimator {name!r}, which was given read-only arrays of shape "
            f"{direct.estimate.shape}: (replications, areas)."
        )
        raise


def _read(result: Any, label: str, direct: DirectEstimates) -> tuple[Floats, Floats, Floats]:
    """The estimates, reported MSEs and weights in what an estimator returned."""
    if result is None:
        raise InputError(f"{label} is None. Does the function end with a return?")
    is_record = hasattr(result, "estimate") and not isinstance(result, pd.DataFrame)
    estimate = in_order(result.estimate if is_record else result, label, direct.names)
    if estimate.shape != direct.estimate.shape:
        raise InputError(
            f"{label} has shape {estimate.shape}, not {direct.estimate.shape}: (replications, "
            "areas). Average over the areas with axis=-1, keepdims=True, and return every area."
        )
    order: Any = slice(None)
    names = getattr(result, "names", None)
    if direct.names is not None and names is not None and names is not direct.names:
        order = positions_of(direct.names, as_names(names), label)
    refuse(np.isinf(estimate[:, order]), direct.names, f"{label} is infinite")

    def reported(attribute: str) -> Floats:
        values = getattr(result, attribute, None) if is_record else None
        if values is None:
            return np.full((1, estimate.shape[1]), np.nan)
        return spread(np.asarray(values, float), f"{label}'s {attribute}", estimate.shape)[:, order]

    return estimate[:, order], reported("mse"), reported("weight")
