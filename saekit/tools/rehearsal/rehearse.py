"""A rehearsal: what each method would do in countries like the user's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from tqdm import tqdm

from ...errors import InputError
from ...geography.geography import Geography, rings_for
from ...hierarchical.composite import SPARE_AREAS
from ...policy.loss import Loss
from ...policy.scoring import expected_losses
from ...records.arrays import Floats, Mask, ratio
from ...records.checks import one_of, whole_number
from ...records.columns import area_columns
from ...records.direct import DirectEstimates, sampling_of
from ...records.events import warn
from ...records.seeds import Seed, generator
from ...records.unit_table import column_names
from ...safeguards.odd_areas import NO_INFORMATION, informative
from ...safeguards.prepared import prepared
from ...simulation.engine import QUIET_SECONDS, simulate
from ...simulation.study import Study
from ...two_way.composite import direct_only
from ..methods import METHODS, method_named
from .country import with_values
from .doubts import POOLED, TAKEN_AS_KNOWN, TOO_LARGE, look_pooled, too_large
from .findings import Rehearsal
from .plausible import plausible_countries


def rehearse(
    direct: DirectEstimates,
    geography: Geography | None = None,
    *,
    auxiliary: Any = None,
    rings: int = 2,
    loss: Loss | None = None,
    methods: Sequence[str] | None = None,
    variances: Literal["known", "estimated"] | None = None,
    countries: int = 30,
    replications: int = 100,
    rng: Seed = None,
    progress: bool = True,
) -> Rehearsal:
    """Try the methods on simulated countries that could have given these data.

    Each country has fixed true values, with a σ0² and a similarity from the range that the data
    allow. It is surveyed `replications` times, with normal errors and the data's own precision.

    Parameters
    ----------
    direct
        One survey's direct estimates.
    geography, rings
        A map adds the ring composite, with this H.
    auxiliary
        Exact area-level variables, for the methods that can use them.
    loss
        Adds the policy method, and marks every method's decisions.
    methods
        Some of "composite", "rings", "fay-herriot", "classic", "alternative", "policy" and
        "hierarchical". The default is all that the data allow.
    variances
        "estimated" gives each survey variances as noisy as n_d − 1 degrees of freedom make them,
        and is the default if there are sample sizes. Say "known" if yours are smoothed, but
        smoothed variances that are too large inflate the gain: rehearse with the raw ones too.
        There is a warning if the estimates show them to be too large, which they often cannot.
    countries, replications
        How many countries to draw, at least 5, and how many surveys of each, at least 10.
    rng
        A seed or a NumPy Generator.
    progress
        Whether to show a progress bar once a run has lasted two seconds.

    Returns
    -------
    Rehearsal
        What each method gains, and whom it harms. Its `verdict` says so in words.

    References
    ----------
    Lesson 14.

    Examples
    --------
    These areas differ by no more than their noise, so borrowing saves over half of the MSE.

    >>> direct = sk.DirectEstimates([9, 10, 11] * 5, variance=1)
    >>> rehearsal = sk.rehearse(direct, methods=["composite"], countries=5, rng=1)
    >>> bool(rehearsal.to_frame().loc["composite", "gain"] > 0.5)
    True
    """
    survey = prepared(direct)
    if direct.estimate.ndim > 1:
        raise InputError("rehearse takes the estimates of one survey, not a batch.")
    count = whole_number(countries, "countries", least=5)
    surveys = whole_number(replications, "replications", least=10)
    given = {} if auxiliary is None else area_columns(auxiliary, "auxiliary", direct)
    too_few = np.sum(~direct.unsampled) < 1 + len(given) + SPARE_AREAS
    lacking = {"rings": geography is None, "policy": loss is None, "hierarchical": too_few}
    usual = [method for method in METHODS if not lacking.get(method)]
    chosen = usual if methods is None else [*map(str, column_names(methods))]
    if not chosen:
        raise InputError("methods must name at least one method.")
    estimators = {
        name: method_named(name, geography, rings, auxiliary, loss, variances) for name in chosen
    }
    survey.report()
    variance = survey.variance
    if (vague := ~direct.unsampled & ~informative(direct.estimate, variance, NO_INFORMATION)).any():
        # Its error would swamp all the others', and any method would seem to gain everything.
        estimate, variance = (np.where(vague, np.nan, part) for part in (direct.estimate, variance))
        direct = with_values(direct, estimate, direct.variance)
    design, freedom = _design(direct, given), _freedom(direct, variances)
    if not np.any(variance > 0):
        raise InputError("Every area is fully counted, so there is nothing to gain.")
    doubt = POOLED if look_pooled(direct) else ""
    if too_large(direct, design, estimated=freedom is not None):
        warn(doubt := TOO_LARGE)

    neighbours = None
    if geography is not None:
        neighbours = rings_for(geography, 2, direct.names, len(variance)).inner[1]
        neighbours = neighbours if neighbours.nnz else None
    drawn = plausible_countries(
        direct, variance, freedom, design, neighbours, count, generator(rng)
    )
    bar = tqdm(
        drawn,
        total=count,
        unit=" countries",
        delay=QUIET_SECONDS,
        leave=False,
        disable=not progress,
    )
    run = {"direct": direct_only, **estimators}
    marks, gains = [], []
    for country in bar:
        study = simulate(
            country, 1, estimators=run, replications=surveys, keep=surveys, progress=False
        )
        about = {"between_variance": country.truth.var(), "similarity": country.similarity}
        marks.append(pd.DataFrame(about | _marks(study, country.variance > 0, loss)))
        gains.append(_gain_in_each_survey(study, country.variance > 0))
    index = pd.MultiIndex.from_product([range(count), [*estimators]], names=["country", "method"])
    by_country = pd.concat(marks).set_axis(index).swaplevel()
    return Rehearsal(
        countries=by_country,
        surveys=pd.concat(gains, ignore_index=True),
        _doubt=doubt,
        _proviso=TAKEN_AS_KNOWN if freedom is None and not doubt else "",
    )


def _design(direct: DirectEstimates, given: Mapping[str, Floats]) -> Floats:
    """An intercept and the auxiliaries, scaled, with any that repeat the others left out."""
    areas, sampled = len(direct.estimate), ~direct.unsampled
    design = np.ones((areas, 1))
    for column in given.values():
        wider = np.column_stack([design, (column - column.mean()) / (column.std() or 1)])
        design = wider if np.linalg.matrix_rank(wider[sampled], 1e-5) == wider.shape[1] else design
    if sampled.sum() < (needed := design.shape[1] + SPARE_AREAS):
        raise InputError(
            f"A rehearsal needs {needed} sampled areas, and there are {sampled.sum()}."
        )
    return design


def _freedom(direct: DirectEstimates, variances: str | None) -> Floats | None:
    if variances is not None:
        one_of(variances, "variances", ("known", "estimated"))
    if variances == "estimated" and direct.n is None:
        raise InputError("variances='estimated' needs the sample sizes n.")
    return None if variances == "known" else sampling_of(direct).freedom()


def _marks(study: Study, scored: Mask, loss: Loss | None) -> dict[str, Floats]:
    """Each method's measures over the `scored` areas of one country. The direct one is first."""
    mse, reported, coverage = (
        measure.to_numpy()[scored] for measure in (study.mse, study.reported_mse, study.coverage)
    )
    relative = mse[:, 1:] / mse[:, :1]
    marks = {
        "gain": 1 - mse[:, 1:].sum(axis=0) / mse[:, 0].sum(),
        "worse": np.mean(relative > 1, axis=0),
        "worst": np.sqrt(relative.max(axis=0)),
        "reported": (reported.sum(axis=0) / mse.sum(axis=0))[1:],
        "coverage": coverage.mean(axis=0)[1:],
    }
    if loss is not None:
        costs = expected_losses(study, loss, weights=scored).totals["total"].to_numpy()
        marks["loss"] = ratio(costs[1:], costs[0])
    return marks


def _gain_in_each_survey(study: Study, scored: Mask) -> pd.DataFrame:
    errors = {
        name: np.sum((estimates - study.truth)[:, scored] ** 2, axis=1)
        for name, estimates in study.estimates.items()
    }
    direct = errors.pop("direct")
    return pd.DataFrame({name: 1 - error / direct for name, error in errors.items()})
