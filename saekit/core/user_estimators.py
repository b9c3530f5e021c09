"""A user's estimator may be written for one survey or for a batch. Either must come out right."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .arrays import Floats
from .notes import collecting, report

Run = Callable[[tuple[int, ...] | None], tuple[Floats, ...]]

SURVEYS_TRIED = 3


def over_batch(estimator: Any, run: Run, batch: tuple[int, ...]) -> tuple[Floats, ...]:
    """What `run(None)` gives for the whole batch, if `run(index)` agrees for a few of its surveys.

    If not, the estimator mixes the surveys up or cannot take them, and is run on each in turn.
    """
    if not batch or _is_the_kits_own(estimator):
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


def _is_the_kits_own(estimator: Any) -> bool:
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
