"""The two ends of every estimator: `prepared` before its formula, and `result` after it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Mask, filled_out, per_survey, total, unless
from ..core.checks import PerArea, as_numbers, finite, per_area, positive, refuse, spread
from ..core.direct import DirectEstimates, no_sample, require_direct, sampling_of, with_values
from ..core.errors import InputError
from ..core.estimates import Estimates
from ..core.notes import Note, Severity, report
from .implausible_results import moved_too_far, out_of_range
from .zero_variances import usable_variance

Record = TypeVar("Record", bound=Estimates)

TOO_FEW = (
    "Too few areas have a direct estimate. Borrowing takes two, or one with national= and "
    "national_variance=. Areas run along the last axis."
)


@dataclass
class Prepared:
    """One survey or a batch, fit for a formula, and all that has been noted about it."""

    direct: DirectEstimates
    variance: Floats  # v_d, with a stand-in wherever an estimate's own is zero or missing
    notes: list[Note]
    watch_moves: bool = True  # whether `result` looks for estimates that cannot be right
    per: Floats = field(default_factory=lambda: np.ones(1))  # what the estimates were divided by

    @property
    def estimate(self) -> Floats:
        """θ̂_d, with NaN for an area that has no sample."""
        return self.direct.estimate

    def given_by_area(self, values: PerArea, label: str) -> Floats:
        """An argument that has a number for each area, in the areas' order."""
        names = self.direct.names
        return finite(per_area(values, label, names, self.estimate.shape), label, names)

    def given_by_survey(self, values: ArrayLike, label: str) -> Floats:
        """An argument that has one number for each survey, as ``(..., 1)``."""
        numbers = as_numbers(values, label)
        if numbers.size > 1 and self.estimate.ndim == 1:
            raise InputError(
                f"{label} must be one number for the whole survey, not {numbers.size}."
            )
        numbers = numbers.reshape(()) if numbers.size == 1 else numbers
        return finite(spread(numbers, label, self.estimate.shape[:-1]), label)[..., None]

    def note(
        self, label: str, where: Mask, remark: str = "", severity: Severity = "warning"
    ) -> None:
        """Mark some areas or surveys. A note with no remark gives no warning."""
        self.notes.append(Note(label, where, remark, severity if remark else "quiet"))

    def needs_areas(self, least: int = 2) -> None:
        too_few = total(~self.direct.unsampled) < least
        self.notes.insert(0, Note("too few sampled areas", too_few, TOO_FEW, "error"))

    def borrows_no_auxiliary(self) -> None:
        if sampling_of(self.direct).auxiliary() is not None:
            message = "This method does not use the table's auxiliary. saekit.estimate does."
            self.notes.append(Note("", np.ones(1, bool), message))

    def multiplied_back(self, direct: DirectEstimates) -> "Prepared":
        """On the scale of the estimates as they were given."""
        return replace(self, direct=direct, variance=self.variance * self.per**2)

    def report(self) -> dict[str, Mask]:
        return report(self.notes, self.direct.names)

    def result(
        self,
        record: type[Record],
        *,
        estimate: Floats,
        mse: Floats,
        weight: Floats,
        if_unsampled: tuple[Floats, Floats] | None = None,
        by_area: Mapping[str, Floats] = {},
        by_survey: Mapping[str, Floats] = {},
        **more: Any,
    ) -> Record:
        """Give the estimates a last look, warn once of all that was noted, and make the record.

        An area with no sample gets the estimate and the MSE in `if_unsampled`, and a weight of 1.
        The rest are the record's further fields: `by_area` and `by_survey` are broadcast to fit.
        """
        direct, shape = self.direct, self.estimate.shape
        if if_unsampled is not None:
            unsampled = direct.unsampled
            estimate = unless(unsampled, if_unsampled[0], estimate)
            mse, weight = unless(unsampled, if_unsampled[1], mse), unless(unsampled, 1.0, weight)
        if self.watch_moves:
            self.notes.append(moved_too_far(direct, estimate - direct.estimate, self.variance))
            self.notes += out_of_range(direct, estimate)
        self.notes.insert(0, no_sample(direct))
        if direct.size is not None:
            self.note("population not known", np.isnan(direct.size))
        if (bounds := sampling_of(direct).bounds()) is not None:
            # An area that lies beyond all the others can learn nothing from them.
            beyond = ~np.isnan(bounds)
            estimate = unless(beyond, np.where(np.isinf(bounds), np.nan, bounds), estimate)
            mse, weight = unless(beyond, np.nan, mse), unless(beyond, 0.0, weight)

        for name, values in {"estimate": estimate, "mse": mse, "weight": weight, **by_area}.items():
            more[name] = filled_out(values, shape)
        for name, values in by_survey.items():
            more[name] = per_survey(filled_out(values, (*shape[:-1], 1)))
        return record(direct=direct, flags=self.report(), **more)


def prepared(direct: DirectEstimates) -> Prepared:
    """Check the input, and let a pooled variance stand in for any that is zero or missing."""
    require_direct(direct)
    return Prepared(direct, *usable_variance(direct))


def checked_denominators(direct: DirectEstimates, per: PerArea) -> Floats:
    shape = direct.estimate.shape[-1:]
    numbers = per_area(per, "per", direct.names, shape)
    advice = "A total needs one. Add the populations first, with direct.with_sizes."
    refuse(np.isnan(numbers) & (per is direct.size), direct.names, "There is no population", advice)
    return positive(numbers, "per", direct.names)


def divided(direct: DirectEstimates, per: Floats) -> DirectEstimates:
    """Totals as means, or percentages as rates."""
    if np.all(per == 1):
        return direct
    return with_values(direct, estimate=direct.estimate / per, variance=direct.variance / per**2)
