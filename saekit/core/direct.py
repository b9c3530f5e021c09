"""Direct estimates: what each area's own sample says, and how precisely."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd

from .arrays import Floats, Mask, all_within, average, compact, freeze, ratio, unless
from .checks import PerArea, in_order, names_among, not_negative, per_area, positive, refuse
from .display import AreaTable, extent, first_survey, note_column
from .errors import InputError
from .names import Names, names_carried_by, plain_name, quoted, unknown_names
from .notes import Note
from .result import OWN_SAMPLE, Interval, Result, students_interval
from .row_numbers import Rows, shared_rows

NO_SAMPLE = "Mark an area that has no sample with a NaN estimate."
DUST = 1e-12  # a standard error this small beside the estimates is a computer's way to write 0
SIZE_POWERS = np.array([0, 0.25, 0.5, 0.75, 1])  # a, in σ_d² = σ0² (N_d / N̄)^(−a)

Direct = TypeVar("Direct", bound="DirectEstimates")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class DirectEstimates(Result, AreaTable):
    """Direct estimates θ̂_d and their sampling variances v_d (lesson 1).

    Parameters
    ----------
    estimate : (..., D)
        One estimate an area, NaN where there is no sample. Leading axes are replications.
    variance : number, (D,) or (..., D)
        Sampling variances: squared standard errors.
    n : number, (D,) or (..., D), optional
        Sample sizes n_d.
    size : number or (D,), optional
        Population sizes N_d.
    names : sequence, optional
        Area names, kept as text. By default, those on the first Series or dict among the other
        arguments. Every Series and dict is matched to the names.
    freedom : number, (D,) or (..., D), optional
        The degrees of freedom of each variance, if they are not n_d − 1. In a survey of clusters
        they are one fewer than the area's clusters.
    replace : bool
        Whether units were drawn with replacement. Then n may exceed size, and an area with
        n equal to size has not been fully counted.
    flags : mapping, optional
        Notes for the table: each one's text, and the areas where it is true.

    Examples
    --------
    >>> direct = sk.DirectEstimates([3.0, 2.5], [0.04, 0.25], names=["North", "South"])
    >>> direct.standard_error
    array([0.2, 0.5])
    """

    estimate: Floats
    variance: Floats
    n: Floats | None
    size: Floats | None
    names: Names | None
    freedom: Floats | None
    replace: bool
    flags: Mapping[str, Mask]
    _rows: ClassVar[Rows] = None  # of the frame that unnamed areas came from
    _said_to_be: ClassVar[str | None] = None
    _bounds: ClassVar[Floats | None] = None

    def __init__(
        self,
        estimate: PerArea,
        variance: PerArea,
        n: PerArea | None = None,
        size: PerArea | None = None,
        names: Iterable[Any] | None = None,
        *,
        freedom: PerArea | None = None,
        replace: bool = False,
        flags: Mapping[str, Mask] | None = None,
    ) -> None:
        given = {
            "estimate": estimate,
            "variance": variance,
            "n": n,
            "size": size,
            "freedom": freedom,
        }
        names = names_among(names, **given)
        if names is None and (rows := shared_rows(given, None)) is not None:
            vars(self)["_rows"] = rows
        estimate = _checked_estimate(estimate, names)
        shape, unsampled = estimate.shape, np.isnan(estimate)

        variance = unless(unsampled, np.nan, compact(per_area(variance, "variance", names, shape)))
        refuse(variance < 0, names, "variance is negative", "It is a squared standard error.")
        refuse(np.isinf(variance), names, "variance is infinite", NO_SAMPLE)
        variance = _without_dust(variance, estimate)

        if n is not None:
            n = compact(per_area(n, "n", names, shape))
            n = not_negative(unless(unsampled & np.isnan(n), 0.0, n), "n", names)
            refuse((n == 0) & ~unsampled, names, "n is 0 beside an estimate", NO_SAMPLE)
        if freedom is not None:
            freedom = compact(per_area(freedom, "freedom", names, shape))
            freedom = not_negative(unless(unsampled, 0.0, freedom), "freedom", names)
        if size is not None:
            size = positive(per_area(size, "size", names, shape[-1:]), "size", names)
        if n is not None and size is not None and not replace:
            advice = "n counts the sample and size the population; or pass replace=True."
            refuse(n > size, names, "n exceeds size", advice)

        vars(self).update(
            estimate=estimate,
            variance=np.broadcast_to(variance, shape),
            n=None if n is None else np.broadcast_to(n, shape),
            size=size,
            names=names,
            freedom=None if freedom is None else np.broadcast_to(freedom, shape),
            replace=replace,
            flags=dict(flags or {}),
        )
        freeze(self)

    @property
    def standard_error(self) -> Floats:
        """The root of `variance`."""
        return np.sqrt(self.variance)

    @property
    def unsampled(self) -> Mask:
        """True for the areas with no estimate."""
        return np.isnan(self.estimate)

    @property
    def mse(self) -> Floats:  # type: ignore[override]
        """A direct estimate is unbiased, so its mean squared error is its variance."""
        return self.variance

    @property
    def weight(self) -> Floats:
        """A direct estimate borrows nothing, so b is 0."""
        return np.broadcast_to(0.0, self.estimate.shape)

    @property
    def interval_kind(self) -> str:
        """Student's, from the area's sample. A zero variance gives one only in a full count."""
        return OWN_SAMPLE

    def with_sizes(self, size: pd.Series[Any] | Mapping[Any, float]) -> DirectEstimates:
        """The same estimates with these populations. Any further area in them has no sample."""
        more = further_areas(self, names_carried_by(size, "size"), "size")
        if more and self._sampling().auxiliary() is not None:
            raise InputError(
                "The table's auxiliaries lack the further areas. Read it without them."
            )
        wider = with_unsampled(self, more) if more else self
        checked = DirectEstimates(
            wider.estimate, 0, wider.n, size, wider.names, replace=self.replace
        )
        return with_values(wider, size=checked.size)

    def _on_average(self, level: float) -> Interval:
        sampling = self._sampling()
        ends = students_interval(self.estimate, self.variance, sampling.freedom(), level)
        exact = np.where(sampling.per_unit_variance() == 0, self.estimate, np.nan)
        low, high = (np.where(self.variance > 0, end, exact) for end in ends)
        return low, high

    def _sampling(self) -> Sampling:
        return Sampling(self)

    def _columns(self) -> dict[str, Floats]:
        columns = {
            "estimate": self.estimate,
            "variance": self.variance,
            "standard_error": self.standard_error,
            "n": self.n,
            "size": self.size,
            "freedom": self.freedom,
        }
        return {name: column for name, column in columns.items() if column is not None}

    def _shown(self) -> pd.DataFrame:
        marked = {"no sample": no_sample(self).where, **self.flags}
        first = {note: first_survey(where) for note, where in marked.items()}
        return super()._shown().assign(note=note_column(first, self.estimate.shape[-1:]))

    def _caption(self) -> str:
        return f"Direct estimates for {extent(self.estimate.shape)}"


@dataclass(frozen=True)
class Sampling:
    """How some direct estimates were sampled: simply at random, unless a `Sample` knows better."""

    direct: DirectEstimates
    has_units: ClassVar[bool] = False  # whether the unit records are at hand

    def per_unit_variance(self) -> Floats:
        """v_d over the variance of the area's units: 1/n_d − 1/N_d, or as much as is known."""
        exact = self.direct.flags.get("exact")  # as a table marks a figure that is like a count
        return self._by_design() if exact is None else np.where(exact, 0, self._by_design())

    def _by_design(self) -> Floats:
        n, size, freedom = self.direct.n, self.direct.size, self.direct.freedom
        if n is None:
            return np.ones(self.direct.estimate.shape) if freedom is None else 1 / (freedom + 1)
        n = compact(n)
        if size is None or self.direct.replace:
            return ratio(1, n)
        if freedom is None:
            return ratio(1, n) - 1 / size
        # Variances between clusters are worked out with no correction for the share sampled.
        clustered = (freedom < n - 1).any(axis=-1, keepdims=True)
        return ratio(1, n) - ~(clustered & (n < size)) / size

    def freedom(self) -> Floats | None:
        """The degrees of freedom of each area's variance, if they are known."""
        n, stated = self.direct.n, self.direct.freedom
        if stated is not None:
            return compact(stated)
        return None if n is None else np.maximum(compact(n) - 1, 0)

    def error_correlation(self, other: DirectEstimates) -> Floats:
        """Between the sampling errors of these estimates and the other's."""
        return np.zeros(1)

    def usual_smoothing(self) -> str:
        return "anova"

    def smoothed(self, method: str) -> Floats:
        """v_d by one variance of units: the whole sample's if "pooled", or that within areas."""
        raise InputError(
            f"{method!r} smoothing needs estimates from a Sample. Try 'anova' or 'gvf'."
        )

    def lies_within(self, top: float) -> Mask:
        """For each survey, whether what it measured seems to run from 0 to `top`."""
        return all_within(self.direct.estimate, top)

    def said_to_be(self) -> str | None:
        """The kind of value that the source of the estimates points to, such as "percent"."""
        return self.direct._said_to_be

    def bounds(self) -> Floats | None:
        """The figure that a top-coded or bottom-coded area lies beyond; NaN for the others.

        It is infinite if the table says that there is such a figure, but not what it is.
        """
        return self.direct._bounds

    def auxiliary(self) -> pd.DataFrame | None:
        """The auxiliary variables that came with the estimates."""
        return getattr(self.direct, "auxiliary", None)


