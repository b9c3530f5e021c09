"""One method applied to one table, with all that a report or a page needs to say about it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...errors import InputError
from ...geography.geography import Geography, rings_for
from ...policy.loss import Loss
from ...records.estimates import Estimates
from ...safeguards.variances import usable_variance
from ..methods import WITHOUT_AUXILIARIES, method_named
from ..reading.estimates import TableEstimates
from ..reading.geography import read_geography
from ..reading.source import Source
from ..rehearsal.findings import Rehearsal
from ..rehearsal.rehearse import rehearse
from .cautions import hearing

SEED = 1  # the same file always gives the same rehearsal


def map_for(direct: TableEstimates, source: Source) -> Geography:
    """Read a map, and insist that it has just these areas, whatever the method."""
    geography = read_geography(source, names=direct.names)
    rings_for(geography, 1, direct.names, len(direct.estimate))
    return geography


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
        warnings: list[str] = []
        with hearing(warnings):
            result = method_named(method, geography, rings, direct.auxiliary, loss)(direct)
        warnings = [warning.partition(" See also ")[0] for warning in warnings]  # for programmers
        if geography is not None and method != "rings":
            warnings.append("The estimates do not use the neighbours; only the rings method does.")
        return cls(direct, method, geography, rings, loss, result, warnings)

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.result.to_frame()

    @cached_property
    def rehearsal(self) -> Rehearsal:
        with hearing([]):  # the estimates have given the same warnings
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
        result, variance = self.result, usable_variance(self.direct)[0]
        start = f"Method {self.method}, {len(variance):,} areas."
        if self.loss is not None:
            return f"{start} It calls for action in {self.table['action'].sum():,} of them."
        if not np.any(noisy := variance > 0):
            return f"{start} Every sampled area is fully counted, and borrows nothing."
        error = np.median(result.rmse[noisy] / np.sqrt(variance[noisy]))
        return (
            f"{start} The median area borrows {np.median(result.weight[noisy]):z.0%}, and its "
            f"reported error is {error:.0%} of the direct one."
        )
