"""Make area estimates add up to the national one, or to those of regions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Integers, per_survey, ratio, total
from ..core.checks import PerArea, finite, one_of, per_area, positive, refuse
from ..core.direct import DirectEstimates
from ..core.display import first_survey, summary_of
from ..core.errors import InputError
from ..core.estimates import Estimates
from ..core.names import Names, as_names, as_text, is_blank, names_carried_by, refuse_twins
from ..core.notes import collecting
from ..core.result import NARROW, Interval, normal_reach
from ..core.row_numbers import as_pandas
from ..safeguards.implausible_results import moved_too_far, out_of_range
from ..safeguards.odd_areas import NO_INFORMATION, informative
from ..safeguards.prepared import Prepared
from ..survey.direct import SampleEstimates
from ..survey.strata import group_totals

FAR_FROM_ONE = 1.5
FAR = (
    "The estimates are multiplied by a factor far from 1. Check that they and the national figure "
    "measure the same thing in the same units, or try method='shift'."
)
NO_RATIO = (
    "The estimates average zero, or differ in sign from the national figure. No ratio will do; try "
    "method='shift'."
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class BenchmarkedEstimates(Estimates):
    """The `original` result, multiplied by one `factor` or moved by one `shift`, to `national`.

    The `mse` grows by the squared adjustment, and so, in proportion, does each arm of the average
    kind of interval, which still holds all of the original's unless that runs narrow. The each-area
    kind and the `weight` are the original's. With `regions`, the `factor`, `shift` and `national`
    have a last axis in their order, and `region` names each area's.
    """

    original: Estimates | DirectEstimates
    factor: Floats
    shift: Floats
    national: Floats
    regions: Names | None
    region: Names | None

    @property
    def interval_kind(self) -> str:
        return self.original.interval_kind

    def _on_average(self, level: float) -> Interval:
        before, (low, high) = self.original.estimate, self.original.interval(level)
        wider = normal_reach(level) * (self.estimate - before)
        below, above = np.hypot(before - low, wider), np.hypot(high - before, wider)
        if self.interval_kind == NARROW:
            return self.estimate - below, self.estimate + above
        # An end at no case, or at a whole number of cases, must not be moved off it.
        return np.minimum(self.estimate - below, low), np.maximum(self.estimate + above, high)

    def _for_each(self, level: float) -> Interval:
        with collecting():
            return self.original.interval(level, "each")

    def _details(self) -> str:
        if not getattr(self.original, "reason", ""):
            return self.adjustment
        return f"{self.adjustment} Before that: {summary_of(self.original)}"

    @property
    def adjustment(self) -> str:
        """What was done, in a sentence."""
        if len(self.regions or ()) > 1:
            shifted = np.any(first_survey(self.shift))
            least, greatest = np.sort(first_survey(self.shift if shifted else self.factor))[[0, -1]]
            change = f"{'Shifted' if shifted else 'Multiplied'} by {least:.4g} to {greatest:.4g}"
            return f"{change}, so that each of {len(self.regions or ()):,} regions adds up."
        factor, shift = np.ravel(self.factor)[0], np.ravel(self.shift)[0]
        change = f"Shifted by {shift:+,.4g}" if shift else f"Multiplied by {factor:.4f}"
        aim = " a head, to add up to" if shift else " to add up to"
        aim = aim if self.kind == "total" else " to average"
        return f"{change}{aim} {np.ravel(self.national)[0]:,.{9 if self.kind == 'total' else 5}g}."


def benchmark(
    result: Estimates | DirectEstimates,
    *,
    by: Any = None,
    national: PerArea | None = None,
    size: PerArea | None = None,
    method: Literal["auto", "ratio", "shift"] = "auto",
) -> BenchmarkedEstimates:
    """Adjust any estimates so that Σ N_d θ̃_d / N equals the national estimate.

    Totals, as the default or its two methods give them, are made to add up to it instead.

    Parameters
    ----------
    result
        What an estimator returned.
    by
        Each area's region, as a Series or dict that is matched by name, or a list in order. Each
        region is then adjusted by itself.
    national
        The figure to reach, or with `by` a Series or dict of one for each region. By default it is
        the direct estimate for the whole population, or the region's. In a table, a region's takes
        an area that has no sample at its estimate.
    size
        N_d, if the direct estimates do not carry it.
    method
        "ratio" multiplies all by one factor, as the source does, and "shift" adds one amount.
        "auto" is the ratio, unless estimates of both signs cancel: no ratio suits those.

    Returns
    -------
    BenchmarkedEstimates
        Its `mse` is the original's plus the squared adjustment, and it keeps its intervals.

    References
    ----------
    Lesson 11. Čiginas (2023), the part on benchmarking. The shift and the MSE are the kit's own.

    Examples
    --------
    The estimates average 4, so each is multiplied by 5/4.

    >>> direct = sk.DirectEstimates([2, 6], variance=1)
    >>> sk.benchmark(direct, national=5, size=[100, 100]).estimate
    array([2.5, 7.5])
    """
    one_of(method, "method", ("auto", "ratio", "shift"))
    if not isinstance(result, Estimates | DirectEstimates):
        raise InputError(f"benchmark takes an estimator's result, not {type(result).__name__}.")
    direct = result if isinstance(result, DirectEstimates) else result.direct
    are_totals = getattr(result, "kind", "") == "total" or np.ptp(getattr(result, "per", 1)) > 0
    if (size := direct.size if size is None else size) is None:
        raise InputError("Benchmarking needs each area's population size. Give it as `size`.")
    sizes = per_area(size, "size", direct.names, direct.estimate.shape)
    advice = "Give every area's as `size`, or before estimating with direct.with_sizes."
    refuse(np.isnan(sizes), direct.names, "size is missing", advice)
    positive(sizes, "size", direct.names)
    regions = _Regions.of(by, direct)
    shares, per = (np.ones(1), sizes) if are_totals else (sizes / regions.total(sizes), np.ones(1))

    survey = Prepared(direct, direct.variance, [])
    message = "There is no estimate for {areas}, so nothing can add up."
    survey.note("no estimate", np.isnan(result.estimate), message, "error")
    target = _target(survey, result.estimate, shares, national, regions)

    # Multiply by θ̂ / Σ (N_d/N) θ̃_d, or add their difference. The sums are over the area's region.
    average = regions.total(shares * result.estimate)
    cancelling = regions.total(shares * np.abs(result.estimate)) > 1.05 * np.abs(average)
    if by is not None:  # one rule for all regions
        cancelling = total(cancelling | (target * average < 0)) > 0
    shifting = cancelling if method == "auto" else np.full(average.shape, method == "shift")
    factor = np.where(shifting, 1, ratio(target, average))
    shift = np.where(shifting, (target - average) / regions.total(shares * per), 0)
    if by is not None:  # a region may well have no case
        factor = np.where((target == 0) & (average == 0), 1, factor)
    factor = np.where((factor > 0) | ((factor == 0) & (by is not None)), factor, np.nan)
    estimate = factor * result.estimate + shift * per

    _judge_adjustment(survey, result, estimate, factor)
    flags = {note: where for note, where in result.flags.items() if not note.startswith("outside")}
    for note, where in survey.report().items():
        flags[note] = flags.get(note, False) | where
    return BenchmarkedEstimates(
        direct=direct,
        estimate=estimate,
        mse=result.mse + (estimate - result.estimate) ** 2,
        weight=result.weight,
        flags=flags,
        title=f"benchmarked {getattr(result, 'title', 'direct estimate')}",
        possible=(np.fmin(result.possible[0], estimate), np.fmax(result.possible[1], estimate)),
        kind="total" if are_totals else getattr(result, "kind", ""),
        original=result,
        factor=regions.one_each(factor),
        shift=regions.one_each(shift),
        national=regions.one_each(target),
        regions=regions.names,
        region=regions.names and tuple(regions.names[at] for at in regions.of_area),
    )


@dataclass(frozen=True)
class _Regions:
    """The sets of areas that must each add up. With no names, the nation is the only one."""

    names: Names | None
    of_area: Integers

    @classmethod
    def of(cls, by: Any, direct: DirectEstimates) -> _Regions:
        shape = direct.estimate.shape[-1:]
        if by is None:
            return cls(None, np.zeros(shape, np.int64))
        if not isinstance(by := as_pandas(by), Mapping) and np.ndim(by) != 1:
            raise InputError("by must give each area's region, as a Series, a dict or a list.")
        labels = by if isinstance(by, pd.Series) else pd.Series(by)
        listed = names_carried_by(labels, "by")
        if listed is not None and direct.names is not None and set(listed) > set(direct.names):
            homes = dict(zip(listed, labels, strict=True))
            within = {homes[name] for name in direct.names}
            labels = labels[[homes[name] in within for name in listed]]  # no others need add up
        codes, found = pd.factorize(
            pd.Series([None if is_blank(x) else as_text(x) for x in labels])
        )
        refuse_twins(found, "by")
        of_area = per_area(pd.Series(codes, labels.index), "by", direct.names, shape)
        refuse(of_area < 0, direct.names, "by names no region", "Give every area one.")
        return cls(as_names(found), of_area.astype(np.int64))

    def total(self, values: Floats) -> Floats:
        """For each area, the sum over its region."""
        if self.names is None:
            return total(values)
        return group_totals(values, self.of_area, len(self.names))[..., self.of_area]

    def one_each(self, values: Floats) -> Floats:
        if self.names is None:
            return per_survey(values)
        return values[..., np.unique(self.of_area, return_index=True)[1]]


def _target(
    survey: Prepared, estimate: Floats, shares: Floats, given: Any, regions: _Regions
) -> Floats:
    """The figure that each area's region must reach."""
    direct = survey.direct
    if given is not None and regions.names is None:
        return survey.given_by_survey(given, "national")
    if given is not None:
        if names_carried_by(given, "national") is None and not isinstance(given, pd.Series):
            raise InputError("With by, national must be a Series or dict with a figure a region.")
        shape = (*estimate.shape[:-1], len(regions.names or ()))
        figures = per_area(given, "national", regions.names, shape)
        return finite(figures, "national", regions.names)[..., regions.of_area]
    if regions.names is None:
        if hasattr(direct, "national"):
            return np.asarray(direct.national)[..., None]
        message = "With no sample in {areas}, there is no national figure to reach. Give national=."
        survey.note("no national estimate", direct.unsampled, message, "error")
    known = informative(direct.estimate, direct.variance, NO_INFORMATION) & ~direct.unsampled
    target = regions.total(shares * np.where(known, direct.estimate, estimate))
    if isinstance(direct, SampleEstimates) and direct.method == "hajek":  # Σ w y / Σ w
        sample = direct.sample
        weight = regions.total(sample.estimated_size)
        sums = regions.total(sample.area_totals(sample.weight * sample.y))
        target = np.where(weight > 0, ratio(sums, weight), target)
    return target


def _judge_adjustment(
    survey: Prepared, before: Estimates | DirectEstimates, estimate: Floats, factor: Floats
) -> None:
    """Only the adjustment is judged here. The method has answered for its own move."""
    survey.note("no ratio", np.isnan(factor), NO_RATIO, "error")
    far = (factor > FAR_FROM_ONE) | (factor < 1 / FAR_FROM_ONE)
    survey.note("benchmark factor far from 1", far, FAR)
    variance, counted = np.fmax(survey.variance, np.abs(before.mse)), before.mse == 0
    moved = moved_too_far(survey.direct, estimate - before.estimate, variance)
    survey.notes.append(replace(moved, where=moved.where & ~counted))
    survey.note("exact, but adjusted", moved.where & counted)
    survey.notes += out_of_range(survey.direct, estimate)
