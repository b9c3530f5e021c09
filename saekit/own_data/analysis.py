"""One method applied to one table, with all that a report or a page needs to say about it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ..auxiliary.regression import SPARE_AREAS
from ..core.arrays import Floats, ratio
from ..core.checks import refuse
from ..core.direct import sampling_of
from ..core.display import rounded
from ..core.errors import InputError
from ..core.estimates import Estimates
from ..core.names import listing, quoted
from ..core.notes import collecting, remarks_of
from ..core.result import NARROW, OWN_SAMPLE
from ..core.user_estimators import failure, no_estimate, read_result
from ..geography.geography import Geography
from ..methods import (
    BUILT_IN,
    COVARIATES,
    METHODS,
    Method,
    method_named,
    methods_allowed,
    with_users,
)
from ..models.rates.result import RateEstimates
from ..policy.loss import Loss
from ..publishing.benchmarking import BenchmarkedEstimates, benchmark
from ..reading.estimates import TableEstimates, read_estimates
from ..reading.source import Source
from ..rehearsal.findings import Rehearsal
from ..rehearsal.rehearse import rehearse
from ..safeguards.kind_of_table import Kind
from ..safeguards.zero_variances import usable_variance
from ..simulation.scoring import checked_estimators
from .export import as_csv

SEED = 1  # the same file always gives the same rehearsal
FAR = 2.0  # a move, in standard errors, that is worth a second look

BIASED = "These estimates are biased on purpose, so decide with them, but do not publish them."
NOT_TO_PUBLISH = (
    "This method's reported errors are often far from the true ones, so use the default method "
    "for figures to publish."
)
UNTRIED = "This method is your own. See in a rehearsal what it gains, and how its errors hold."
MAP_UNUSED = "The estimates do not use the neighbours; only the rings method does."
TWO_KINDS = (
    "From low to high is a 95% interval on average over the areas, which misses an unusual one "
    "more often, and from each_low to each_high is one for each area by itself."
)
NO_SAMPLE_SIZES = (
    "The table has no sample sizes, and if its standard errors come from only a few units each, "
    "the intervals are too narrow."
)


def table_in(source: Source, **options: Any) -> TableEstimates:
    """`read_estimates` with no warnings, for they are among the table's remarks."""
    with collecting():
        return read_estimates(source, **options)


def methods_on_offer(own: Any) -> dict[str, Method]:
    return with_users({} if own is None else checked_estimators(own, COVARIATES), METHODS)


def _from_users(name: str, call: partial[Any], direct: TableEstimates) -> Estimates:
    """Whatever a user's function returns, as a result in the table's order."""
    try:
        found = call(direct)
        estimate, mse, weight, *_ = read_result(found, name, direct.estimate.shape, direct.names)
    except Exception as error:
        raise InputError(failure(name, error)) from error
    if np.isnan(estimate[~direct.unsampled]).any():
        raise InputError(no_estimate(name))
    refuse(mse < 0, direct.names, f"Estimator {name!r} reports a negative MSE")
    if isinstance(found, Estimates) and found.direct is direct and found.interval_kind != NARROW:
        return found  # with its intervals
    return Estimates(direct=direct, estimate=estimate, mse=mse, weight=weight, title=name)


