"""A survey's unit records, with what is known about the areas they come from."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace as altered
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Floats, Integers, Mask, freeze, ratio
from ..core.checks import as_numbers, finite, positive, refuse
from ..core.display import AreaTable, extent, first_survey
from ..core.errors import InputError
from ..core.names import Names, as_names, unknown_names
from ..core.row_numbers import as_pandas
from ..core.unit_table import UnitTable, column_names
from .joint_probabilities import implied_design, read_joint
from .same_units import UnitRows
from .strata import Clusters, Strata, group_totals
from .weights import Fixes, warn_of_scale, were_rescaled

REWEIGHT = (
    "Mend such rows. If you remove them instead, reweight the others to stand for them too, or "
    "totals will fall short."
)


class Sample(AreaTable):
    """Survey microdata (lesson 10).

    Parameters
    ----------
    frame
        A row for each sampled unit.
    area, y, weight
        Its columns for the unit's area, its value, and how many units it stands for, 1/π. To
        estimate for a group, such as the young, give everyone else a weight of 0.
    x
        Its columns of auxiliary variables, for the regression estimators.
    areas
        A row for every area, sampled or not: its name (in a column called like `area`, or as the
        index), its `size`, and the population mean of each `x`. Results follow its order.
    strata
        The column of strata, within which units were drawn by simple random sampling. Without
        strata, variances are those of Poisson sampling, in which units are drawn independently.
    joint_probabilities
        π_kl for every pair of rows, ``(units, units)``. Variances then follow from these.
    model_variance
        A column c_k in proportion to the variance of y about the regression; by default constant.
    replace
        Whether units were drawn with replacement.
    cluster
        The column of first-stage units, such as villages or school districts, within any strata.
        Variances are then those between clusters, taken as drawn with replacement.
    certain
        A column that is true for the rows of clusters that were certain to be drawn. They add no
        variance between clusters.

    Attributes
    ----------
    y, weight, area, x
        By unit, ``(..., units)``; `area` is a position in `names`, and `x` has a further axis. In
        a batch, shorter samples are padded with units of weight 0.
    names, size, x_names, x_means
        By area.
    """

    y: Floats
    weight: Floats
    area: Integers
    x: Floats
    names: Names
    size: Floats
    x_names: tuple[str, ...]
    x_means: Floats
    replace: bool
    _strata: Strata | None
    _clusters: Clusters | None = None
    _joint: Floats | None = None
    _units: UnitRows | Integers | None = None  # to tell whether two samples are of the same units
    _fixes: Fixes | None = None  # None if the kit made the weights, and so need not doubt them
    _model_variance: Floats | None = None
    _outside: Mask | None = None  # the units that were drawn, but have no weight
    # Steps that estimators share. None may hold the sample, or neither would be freed promptly.
    _remembered: dict[object, Any]

    def __init__(
        self,
        frame: pd.DataFrame,
        *,
        area: Hashable,
        y: Hashable,
        weight: Hashable,
        areas: pd.DataFrame,
        x: Hashable | Sequence[Hashable] = (),
        strata: Hashable | None = None,
        joint_probabilities: ArrayLike | None = None,
        model_variance: Hashable | None = None,
        replace: bool = False,
        cluster: Hashable | None = None,
        certain: Hashable | None = None,
    ) -> None:
        drawn, x = UnitTable(frame, "A sample"), column_names(x)
        weights = drawn.numbers(weight, "weight")
        drawn.refuse(weights < 0, f"Column {weight!r} is negative")
        drawn.refuse(np.full(len(weights), not weights.any()), f"Column {weight!r} is zero", "")

        # A row with no weight is outside the group, but its cluster and stratum still count. Its
        # other values count for nothing, so it takes those of a row inside.
        inside = weights > 0
        table = drawn if inside.all() else UnitTable(drawn.frame[inside], "A sample")
        like = (np.cumsum(inside) - 1).clip(min=0)
        codes, found = table.groups(area, "area")
        names, size, x_means = _read_areas(as_pandas(areas), area, x)
        place = _places(table, codes, found, names)[like]
        n = np.bincount(place, inside, len(names))
        advice = "Check the sizes in areas, or pass replace=True."
        refuse((n > size) & (not replace), names, "There are more rows than units", advice)

        layers = None if strata is None else drawn.groups(strata, "stratum")[0]
        labels = None if cluster is None else drawn.groups(cluster, "cluster")[0]
        sure = np.zeros(len(weights), bool) if certain is None else drawn.truths(certain, "certain")
        if certain is not None and (labels is None or joint_probabilities is not None):
            raise InputError("certain goes with cluster, and not with joint_probabilities.")
        joint = clusters = None
        if joint_probabilities is not None:
            joint = read_joint(joint_probabilities, drawn.positive(weight, "weight"), drawn)
            layers, clusters = implied_design(joint, layers, labels, place, len(names))
        elif labels is not None:
            homes = 0 * labels if layers is None else layers
            if sure.any():  # the certain clusters of a stratum are a stratum of their own
                homes = np.unique(2 * homes + sure, return_inverse=True)[1].astype(np.int64)
            clusters = Clusters.within(homes, labels, place, len(names)).certain_where(sure)

        fields = {
            "y": table.numbers(y, "y", REWEIGHT)[like],
            "x": table.matrix(x, "x", REWEIGHT)[like],
            "_model_variance": None
            if model_variance is None
            else table.positive(model_variance, "model_variance")[like],
            "_outside": None if inside.all() else ~inside,
        }
        rescaled = joint is None and were_rescaled(weights[inside], place[inside], size)
        warn_of_scale(weights[inside], size, table, weight, rescaled, replace)
        if rescaled:  # they no longer say what share of the population was sampled
            weights, replace = weights * size.sum() / weights.sum(), True
        if clusters is not None and joint is None and not replace:
            clusters = clusters.certain_where(weights < 1 + 1e-9)
        fixes = "nothing" if layers is None or clusters is not None else "all"
        self._hold(
            **fields,
            weight=weights,
            area=place,
            names=names,
            size=size,
            x_names=tuple(map(str, x)),
            x_means=x_means,
            replace=replace,
            _strata=None if layers is None else Strata.crossing(layers, place, len(names)),
            _clusters=clusters,
            _joint=joint,
            _units=UnitRows(drawn.frame.copy(deep=False), y),
            _fixes="area" if fixes == "all" and strata == area else fixes,
        )

    def _hold(self, **fields: Any) -> Sample:
        vars(self).update(fields, _fields=fields, _remembered={})
        freeze(self)
        return self

    def _with(self, **changes: Any) -> Sample:
        return unchecked_sample(**(vars(self)["_fields"] | changes))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A sample cannot be changed. Make a new one to set {name}.")

    def area_totals(self, values: NDArray[np.floating | np.bool_]) -> Floats:
        """Add up unit values, ``(..., units)``, within each area. Weight them yourself."""
        return group_totals(values, self.area, len(self.names))

    @cached_property
    def n(self) -> Floats:
        """n_d, each area's number of sampled units."""
        return self.area_totals(self.weight > 0)

    @cached_property
    def estimated_size(self) -> Floats:
        """N̂_d, each area's total weight."""
        return self.area_totals(self.weight)

    @property
    def _drawn(self) -> Mask:
        return self.weight > 0 if self._outside is None else (self.weight > 0) | self._outside

    @cached_property
    def _stratum_sizes(self) -> tuple[Floats, Floats]:
        """Each stratum's number of first-stage units, and its correction 1 − n_h/N_h."""
        if (clusters := self._clusters) is not None:
            n = np.bincount(clusters.stratum_of_cluster).astype(float)
            return n, np.bincount(clusters.stratum_of_cluster, clusters.left) / n
        assert self._strata is not None
        stratum, count = self._strata.stratum, int(self._strata.stratum_of_cell.max()) + 1
        n, size = (group_totals(v, stratum, count) for v in (self.weight > 0, self.weight))
        left = np.maximum(1 - ratio(n, size, otherwise=1), 0)
        n = n if self._outside is None else group_totals(self._drawn, stratum, count)
        return n, np.ones(n.shape) if self.replace else left

    def _columns(self) -> dict[str, Floats]:
        return {"n": self.n, "estimated_size": self.estimated_size, "size": self.size}

    def _caption(self) -> str:
        return f"A sample of {first_survey(self.n).sum():,.0f} units from {extent(self.n.shape)}"


