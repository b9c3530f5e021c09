"""One chunk of a simulation: draw its surveys, run every estimator, and tally the errors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from inspect import signature
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..core.arrays import Floats, compact
from ..core.checks import in_order, refuse, spread
from ..core.direct import DirectEstimates, one_survey
from ..core.errors import InputError
from ..core.estimates import Estimates
from ..core.names import Names, as_names, positions_of
from ..core.notes import collecting
from ..core.result import NARROW
from ..core.user_estimators import over_batch
from ..survey.sample import one_sample
from .design import Chunk, Design
from .population import Population
from .tally import Moments, Tally, count_notes

Estimator: TypeAlias = Callable[..., Any]

Z_95 = 1.959964


@dataclass(frozen=True)
class Trial:
    """Everything that a worker needs, to score any chunk."""

    population: Population
    design: Design
    estimators: Mapping[str, Estimator]
    keep: int
    redraw_areas: bool
    takes_sample: frozenset[str]
    takes_auxiliary: frozenset[str]
    second_survey: tuple[Population, Design] | None

    def score(self, chunk: Chunk) -> dict[str, Tally]:
        sample = self.population._microdata(self.design, chunk) if self.takes_sample else None
        direct, truth = None, self.population.truth
        if len(self.takes_sample) < len(self.estimators):
            direct = self.population._survey(self.design, chunk, sample)
            if self.redraw_areas:
                rng = np.random.default_rng(chunk.stream(1).seed)
                fresh = rng.normal(truth.mean(), truth.std(), direct.estimate.shape)
                direct, truth = replace(direct, estimate=direct.estimate - truth + fresh), fresh
        auxiliary = {}
        if self.second_survey is not None:
            population, design = self.second_survey
            auxiliary["auxiliary"] = population._survey(design, chunk.stream(2))

        tallies = {}
        for name, estimator in self.estimators.items():
            data = sample if name in self.takes_sample else direct
            options = auxiliary if name in self.takes_auxiliary else {}
            run = partial(self._run, name, data, options)
            try:
                with collecting() as notes:
                    estimate, *reported = over_batch(estimator, run, (chunk.replications,))
            except Exception as error:
                error.add_note(f"This came from estimator {name!r}, whose input is read-only.")
                raise
            still_to_keep = max(self.keep - chunk.first, 0)
            tallies[name] = Tally(
                _moments(estimate, truth, *reported),
                count_notes(notes, chunk.replications),
                {note.remark: note for note in notes if not note.label},
                [estimate[:still_to_keep].copy()] if still_to_keep else [],
            )
        return tallies

    def _run(
        self,
        name: str,
        data: Any,
        options: dict[str, DirectEstimates],
        index: tuple[int, ...] | None,
    ) -> tuple[Floats, ...]:
        """An estimator on the whole batch, or on one survey of it."""
        if index is not None:
            data = (one_sample if name in self.takes_sample else one_survey)(data, index)
            options = {key: one_survey(survey, index) for key, survey in options.items()}
        shape = data.n.shape if name in self.takes_sample else data.estimate.shape
        result = self.estimators[name](data, **options)
        return _read(result, f"The result of estimator {name!r}", shape, self.population.names)


def _moments(
    estimate: Floats, truth: Floats, mse: Floats, weight: Floats, *interval: Floats
) -> dict[str, Moments]:
    error = estimate - truth
    squared = error**2
    if interval:
        rounding = 1e-12 * np.abs(truth)
        held = (interval[0] - rounding <= truth) & (truth <= interval[1] + rounding)
    else:
        held = squared <= Z_95**2 * mse
    covered = held.astype(float)
    if np.isnan(squared.sum() + compact(mse).sum()):
        covered[np.isnan(squared + mse)] = np.nan
    measures = {"error": error, "squared error": squared, "mse": mse, "weight": weight}
    return {name: Moments.of(values) for name, values in (measures | {"covered": covered}).items()}


def required_parameters(estimator: Estimator) -> list[str]:
    """The names of a function's parameters that have no default."""
    try:
        parameters = signature(estimator).parameters.values()
    except ValueError:  # a built-in with no signature
        return []
    named = (p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
    return [parameter.name for parameter in named if parameter.default is parameter.empty]


def checked_estimators(estimators: Any) -> dict[str, Estimator]:
    if not isinstance(estimators, Mapping) or not estimators:
        raise InputError('estimators must map names to functions: {"composite": sk.composite}.')
    for name, estimator in estimators.items():
        if not callable(estimator):
            raise InputError(f"Estimator {name!r} is not a function. Pass it without calling it.")
        if lacking := [
            other for other in required_parameters(estimator)[1:] if other != "auxiliary"
        ]:
            raise InputError(
                f"Estimator {name!r} also needs {lacking[0]!r}. Supply it like this: "
                f"functools.partial(estimator, {lacking[0]}=...)."
            )
    return dict(estimators)


def _read(
    result: Any, label: str, shape: tuple[int, ...], areas: Names | None
) -> tuple[Floats, ...]:
    """The estimates, reported MSEs, weights and any 95% limits in what an estimator returned."""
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
        order = positions_of(areas, as_names(names), label)
    refuse(np.isinf(estimate[..., order]), areas, f"{label} is infinite")

    def reported(attribute: str) -> Floats:
        values = getattr(result, attribute, None) if is_record else None
        numbers = np.asarray(np.nan if values is None else values, float)
        return spread(numbers, f"{label}'s {attribute}", shape)

    has_its_own = isinstance(result, Estimates) and result.interval_kind != NARROW
    limits = result.interval() if has_its_own else ()
    found = estimate, reported("mse"), reported("weight"), *limits
    return tuple(values[..., order] for values in found)
