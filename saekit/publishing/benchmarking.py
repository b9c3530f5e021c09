"""Make area estimates add up to the national one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, per_survey, ratio, total
from ..core.checks import PerArea, one_of, per_area, positive
from ..core.direct import DirectEstimates
from ..core.errors import InputError
from ..core.estimates import Estimates
from ..core.notes import collecting
from ..core.result import Interval, normal_reach
from ..safeguards.implausible_results import moved_too_far, out_of_range
from ..safeguards.odd_areas import NO_INFORMATION, informative
from ..safeguards.prepared import Prepared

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
    kind of interval. The each-area kind and the `weight` are the original's.
    """

    original: Estimates | DirectEstimates
    factor: Floats
    shift: Floats
    national: Floats

    @property
    def interval_kind(self) -> str:
        return self.original.interval_kind

    def _on_average(self, level: float) -> Interval:
        before, (low, high) = self.original.estimate, self.original.interval(level)
        wider = normal_reach(level) * (self.estimate - before)
        below, above = np.hypot(before - low, wider), np.hypot(high - before, wider)
        return self.estimate - below, self.estimate + above

    def _for_each(self, level: float) -> Interval:
        with collecting():
            return self.original.interval(level, "each")

    def _details(self) -> str:
        factor, shift = np.ravel(self.factor)[0], np.ravel(self.shift)[0]
        change = f"Shifted by {shift:+,.4g}" if shift else f"Multiplied by {factor:.4f}"
        aim = " a head, to add up to" if shift else " to add up to"
        aim = aim if self.kind == "total" else " to average"
        return f"{change}{aim} {np.ravel(self.national)[0]:,.{9 if self.kind == 'total' else 5}g}."


def benchmark(
    result: Estimates | DirectEstimates,
    *,
    national: ArrayLike | None = None,
    size: PerArea | None = None,
    method: Literal["auto", "ratio", "shift"] = "auto",
) -> BenchmarkedEstimates:
    """Adjust any estimates so that Σ N_d θ̃_d / N equals the national estimate.

    Totals, as the default or its two methods give them, are made to add up to it instead.

    Parameters
    ----------
    result
        What an estimator returned.
    national
        The figure to reach. By default it is the direct estimate for the whole population.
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
        raise InputError("Benchmarking needs each area's population size. Give size=.")
    sizes = per_area(size, "size", direct.names, direct.estimate.shape)
    positive(sizes, "size", direct.names)
    shares, per = (np.ones(1), sizes) if are_totals else (sizes / total(sizes), np.ones(1))

    survey = Prepared(direct, direct.variance, [])
    message = "There is no estimate for {areas}, so nothing can add up."
    survey.note("no estimate", np.isnan(result.estimate), message, "error")
    target = _national(survey, result.estimate, shares, national)

    # Multiply by θ̂ / Σ (N_d/N) θ̃_d, or add their difference.
    average = total(shares * result.estimate)
    cancelling = total(shares * np.abs(result.estimate)) > 1.05 * np.abs(average)
    shifting = cancelling if method == "auto" else np.full(average.shape, method == "shift")
    factor = np.where(shifting, 1, ratio(target, average))
    shift = np.where(shifting, (target - average) / total(shares * per), 0)
    estimate = np.where(factor > 0, factor, np.nan) * result.estimate + shift * per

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
        factor=per_survey(factor),
        shift=per_survey(shift),
        national=per_survey(target),
    )


def _national(
    survey: Prepared, estimate: Floats, shares: Floats, given: ArrayLike | None
) -> Floats:
    direct = survey.direct
    if given is not None:
        return survey.given_by_survey(given, "national")
    if hasattr(direct, "national"):
        return np.asarray(direct.national)[..., None]
    message = "With no sample in {areas}, there is no national figure to reach. Give national=."
    survey.note("no national estimate", direct.unsampled, message, "error")
    known = informative(direct.estimate, direct.variance, NO_INFORMATION) | direct.unsampled
    return total(shares * np.where(known, direct.estimate, estimate))


def _judge_adjustment(
    survey: Prepared, before: Estimates | DirectEstimates, estimate: Floats, factor: Floats
) -> None:
    """Only the adjustment is judged here. The method has answered for its own move."""
    survey.note("no ratio", ~(factor > 0), NO_RATIO, "error")
    far = (factor > FAR_FROM_ONE) | ((factor > 0) & (factor < 1 / FAR_FROM_ONE))
    survey.note("benchmark factor far from 1", far, FAR)
    variance, counted = np.fmax(survey.variance, np.abs(before.mse)), before.mse == 0
    moved = moved_too_far(survey.direct, estimate - before.estimate, variance)
    survey.notes.append(replace(moved, where=moved.where & ~counted))
    survey.note("exact, but adjusted", moved.where & counted)
    survey.notes += out_of_range(survey.direct, estimate)