def sampling_of(direct: DirectEstimates) -> Sampling:
    return direct._sampling()


def with_values(direct: Direct, **values: Any) -> Direct:
    """The same survey with other estimates or variances, which the caller vouches for."""
    changed = copy(direct)
    vars(changed).update(values)
    freeze(changed)
    return changed


def further_areas(direct: DirectEstimates, listed: Names | None, label: str) -> list[str]:
    """The areas that a longer list adds to the survey's. None of them may look like a slip."""
    if direct.names is None or listed is None or len(listed) <= len(direct.names):
        return []
    known = {*direct.names}
    more, plain = [name for name in listed if name not in known], {*map(plain_name, known)}
    if lacking := sorted(known - {*listed}):
        raise InputError(
            f"Areas are matched by name, but {label} lacks {unknown_names(lacking, more)}."
        )
    if twins := [name for name in more if plain_name(name) in plain]:
        raise InputError(f"{label} has the unknown {unknown_names(twins, direct.names)}.")
    if sampling_of(direct).has_units:
        problem = f"{label} has {quoted(more)}, but the Sample's areas do not"
        raise InputError(f"{problem}. List every area there.")
    return more


def with_unsampled(direct: DirectEstimates, more: list[str]) -> DirectEstimates:
    """The same survey with further areas, which have no sample, and NaN for any population."""

    def longer(values: Any, filler: float | bool) -> Any:
        if values is None:
            return None
        widths = [(0, 0)] * (values.ndim - 1) + [(0, len(more))]
        return np.pad(values, widths, constant_values=filler)

    wider = DirectEstimates(
        longer(direct.estimate, np.nan),
        longer(direct.variance, np.nan),
        longer(direct.n, 0),
        names=[*(direct.names or ()), *more],
        freedom=longer(direct.freedom, 0),
        replace=direct.replace,
        flags={note: longer(where, False) for note, where in direct.flags.items()},
    )
    aliases = getattr(direct.names, "aliases", {})
    vars(wider.names)["aliases"] = {k: (*own, *[""] * len(more)) for k, own in aliases.items()}
    kept = {"size": longer(direct.size, np.nan), "_bounds": longer(direct._bounds, np.nan)}
    return with_values(wider, **kept, _said_to_be=direct._said_to_be)