def unchecked_sample(**fields: Any) -> Sample:
    """A sample that the kit drew or resampled itself, from arrays that need no checking."""
    return Sample.__new__(Sample)._hold(**fields)


def one_sample(sample: Sample, index: tuple[int, ...]) -> Sample:
    """One survey of a batch, without any padding."""
    shape = sample.weight.shape
    units = (
        np.broadcast_to(sample._units, shape)[index]
        if isinstance(sample._units, np.ndarray)
        else None
    )
    real = slice(None) if units is None else units >= 0

    def own(values: NDArray[Any], more: tuple[int, ...] = ()) -> NDArray[Any]:
        return np.asarray(np.broadcast_to(values, shape + more)[index][real])

    strata = sample._strata and altered(sample._strata, cell=own(sample._strata.cell))
    return sample._with(
        **{name: own(getattr(sample, name)) for name in ("y", "weight", "area")},
        x=own(sample.x, sample.x.shape[-1:]),
        _strata=strata,
        _units=sample._units if units is None else units[real],
    )


def require_sample(sample: object) -> None:
    if not isinstance(sample, Sample):
        raise InputError(
            f"Expected a Sample, not {type(sample).__name__}. Make one with saekit.Sample(frame, "
            "...) or population.draw_sample(n). In simulate, call your first parameter `sample`. "
            "Planning takes only estimators of DirectEstimates."
        )


def _read_areas(
    areas: Any, area: Hashable, x: tuple[Hashable, ...]
) -> tuple[Names, Floats, Floats]:
    if not isinstance(areas, pd.DataFrame) or areas.empty:
        raise InputError("areas must be a DataFrame with a row for each area, and a column 'size'.")
    key = next((column for column in (area, "area") if column in areas), None)
    names = as_names(areas.index if key is None else areas[key], "areas")

    def column(name: Hashable, meaning: str) -> Floats:
        if name not in areas:
            raise InputError(f"areas needs a column {name!r}, with each area's {meaning}.")
        label = f"Column {name!r} of areas"
        return finite(as_numbers(areas[name], label, names), label, names)

    size = positive(column("size", "number of units"), "size", names)
    means = [column(name, "population mean of it") for name in x]
    return names, size, np.reshape(means, (len(x), len(names))).T


def _places(table: UnitTable, codes: Integers, found: Names, names: Names) -> Integers:
    position = {name: place for place, name in enumerate(names)}
    places = np.array([position.get(name, -1) for name in found], dtype=np.int64)
    if unknown := [name for name in found if name not in position]:
        raise InputError(
            f"The sample has {unknown_names(unknown, names)} in {table.rows(places[codes] < 0)}, "
            "but areas does not. List every area there."
        )
    return places[codes]
