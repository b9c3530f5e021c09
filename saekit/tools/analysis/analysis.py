"""One method applied to one table, with all that a report or a page needs to say about it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...geography.geography import Geography
from ...hierarchical.estimates import HierarchicalEstimates
from ...policy.loss import Loss
from ...records.arrays import Floats, ratio
from ...records.estimates import Estimates
from ...records.events import collecting, sentences
from ...records.names import listing
from ...records.tables import rounded
from ...safeguards.variances import usable_variance
from ..methods import WITHOUT_AUXILIARIES, method_named
from ..reading.estimates import TableEstimates, read_estimates
from ..reading.source import Source
from ..rehearsal.findings import Rehearsal
from ..rehearsal.rehearse import rehearse
from .cautions import cautions
from .export import as_csv

SEED = 1  # the same file always gives the same rehearsal


def table_in(source: Source, **options: Any) -> TableEstimates:
    """`read_estimates` with no warnings, for they are among the table's remarks."""
    with collecting():
        return read_estimates(source, **options)


@dataclass(frozen=True, eq=False)
class Analysis:
    direct: TableEstimates
    method: str
    geography: Geography | None
    rings: int
    loss: Loss | None
    result: Estimates
    warnings: list[str]

    @classmethod
    def of(
        cls,
        direct: TableEstimates,
        method: str,
        geography: Geography | None = None,
        rings: int = 2,
        loss: Loss | None = None,
    ) -> "Analysis":
        if direct.auxiliary is not None and method in WITHOUT_AUXILIARIES:
            raise InputError(f"The {method} method cannot use `auxiliary`. Try fay-herriot.")
        if (sampled := np.sum(~direct.unsampled)) < 2:
            raise InputError(f"Borrowing needs at least 2 sampled areas, and there is {sampled}.")
        with collecting() as events:
            result = method_named(method, geography, rings, direct.auxiliary, loss)(direct)
        warnings = sentences(events, direct.names)
        if geography is not None and method != "rings":
            warnings.append("The estimates do not use the neighbours; only the rings method does.")
        return cls(direct, method, geography, rings, loss, result, warnings)

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.result.to_frame()

    @property
    def rounded_table(self) -> pd.DataFrame:
        return rounded(self.table)

    @property
    def csv(self) -> str:
        return as_csv(self.table)

    @property
    def cautions(self) -> list[str]:
        return cautions(self.result, self.moves, self.method)

    @cached_property
    def direct_errors(self) -> Floats:
        """The table's standard errors, with a pooled one where there is none."""
        return np.sqrt(usable_variance(self.direct)[0])

    @property
    def has_intervals(self) -> bool:
        return "each_low" in self.table

    @property
    def shrinks_variances(self) -> bool:
        result = self.result
        return isinstance(result, HierarchicalEstimates) and bool(np.isfinite(result.freedom).any())

    @property
    def working_errors(self) -> Floats:
        """The standard errors to judge the estimates by: the method's own, if it shrinks them."""
        if isinstance(self.result, HierarchicalEstimates):
            return np.sqrt(self.result.variance)
        return self.direct_errors

    @property
    def moves(self) -> Floats:
        """How far each estimate is from the direct one, in that one's standard errors."""
        return ratio(self.result.estimate - self.direct.estimate, self.working_errors)

    @cached_property
    def rehearsal(self) -> Rehearsal:
        with collecting():  # the estimates have given the same warnings
            return rehearse(
                self.direct,
                self.geography,
                auxiliary=self.direct.auxiliary,
                rings=self.rings,
                loss=self.loss,
                rng=SEED,
                progress=False,
            )

    @property
    def headline(self) -> str:
        result, errors = self.result, self.working_errors
        start = f"Method {self.method}, {len(errors):,} areas"
        if (auxiliary := self.direct.auxiliary) is not None:
            start += f", with the help of {listing([repr(title) for title in auxiliary])}"
        start += "."
        if self.loss is not None:
            return f"{start} It calls for action in {self.table['action'].sum():,} of them."
        if not np.any(noisy := errors > 0):
            return f"{start} Every sampled area is fully counted, and borrows nothing."
        error = np.median(result.rmse[noisy] / errors[noisy])
        shrunk = ", once the direct variances are shrunk" * self.shrinks_variances
        return (
            f"{start} The median area borrows {np.median(result.weight[noisy]):z.0%}, and its "
            f"reported error is {error:.0%} of the direct one{shrunk}."
        )