def plain(
    direct: DirectEstimates, estimate: Floats, variance: Floats, index: tuple[int, ...] = ()
) -> DirectEstimates:
    """Other values for the same areas, or for one survey of them, with no `Sample` behind."""
    n, freedom = (None if part is None else part[index] for part in (direct.n, direct.freedom))
    return DirectEstimates(
        estimate, variance, n, direct.size, direct.names, freedom=freedom, replace=direct.replace
    )


def one_survey(direct: DirectEstimates, index: tuple[int, ...]) -> DirectEstimates:
    return plain(direct, direct.estimate[index], direct.variance[index], index)


def sizes_or_least(direct: DirectEstimates) -> Floats | None:
    """N_d. An area that only the covariates name has none, and is likely to be small."""
    return None if direct.size is None else np.fmax(direct.size, np.nanmin(direct.size))


def log_sizes(direct: DirectEstimates, among: Mask) -> Floats:
    """log(N_d / N̄), with N̄ the geometric mean over some areas. n_d can stand in for N_d."""
    if (sizes := sizes_or_least(direct)) is not None:
        logs = np.log(sizes)
    elif direct.n is not None:
        n = np.where(compact(direct.n) > 0, compact(direct.n), np.nan)
        smallest = np.fmin.reduce(n, axis=-1, keepdims=True)  # for an area with no sample
        logs = np.nan_to_num(np.log(np.fmax(n, smallest)))
    else:
        return np.zeros(among.shape)
    logs = logs - logs[..., :1]  # so that equal sizes give exact zeros
    return logs - average(logs, among, otherwise=0)


