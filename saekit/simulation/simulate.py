"""Run estimators on many surveys of one population, a chunk of replications at a time."""

from __future__ import annotations

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import closing
from typing import Any, TypeVar

import numpy as np
from tqdm import tqdm

from ..core.checks import PerArea, Seed, whole_number
from ..core.errors import InputError
from ..core.notes import pass_on_remarks, warn
from ..core.user_estimators import failure
from ..two_way.composite import composite, direct_only
from .design import Design, DesignKind, SampleSizes, Variances
from .distributions import NormalPopulation
from .population import Population, require_population
from .scoring import Estimator, Marks, Trial, checked_estimators, required_parameters, takes_sample
from .study import Study
from .tally import Tally

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

MOST_KEPT_REPLICATIONS = 10_000
MOST_KEPT_ESTIMATES = 5_000_000  # 40 MB an estimator
MOST_WAITING_CHUNKS = 256  # enough to keep a cluster busy, with memory still bounded
QUIET_SECONDS = 2.0


def simulate(
    population: Population,
    n: PerArea,
    *,
    estimators: Mapping[str, Estimator] | None = None,
    replications: int = 1000,
    design: DesignKind = "stratified",
    variances: Variances = "known",
    sample_sizes: SampleSizes = "fixed",
    replace: bool = False,
    redraw_areas: bool = False,
    auxiliary: tuple[Population, PerArea] | None = None,
    rng: Seed = None,
    keep: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Study:
    """Repeat a survey many times, and measure each estimator against the truth.

    By default the areas' true values stay fixed. Every estimator sees the same surveys.

    Parameters
    ----------
    population, n, design, variances, sample_sizes, replace, rng
        Whom to survey and how: see `Population.draw`.
    estimators
        Functions by name; by default the direct estimator and the composite. Each takes
        `DirectEstimates`, and returns an array of their shape or a record with an `.estimate`.
        One that works along the last axis is given a batch, ``(replications, D)``. Any other is
        run on each survey in turn, which is slower. One whose first parameter is called `sample`,
        as `hajek`'s is, gets the `Sample` behind those estimates instead. One that fails is left
        out with a warning, and the others go on.
    replications
        How many surveys to draw.
    redraw_areas
        Whether each replication gets new true values, normal with the population's mean and σ0²,
        as a random-effects model supposes. They are independent, so no map or auxiliary says
        anything about them. Only for a `NormalPopulation`.
    auxiliary
        A second population and its sample sizes, surveyed afresh in each replication. It goes to
        the estimators that are written like ``lambda direct, auxiliary: ...``.
    keep
        How many of the first replications to keep for `estimates` and percentiles. By default
        10,000, or fewer past 500 areas. All other measures use every replication.
    executor
        A `concurrent.futures` executor to share the work, such as Dask's
        ``client.get_executor()``. It does not change the results.
    progress
        Whether to show a progress bar once a run has lasted two seconds.

    Returns
    -------
    Study
        Each estimator's bias, variance, MSE and coverage in each area. Fallbacks are counted in
        its `events`, and not warned of.

    References
    ----------
    Lesson 4, which follows the simulations in tables 1–4 of the Utah working paper (2014).

    Examples
    --------
    The mean of 10 units with variance 40 has an MSE of 4. These areas are alike, so all gain.

    >>> country = sk.NormalPopulation(mean=[9.5, 10, 10.5], variance=40)
    >>> study = sk.simulate(country, 10, replications=5000, rng=1)
    >>> study.mse["direct"].round().tolist()
    [4.0, 4.0, 4.0]
    >>> bool((study.mse["composite"] < study.mse["direct"]).all())
    True
    """
    require_population(population)
    usual = {"direct": direct_only, "composite": composite}
    estimators = checked_estimators(usual if estimators is None else estimators)
    check_executor(executor, estimators)
    plan = population._design(n, design, sample_sizes, replace, variances)
    replications = whole_number(replications, "replications")
    if keep is None:
        keep = max(1, min(MOST_KEPT_REPLICATIONS, MOST_KEPT_ESTIMATES // len(population.truth)))
    if redraw_areas and (auxiliary is not None or not isinstance(population, NormalPopulation)):
        raise InputError("redraw_areas needs a NormalPopulation, and no auxiliary survey.")
    takes_auxiliary = [
        name for name, f in estimators.items() if "auxiliary" in required_parameters(f)
    ]
    trial = Trial(
        population,
        plan,
        estimators,
        whole_number(keep, "keep"),
        redraw_areas,
        frozenset(name for name, f in estimators.items() if takes_sample(f)),
        frozenset(takes_auxiliary),
        _second_survey(auxiliary, takes_auxiliary, plan),
    )
    results = scored_in_order(trial.score, population._chunks(plan, replications, rng), executor)

    tallies: dict[str, Tally] = {}
    errors: dict[str, Exception] = {}
    with progress_bar(None, replications, "surveys", progress) as bar, closing(results):
        for chunk, scores in results:
            for name, score in scores.items():
                if isinstance(score, Exception):
                    errors.setdefault(name, score)
                else:
                    tallies[name] = tallies[name] + score if name in tallies else score
            if len(errors) == len(estimators):  # nothing is left to keep
                name, error = next(iter(errors.items()))
                error.add_note(failure(name, error))
                raise error
            bar.update(chunk.replications)
    tallies = {name: tally for name, tally in tallies.items() if name not in errors}
    failures = {name: failure(name, error) for name, error in errors.items()}
    warn(*(f"{words} It is left out." for words in failures.values()))
    pass_on_remarks(note for tally in tallies.values() for note in tally.remarks.values())

    estimates = {name: np.concatenate(tally.kept) for name, tally in tallies.items()}
    for tally in tallies.values():
        tally.kept.clear()
    return Study(
        truth=population.truth,
        n=plan.n,
        names=population.names,
        replications=replications,
        estimates=estimates,
        failures=failures,
        _tallies=tallies,
        _redrawn=redraw_areas,
    )


def progress_bar(steps: Iterable[Any] | None, total: int, unit: str, shown: bool) -> Any:
    options: dict[str, Any] = {"delay": QUIET_SECONDS, "leave": False, "disable": not shown}
    return tqdm(steps, total=total, unit=f" {unit}", **options)


def marked_surveys(
    population: Population, n: PerArea, estimators: Mapping[str, Estimator], count: int, rng: Seed
) -> Iterator[tuple[str, Marks | Exception]]:
    """A stratified study with estimated variances, for a caller that keeps its own score."""
    plan = population._design(n, "stratified", "fixed", False, "estimated")
    of_units = (name for name, f in estimators.items() if takes_sample(f))
    trial = Trial(population, plan, estimators, 0, False, frozenset(of_units), frozenset(), None)
    for chunk in population._chunks(plan, count, rng):
        yield from trial.marks(chunk)


def scored_in_order(
    score: Callable[[Job], Outcome], chunks: Iterable[Job], executor: Executor | None
) -> Generator[tuple[Job, Outcome], None, None]:
    """Score the chunks, yielding them in order so that sums round alike however they were run."""
    if executor is None:
        yield from ((chunk, score(chunk)) for chunk in chunks)
        return
    waiting: deque[tuple[Job, Future[Outcome]]] = deque()
    try:
        for chunk in chunks:
            waiting.append((chunk, executor.submit(score, chunk)))
            if len(waiting) >= MOST_WAITING_CHUNKS:
                oldest, future = waiting.popleft()
                yield oldest, future.result()
        while waiting:
            oldest, future = waiting.popleft()
            yield oldest, future.result()
    finally:
        for _, future in waiting:
            future.cancel()


def _second_survey(
    auxiliary: Any, takers: list[str], design: Design
) -> tuple[Population, Design] | None:
    if auxiliary is None:
        if takers:
            raise InputError(f"Estimator {takers[0]!r} needs simulate's auxiliary=(population, n).")
        return None
    if not (
        isinstance(auxiliary, tuple)
        and len(auxiliary) == 2
        and isinstance(auxiliary[0], Population)
    ):
        raise InputError(
            "auxiliary must be a pair, (population, n). Give an exact auxiliary variable to the "
            "estimator itself, with functools.partial."
        )
    if not takers:
        raise InputError(
            "No estimator takes the auxiliary survey. Write: lambda direct, auxiliary: …"
        )
    population, n = auxiliary
    return population, population._design(n, "stratified", "fixed", False, design.variances)


def check_executor(executor: Executor | None, estimators: Mapping[str, Estimator]) -> None:
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, not {executor!r}.")
    for name, estimator in estimators.items() if isinstance(executor, ProcessPoolExecutor) else ():
        try:
            pickle.dumps(estimator)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"Estimator {name!r} cannot be sent to another process. Use a function from a "
                "module or a functools.partial of one, or else a ThreadPoolExecutor."
            ) from error
