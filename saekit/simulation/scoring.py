"""One chunk of a simulation: draw its surveys, run every estimator, and tally the errors."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from inspect import signature
from typing import Any, TypeAlias

import numpy as np

from ..core.arrays import Floats, compact
from ..core.direct import DirectEstimates, one_survey
from ..core.errors import InputError
from ..core.notes import Note, collecting
from ..core.user_estimators import over_batch, read_result
from ..survey.sample import one_sample
from .design import Chunk, Design
from .population import Population
from .tally import Moments, Tally, count_notes

Estimator: TypeAlias = Callable[..., Any]

Z_95 = 1.959964


@dataclass(frozen=True)
class Marks:
    """How one estimator did in each survey and area of a chunk."""

    estimate: Floats
    measures: dict[str, Floats]
    notes: list[Note]

    def tally(self, keep: int) -> Tally:
        return Tally(
            {name: Moments.of(values) for name, values in self.measures.items()},
            count_notes(self.notes, len(self.estimate)),
            {note.remark: note for note in self.notes if not note.label},
            [self.estimate[:keep].copy()] if keep else [],
        )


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

    def score(self, chunk: Chunk) -> dict[str, Tally | Exception]:
        tallies: dict[str, Tally | Exception] = {}
        still_to_keep = max(self.keep - chunk.first, 0)
        for name, marks in self.marks(chunk):
            tallies[name] = marks if isinstance(marks, Exception) else marks.tally(still_to_keep)
        return tallies

    def marks(self, chunk: Chunk) -> Iterator[tuple[str, Marks | Exception]]:
        """Each estimator's marks in turn, or whatever it raised."""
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

        for name, estimator in self.estimators.items():
            data = sample if name in self.takes_sample else direct
            options = auxiliary if name in self.takes_auxiliary else {}
            run = partial(self._run, name, data, options)
            try:
                with collecting() as notes:
                    estimate, *reported = over_batch(estimator, run, (chunk.replications,))
            except Exception as error:
                yield name, error
            else:
                yield name, Marks(estimate, _measures(estimate, truth, *reported), notes)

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
        return read_result(result, name, shape, self.population.names)


def _measures(
    estimate: Floats, truth: Floats, mse: Floats, weight: Floats, *interval: Floats
) -> dict[str, Floats]:
    error = estimate - truth
    squared = error**2
    if interval:
        rounding = 1e-12 * np.abs(truth)
        held = (interval[0] - rounding <= truth) & (truth <= interval[1] + rounding)
    else:
        held = squared <= Z_95**2 * mse
    covered = held.astype(float)
    claimed = interval[0] if interval else mse
    if np.isnan(squared.sum() + compact(claimed).sum()):
        covered[np.isnan(squared + claimed)] = np.nan
    measures = {"error": error, "squared error": squared, "mse": mse, "weight": weight}
    return measures | {"covered": covered}


def required_parameters(estimator: Estimator) -> list[str]:
    """The names of a function's parameters that have no default."""
    try:
        parameters = signature(estimator).parameters.values()
    except ValueError:  # a built-in with no signature
        return []
    named = (p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
    return [parameter.name for parameter in named if parameter.default is parameter.empty]


def takes_sample(estimator: Estimator) -> bool:
    """Whether it asks for the unit records, in place of the direct estimates."""
    return required_parameters(estimator)[:1] == ["sample"]


def checked_estimators(
    estimators: Any, supplied: Collection[str] = ("auxiliary",)
) -> dict[str, Estimator]:
    """`supplied` names the further parameters that the caller will fill in."""
    if not isinstance(estimators, Mapping) or not estimators:
        raise InputError('The estimators must map names to functions, as in {"mine": function}.')
    for name, estimator in estimators.items():
        if not callable(estimator):
            raise InputError(f"Estimator {name!r} is not a function. Pass it without calling it.")
        if lacking := [
            other for other in required_parameters(estimator)[1:] if other not in supplied
        ]:
            raise InputError(
                f"Estimator {name!r} also needs {lacking[0]!r}. Supply it like this: "
                f"functools.partial(estimator, {lacking[0]}=...)."
            )
    return dict(estimators)