def rows_of(direct: DirectEstimates) -> Rows:
    """The row numbers of the frame that the areas came from, if they are known."""
    return direct._rows if direct.names is None else getattr(direct.names, "rows", None)


def no_sample(direct: DirectEstimates) -> Note:
    """A note for the areas with no estimate, unless a note gives another reason for it."""
    unexplained = direct.unsampled
    for where in direct.flags.values():
        unexplained &= ~where
    return Note("no sample", unexplained, severity="quiet")


def _checked_estimate(values: PerArea, names: Names | None) -> Floats:
    estimate = in_order(values, "estimate", names)
    if estimate.ndim == 0 or estimate.size == 0:
        raise InputError("estimate must hold one value for each area, such as [3.1, 2.8, 2.9].")
    if names is not None and len(names) != estimate.shape[-1]:
        raise InputError(f"There are {len(names)} names for {estimate.shape[-1]} estimates.")
    refuse(np.isinf(estimate), names, "estimate is infinite", NO_SAMPLE)
    return estimate


def _without_dust(variance: Floats, estimate: Floats) -> Floats:
    """R and Stata write 1e-29 or so for the variance of one cluster, where they mean 0."""
    largest = np.fmax(np.fmax.reduce(estimate, axis=None), -np.fmin.reduce(estimate, axis=None))
    if not ((variance < (DUST * largest) ** 2) & (variance > 0)).any():
        return variance
    size = np.abs(estimate)
    # An estimate of 0 leaves dust too, so each is set beside the survey's middling one as well.
    known = np.sum(~np.isnan(size), axis=-1, keepdims=True)
    middling = np.take_along_axis(np.sort(size, axis=-1), known // 2, axis=-1)
    return unless(
        (variance > 0) & (variance < (DUST * np.fmax(size, middling)) ** 2), 0.0, variance
    )


def require_direct(direct: object) -> None:
    if not isinstance(direct, DirectEstimates):
        raise InputError(
            f"Expected DirectEstimates, not {type(direct).__name__}. "
            "Make them with saekit.DirectEstimates(estimate, variance) or saekit.hajek(sample)."
        )