@dataclass(frozen=True, eq=False)
class Analysis:
    direct: TableEstimates
    method: str
    geography: Geography | None
    rings: int
    loss: Loss | None
    kind: Kind | None  # as the user gave it
    result: Estimates
    call: partial[Estimates]
    warnings: list[str]
    methods: Mapping[str, Method]  # all that were on offer

    @classmethod
    def of(
        cls,
        direct: TableEstimates,
        method: str,
        geography: Geography | None = None,
        rings: int = 2,
        loss: Loss | None = None,
        kind: Kind | None = None,
        benchmarked: bool = False,
        methods: Mapping[str, Method] = METHODS,
    ) -> Analysis:
        auxiliary = direct.auxiliary
        settings = {"geography": geography, "rings": rings, "loss": loss, "kind": kind}
        call = method_named(method, methods, auxiliary=auxiliary, **settings)
        if auxiliary is not None and not call.keywords.keys() & COVARIATES:
            raise InputError(f"The {method} method cannot use `auxiliary`. Try the default.")
        if (sampled := np.sum(~direct.unsampled)) < 2 and method != "default":
            raise InputError(f"Borrowing needs at least 2 sampled areas, and there is {sampled}.")
        with collecting() as notes:
            result = _from_users(method, call, direct) if methods[method].is_users else call(direct)
            if benchmarked:  # as one region, the nation can do without a figure for every area
                whole = ["the nation"] * len(direct.estimate) if direct.unsampled.any() else None
                result = benchmark(result, by=whole if direct.regions is None else direct.regions)
        warnings = remarks_of(notes, direct.names)
        if geography is not None and not methods[method].takes("geography"):
            warnings.append(MAP_UNUSED)
        return cls(direct, method, geography, rings, loss, kind, result, call, warnings, methods)

    @property
    def fit(self) -> Estimates:
        """The result before any benchmarking."""
        return getattr(self.result, "original", self.result)

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.result.to_frame()

    @property
    def rounded_table(self) -> pd.DataFrame:
        return rounded(self.table)

    @property
    def csv(self) -> str:
        return as_csv(self.result)

    @property
    def remarks_on_use(self) -> list[str]:
        """What a reader must know before using the figures, in two sentences at most."""
        if self.loss is not None:
            return [BIASED]
        if not self.intervals_hold:
            return [UNTRIED if self.methods[self.method].is_users else NOT_TO_PUBLISH]
        from_few = sampling_of(self.direct).freedom() is None and not isinstance(
            self.fit, RateEstimates
        )
        return [TWO_KINDS] * self.borrows + [NO_SAMPLE_SIZES] * from_few

    @cached_property
    def direct_errors(self) -> Floats:
        """The table's standard errors, with a pooled one where there is none."""
        own = self.direct.standard_error
        return np.where(own > 0, own, self.working_errors)

    @property
    def intervals_hold(self) -> bool:
        return self.result.interval_kind != NARROW

    @property
    def borrows(self) -> bool:
        return self.result.interval_kind != OWN_SAMPLE

    @property
    def shrinks_variances(self) -> bool:
        steadied, own = self.working_errors, self.direct.standard_error
        return self.intervals_hold and not np.allclose(
            steadied, own, rtol=0.01, atol=0, equal_nan=True
        )

    @cached_property
    def working_errors(self) -> Floats:
        """The standard errors to judge the estimates by: those that the method went by."""
        steadied: Any = getattr(self.fit, "variance", None) if self.intervals_hold else None
        return np.sqrt(usable_variance(self.direct)[0] if steadied is None else steadied)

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
                methods=self.rehearsed,
                kind=self.kind,
                rng=SEED,
                progress=False,
            )

    @property
    def rehearsed(self) -> dict[str, Any] | None:
        """The user's functions, if there are any, and the methods that the data allow."""
        own = {name: method.estimator for name, method in self.methods.items() if method.is_users}
        usual = methods_allowed(self.geography, self.loss)
        return own | {name + BUILT_IN * (name in own): name for name in usual} if own else None

    @property
    def can_rehearse(self) -> bool:
        auxiliaries = 0 if self.direct.auxiliary is None else self.direct.auxiliary.shape[1]
        enough = np.sum(~self.direct.unsampled) > SPARE_AREAS + auxiliaries
        return bool(enough and np.any(self.working_errors > 0))

    @property
    def settings(self) -> str:
        """All that was chosen, beyond how the files were read."""
        chosen = [f"the method is {self.method}"]
        if self.kind is not None:
            chosen.append(f"the table was said to hold the kind {self.kind}")
        if self.geography is not None and self.methods[self.method].takes("rings"):
            chosen.append(f"the number of rings is {self.rings}")
        if (loss := self.loss) is not None:
            chosen.append(f"action is due {loss.act} the threshold of {float(loss.threshold):g}")
            chosen.append(f"a miss costs {float(loss.penalty):g} times needless action")
        return f"Settings: {listing(chosen)}."

    @property
    def headline(self) -> str:
        result, errors = self.result, self.working_errors
        start = f"Method {self.method}, {len(errors):,} area{'s' * (len(errors) > 1)}"
        if (auxiliary := self.direct.auxiliary) is not None and self.borrows:
            start += f", with the help of {quoted(auxiliary)}"
        start = f"{start}. {self.fit.reason}".strip()
        if isinstance(result, BenchmarkedEstimates):
            start += f" {result.adjustment}"
        if not self.borrows:
            return start
        if self.loss is not None:
            return f"{start} It calls for action in {self.table['action'].sum():,} of them."
        if not np.any(noisy := (errors > 0) & ~self.direct.unsampled):
            return f"{start} Every sampled area is fully counted, and borrows nothing."
        error = np.median(result.rmse[noisy] / errors[noisy])
        if np.isnan(error + np.median(result.weight[noisy])):  # a user's method need report neither
            move = np.median(np.abs(self.moves[noisy]))
            return f"{start} The median area moves by {move:.2f} standard errors."
        shrunk = ", once the direct variances are shrunk" * self.shrinks_variances
        return (
            f"{start} The median area borrows {np.median(result.weight[noisy]):z.0%}, and its "
            f"reported error is {error:.0%} of the direct one{shrunk}."
        )
