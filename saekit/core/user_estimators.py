"""A user's estimator may be written for one survey or for a batch. Either must come out right."""

import re
from collections.abc import Callable
from dataclasses import FrozenInstanceError
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .arrays import Floats
from .checks import as_numbers, in_order, refuse, spread
from .direct import DirectEstimates
from .errors import InputError
from .names import Names, as_names, positions_of
from .notes import collecting, report
from .result import NARROW

Data = TypeVar("Data")
Run = Callable[[tuple[int, ...] | None], tuple[Floats, ...]]

SURVEYS_TRIED = 3


def over_batch(estimator: Any, run: Run, batch: tuple[int, ...]) -> tuple[Floats, ...]:
    """What `run(None)` gives for the whole batch, if `run(index)` agrees for a few of its surveys.

    If not, the estimator mixes the surveys up or cannot take them, and is run on each in turn.
    """
    if not batch or is_the_kits_own(estimator):
        return run(None)
    surveys = list(np.ndindex(batch))
    tried = [
        surveys[at] for at in np.unique(np.linspace(0, len(surveys) - 1, SURVEYS_TRIED, dtype=int))
    ]
    try:
        with collecting() as notes:
            whole = run(None)
    except Exception:  # if the fault is not the batch's, it comes again below
        return _in_turn(run, surveys, batch)
    try:
        with collecting():
            agrees = all(_alike(whole, run(index), index) for index in tried)
    except Exception:  # it is written for batches alone
        agrees = True
    if not agrees:
        return _in_turn(run, surveys, batch)
    report(notes, None)
    return whole


def estimates_of(
    estimator: Callable[[Data], Any],
    data: Data,
    one: Callable[[Data, tuple[int, ...]], Data],
    shape: tuple[int, ...],
) -> Floats:
    """What it gives for a batch, as a record or a bare array. `one` picks out a survey."""

    def run(index: tuple[int, ...] | None) -> tuple[Floats]:
        result = estimator(data if index is None else one(data, index))
        estimate = as_numbers(getattr(result, "estimate", result), "An estimator's result")
        if estimate.shape != (wanted := shape if index is None else shape[-1:]):
            problem = f"An estimator returned shape {estimate.shape}, not {wanted}"
            raise InputError(f"{problem}. It must return one estimate for each area.")
        return (estimate,)

    return over_batch(estimator, run, shape[:-1])[0]


def is_the_kits_own(estimator: Any) -> bool:
    while isinstance(estimator, partial):
        estimator = estimator.func
    home = getattr(estimator, "__module__", None) or ""
    return home.startswith("saekit.") and not hasattr(estimator, "__wrapped__")


def _alike(whole: tuple[Floats, ...], alone: tuple[Floats, ...], index: tuple[int, ...]) -> bool:
    return all(
        np.allclose(ours[index], own, 1e-9, 1e-6 * np.nan_to_num(own).std(), equal_nan=True)
        for ours, own in zip(whole, alone, strict=True)
    )


def _in_turn(
    run: Run, surveys: list[tuple[int, ...]], batch: tuple[int, ...]
) -> tuple[Floats, ...]:
    parts = zip(*map(run, surveys), strict=True)
    return tuple(np.reshape(part, (*batch, -1)) for part in parts)


def read_result(
    result: Any, name: object, shape: tuple[int, ...], areas: Names | None
) -> tuple[Floats, ...]:
    """The estimates, reported MSEs, weights and any 95% limits in what an estimator returned."""
    label = f"The result of estimator {name!r}"
    if result is None:
        raise InputError(f"{label} is None. Does the function end with a return?")
    is_record = hasattr(result, "estimate") and not isinstance(result, pd.DataFrame | pd.Series)
    estimate = in_order(result.estimate if is_record else result, label, areas)
    if estimate.shape != shape:
        raise InputError(
            f"{label} has shape {estimate.shape}, not {shape}. Return one estimate for each area."
        )
    order: Any = slice(None)
    names = getattr(result, "names", None)
    if areas is not None and names is not None and names is not areas:
        order = positions_of(areas, as_names(names), f"the result of estimator {name!r}")
    refuse(np.isinf(estimate[..., order]), areas, f"{label} is infinite")

    def reported(attribute: str) -> Floats:
        values = getattr(result, attribute, None) if is_record else None
        if values is None and attribute == "mse" and is_record and hasattr(result, "rmse"):
            values = np.square(result.rmse)
        numbers = np.asarray(np.nan if values is None else values, float)
        return spread(numbers, f"{label}'s {attribute}", shape)

    plain = isinstance(result, DirectEstimates) or getattr(result, "interval_kind", "") == NARROW
    limits = () if plain or not is_record or not hasattr(result, "interval") else result.interval()
    limits = [spread(np.asarray(end, float), f"{label}'s interval", shape) for end in limits]
    found = estimate, reported("mse"), reported("weight"), *limits
    return tuple(values[..., order] for values in found)


def no_estimate(name: object) -> str:
    return (
        f"Estimator {name!r} gave NaN for an area that has a sample. An area with none is NaN in "
        "its input, so use np.nanmean and its like."
    )


def failure(name: object, error: Exception) -> str:
    """What went wrong in an estimator, in a sentence that names it."""
    if isinstance(error, FrozenInstanceError) or re.search(
        "read-only|cannot be changed", str(error)
    ):
        return f"Estimator {name!r} changes its input, which is read-only. Work on a .copy() of it."
    if isinstance(error, InputError) and repr(name) in str(error):
        return str(error)
    return f"Estimator {name!r} raised {type(error).__name__}: {str(error).strip().rstrip('.')}."
