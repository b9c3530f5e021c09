"""Running summaries of an estimator's errors, whose size does not grow with the replications."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Integers, Mask, compact, ratio
from ..core.notes import Note


@dataclass(frozen=True)
class Moments:
    """Count, mean and sum of squared deviations for each area, leaving out NaN."""

    count: Integers
    centre: Floats  # the mean, or 0 where the count is 0
    squares: Floats

    @classmethod
    def of(cls, values: Floats) -> "Moments":
        distinct = compact(values)
        centre = np.einsum("rd->d", distinct) / len(distinct)  # quicker than mean
        if not np.isnan(centre).any():
            deviation = distinct - centre
            squares = np.einsum("rd,rd->d", deviation, deviation)
            return cls(np.full(centre.shape, len(values)), centre, squares)
        count = (~np.isnan(values)).sum(axis=0)
        centre = ratio(np.nansum(values, axis=0), count, otherwise=0)
        return cls(count, centre, np.nansum((values - centre) ** 2, axis=0))

    def __add__(self, other: "Moments") -> "Moments":
        count = self.count + other.count
        gap = other.centre - self.centre
        share = ratio(other.count, count, otherwise=0)
        squares = self.squares + other.squares + gap**2 * self.count * share
        return Moments(count, self.centre + gap * share, squares)

    @property
    def mean(self) -> Floats:
        return np.where(self.count > 0, self.centre, np.nan)

    @property
    def variance(self) -> Floats:
        return ratio(self.squares, self.count)

    @property
    def standard_error(self) -> Floats:
        """Of the mean."""
        return np.sqrt(ratio(self.variance, np.maximum(self.count - 1, 0)))


@dataclass(frozen=True)
class Tally:
    """One estimator's record over some replications."""

    moments: dict[str, Moments]
    notes: Counter[str]
    remarks: dict[str, Note]  # about the input, by their words
    kept: list[Floats]

    def __add__(self, later: "Tally") -> "Tally":
        return Tally(
            {name: moments + later.moments[name] for name, moments in self.moments.items()},
            self.notes + later.notes,
            self.remarks | later.remarks,
            self.kept + later.kept,
        )


def count_notes(notes: list[Note], replications: int) -> Counter[str]:
    """In how many replications each kind of note happened at least once."""
    surveys: dict[str, Mask] = {}
    one_at_a_time: Counter[str] = Counter()  # from an estimator that loops over the replications
    for note in notes:
        if not (kind := note.label):
            continue
        happened = note.where.any(axis=-1)
        if happened.shape == (replications,):
            surveys[kind] = surveys.get(kind, False) | happened
        else:
            one_at_a_time[kind] += 1
    return one_at_a_time + Counter({kind: int(hit.sum()) for kind, hit in surveys.items()})
