"""Which areas are neighbours."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from ..core.checks import whole_number
from ..core.display import Table, area_index
from ..core.errors import InputError
from ..core.names import Names, as_names, listing, position_of
from .links import Links, links_from_adjacency, links_from_distances, links_from_pairs, symmetric
from .rings import Rings

Outline = tuple[Floats, ...]

MOST_RINGS = 20


class Geography(Table):
    """A map, as far as borrowing needs one (lesson 6).

    Make it with `read_geography`, a `from_…` method or `grid`.

    Attributes
    ----------
    names
        The areas' names; None for a matrix that came without any.
    outlines
        If the map came from polygons, each area's closed loops of (x, y) points.
    """

    def __init__(self, links: Links, outlines: Sequence[Outline] | None = None) -> None:
        if not isinstance(links, Links):
            raise InputError("Make a Geography with read_geography, from_pairs, grid or the like.")
        self._links = links
        self._outlines = None if outlines is None else tuple(outlines)
        self._ring_cache: dict[tuple[int, Names | None], Rings] = {}

    @classmethod
    def from_pairs(cls, pairs: Any, *, names: Iterable[Any] | None = None) -> Geography:
        """From pairs of neighbours: a list, or a two-column frame. One order of a pair is enough.

        An island is in no pair, so it must be listed in `names`.

        Examples
        --------
        >>> sk.Geography.from_pairs([("A", "B"), ("B", "C")], names=list("ABCD")).islands
        ('D',)
        """
        return cls(links_from_pairs(pairs, names))

    @classmethod
    def from_adjacency(cls, matrix: Any, *, names: Iterable[Any] | None = None) -> Geography:
        """From a square array, frame or sparse matrix that is above zero for neighbours."""
        return cls(links_from_adjacency(matrix, names))

    @classmethod
    def from_distances(
        cls, matrix: Any, *, breaks: ArrayLike | None = None, names: Iterable[Any] | None = None
    ) -> Geography:
        """From a square array or frame of distances.

        With ``breaks=[30, 60]``, ring 1 reaches to 30 and ring 2 to 60. Without `breaks`, the
        distances must be the ring numbers themselves. Infinity means out of reach.
        """
        return cls(links_from_distances(matrix, breaks, names))

    @classmethod
    def grid(cls, rows: int, columns: int) -> Geography:
        """A chessboard of squares named "r0c0", "r0c1", …, each bordering up to four others."""
        cell = np.arange(whole_number(rows, "rows") * whole_number(columns, "columns"))
        board = cell.reshape(int(rows), -1)
        one = np.append(board[:, :-1], board[:-1])
        other = np.append(board[:, 1:], board[1:])
        row, column = np.divmod(cell, int(columns))
        names = as_names([f"r{r}c{c}" for r, c in zip(row, column, strict=True)])
        square = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)], float)
        loops = np.column_stack([column, -row])[:, None] + square
        return cls(Links(symmetric(one, other, cell.size), names), [(loop,) for loop in loops])

    def __len__(self) -> int:
        return self._links.matrix.shape[0]

    @property
    def names(self) -> Names | None:
        return self._links.names

    @property
    def outlines(self) -> tuple[Outline, ...] | None:
        return self._outlines

    @property
    def islands(self) -> tuple[Any, ...]:
        """The areas with no neighbour."""
        return tuple(self._index[self._neighbour_counts == 0])

    @property
    def pairs(self) -> pd.DataFrame:
        """Each pair of neighbours once, in columns `area` and `neighbour`."""
        one, other = self._rings(2).pairs[0]
        once = one < other
        return pd.DataFrame({"area": self._index[one[once]], "neighbour": self._index[other[once]]})

    def rings_around(self, area: Any, *, rings: int = 2) -> pd.Series[int]:
        """Each area's ring number, seen from `area`. The last ring holds everyone further out."""
        place = position_of(area, self.names, len(self))
        return pd.Series(self._rings(rings).numbers_around(place), self._index, name="ring")

    def without(self, *areas: Any) -> Geography:
        """The map with some areas taken off it. No path leads through them any more."""
        gone = [position_of(area, self.names, len(self)) for area in areas]
        kept = np.delete(np.arange(len(self)), gone)
        if not kept.size:
            raise InputError("That would leave no areas on the map.")
        outlines = None if self.outlines is None else [self.outlines[place] for place in kept]
        return Geography(self._links.among(kept), outlines)

    def to_frame(self) -> pd.DataFrame:
        """Each area's number of neighbours, and which connected part of the map it is in."""
        from scipy.sparse.csgraph import connected_components  # slow to import

        parts = connected_components(self._rings(2).inner[1], directed=False)[1]
        return pd.DataFrame({"neighbours": self._neighbour_counts, "part": parts}, self._index)

    def _caption(self) -> str:
        parts = self.to_frame()["part"].nunique()
        return (
            f"A map of {len(self):,} areas with {len(self.pairs):,} pairs of neighbours, "
            f"in {parts:,} part{'' if parts == 1 else 's'}"
        )

    @property
    def _index(self) -> pd.Index[Any]:
        return area_index(self.names, len(self))

    @property
    def _neighbour_counts(self) -> np.ndarray:
        return np.diff(self._rings(2).inner[1].indptr)

    def _rings(self, rings: int, order: Names | None = None) -> Rings:
        """The rings, with the areas in `order`. A simulation asks for the same ones many times."""
        key = (whole_number(rings, "rings"), order)
        if key not in self._ring_cache:
            links = self._links if order is None else self._links.in_order(order)
            self._ring_cache[key] = Rings(len(self), links.rings_before(key[0]))
        return self._ring_cache[key]


def rings_for(geography: Geography | None, rings: int, names: Names | None, areas: int) -> Rings:
    """The rings around the areas of some data. One ring, "everyone else", needs no map."""
    if geography is None and whole_number(rings, "rings") == 1:
        return Rings(areas, [])
    if not isinstance(geography, Geography):
        raise InputError(
            f"rings={rings} needs a Geography, not {type(geography).__name__}. "
            "Make one with saekit.read_geography or Geography.from_pairs."
        )
    if (names is None or geography.names is None) and len(geography) != areas:
        raise InputError(f"The geography has {len(geography)} areas, but the data have {areas}.")
    if whole_number(rings, "rings") > MOST_RINGS:
        raise InputError(f"rings is {rings}, but at most {MOST_RINGS} are allowed. Two usually do.")
    if names is not None and len(geography) > areas and set(names) < set(geography.names or ()):
        absent = [repr(name) for name in sorted(set(geography.names or ()) - set(names))]
        raise InputError(
            f"The data lack {listing(absent)}. Give an area with no sample a NaN estimate, or "
            "take it off the map with geography.without(...)."
        )
    return geography._rings(rings, names)
