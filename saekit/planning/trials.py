"""Score many allocations at once, by the MSE of the nation and that of the areas."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, Integers, ratio
from ..core.checks import as_numbers, one_of, whole_number
from ..core.direct import DirectEstimates, one_survey
from ..core.errors import InputError
from ..core.notes import collecting, pass_on_remarks
from ..core.user_estimators import estimates_of
from ..two_way.composite import direct_only
from .allocation import shared_out
from .shared_draws import SameLuck

Summary: TypeAlias = Literal["median", "mean", "max"]
FromDirect: TypeAlias = Callable[[DirectEstimates], Any]


class Trials:
    """Allocations of a sample to one population, all scored on the same random draws."""

    def __init__(self, luck: SameLuck, summary: Summary, minimum: int, replace: bool) -> None:
        one_of(summary, "summary", get_args(Summary))
        self.luck, self.size, self.summary = luck, luck.size, summary
        self.minimum = whole_number(minimum, "minimum")
        self.capped = not replace  # an area can then be given no more than its size

    def allocation(self, total: int, k: float) -> Integers:
        return shared_out(self.size, total, k, self.minimum, not self.capped)

    def national_mse(self, n: Integers) -> Floats:
        """Σ (N_d/N)² v_d, which is exact for the mean of the direct estimates weighted so."""
        return np.asarray(self.luck.true_variance(n) @ (self.size / self.size.sum()) ** 2)

    def area_mse(self, n: Integers, estimators: Mapping[str, FromDirect]) -> dict[str, Floats]:
        """Each estimator's summary of the areas' MSEs, for allocations ``(designs, D)``."""
        sums = {name: np.zeros(n.shape) for name, f in estimators.items() if f is not direct_only}
        counts = {name: np.zeros(n.shape) for name in sums}
        for surveys in self.luck.surveys(n) if sums else ():
            shape = surveys.estimate.shape
            for name in sums:
                with collecting() as notes:
                    estimate = estimates_of(estimators[name], surveys, one_survey, shape)
                pass_on_remarks(notes)
                errors = estimate - self.luck.population.truth
                sums[name] += np.nansum(errors**2, axis=0)
                counts[name] += np.sum(~np.isnan(errors), axis=0)
        exact = self.luck.true_variance(n)
        mse = {
            name: ratio(sums[name], counts[name]) if name in sums else exact for name in estimators
        }
        return {name: getattr(np, self.summary)(values, axis=-1) for name, values in mse.items()}


def shares_to_try(k: ArrayLike | None) -> Floats:
    values = np.arange(21) / 20 if k is None else np.unique(as_numbers(k, "k"))
    if not values.size or not np.all((values >= 0) & (values <= 1)):
        raise InputError(f"k must be one or more numbers from 0 to 1, not {k!r}.")
    return values
