"""Turn pairs and matrices into one sparse record of which areas are linked."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, eye_array, issparse

from ..core.arrays import Integers
from ..core.checks import as_numbers, in_order, names_among
from ..core.errors import InputError
from ..core.names import Names, as_names, as_text, is_blank, positions_of, unknown_names
from ..core.row_numbers import as_pandas, holds_codes


@dataclass(frozen=True)
class Links:
    """Either 1 for neighbours, with further rings found by walking; or every ring's number."""

    matrix: csr_array
    names: Names | None
    walk: bool = True
    labels: "pd.Index[Any] | None" = None  # whole numbers that a frame had in place of names

    def among(self, places: Integers) -> "Links":
        names = None if self.names is None else as_names([self.names[place] for place in places])
        labels = None if self.labels is None or self.names else self.labels[places]
        return Links(self.matrix[places][:, places], names, self.walk, labels)

    def in_order(self, names: Names) -> "Links":
        """For data with these names. A map with none is taken to be in their order already."""
        own = self.names
        if own is None and self.labels is not None and holds_codes(self.labels, names, None):
            own = as_names(self.labels)
        if own is None:
            return self
        return self.among(np.array(positions_of(names, own, "the geography")))

    def rings_before(self, outermost: int) -> list[csr_array]:
        """A 0/1 matrix for each ring from 1 to `outermost` − 1."""
        if not self.walk:
            return [_ones(self.matrix, ring) for ring in range(1, outermost)]
        rings = []
        reached = frontier = csr_array(eye_array(self.matrix.shape[0]))
        for _ in range(1, outermost):
            next_step = _ones(frontier @ self.matrix)
            frontier = _ones(next_step - reached, 1)
            reached = reached + frontier
            rings.append(frontier)
        return rings


def _ones(matrix: Any, value: int | None = None) -> csr_array:
    """1 wherever a sparse matrix has this value, or by default any but zero."""
    ones: csr_array = csr_array(matrix != 0 if value is None else matrix == value, dtype=float)
    return ones


def symmetric(one: Integers, other: Integers, areas: int) -> csr_array:
    given = csr_array((np.ones(len(one)), (one, other)), shape=(areas, areas))
    return _ones(given + given.T)


def links_from_pairs(pairs: Any, names: Iterable[Any] | None) -> Links:
    pairs = as_pandas(pairs)
    rows = pairs.itertuples(index=False) if isinstance(pairs, pd.DataFrame) else pairs
    if isinstance(rows, str) or not np.iterable(rows):
        raise InputError("pairs must be a list of pairs of names, or a frame with two columns.")
    ends: list[str] = []
    for place, row in enumerate(rows):
        pair = tuple(row) if np.iterable(row) and not isinstance(row, str) else (row,)
        if len(pair) != 2 or any(map(is_blank, pair)):
            raise InputError(f"The pair at position {place} must be two names, but is {pair}.")
        ends += map(as_text, pair)
        if ends[-1] == ends[-2]:
            raise InputError(f"The pair at position {place} makes {ends[-1]!r} its own neighbour.")

    areas = as_names(sorted(set(ends)) if names is None else names)
    if not areas:
        raise InputError("There are no pairs and no names, so there is no map.")
    position = {name: place for place, name in enumerate(areas)}
    if unknown := sorted(set(ends) - set(areas)):
        raise InputError(f"The pairs mention {unknown_names(unknown, areas)}, not found in names.")
    places = np.array([position[name] for name in ends], dtype=np.int64)
    return Links(symmetric(places[::2], places[1::2], len(areas)), areas)


def links_from_adjacency(matrix: Any, names: Iterable[Any] | None) -> Links:
    square, areas = _square(matrix, names)
    links = csr_array(square, dtype=float).tocoo()
    for at in np.flatnonzero(~(links.data >= 0))[:1]:
        _refuse_entry(links.row[at], links.col[at], areas, "is negative or missing")
    linked = (links.data > 0) & (links.row != links.col)
    result = csr_array((np.ones(linked.sum()), (links.row[linked], links.col[linked])), links.shape)
    return Links(_require_symmetry(result, areas), areas, labels=_labels(matrix))


def links_from_distances(
    matrix: Any, breaks: ArrayLike | None, names: Iterable[Any] | None
) -> Links:
    if issparse(matrix):
        raise InputError("A distance matrix must be dense. For a sparse one, use from_adjacency.")
    distance, areas = _square(matrix, names)
    apart = ~np.eye(len(distance), dtype=bool)
    for one, other in np.argwhere(apart & ~(distance > 0))[:1]:
        _refuse_entry(one, other, areas, "is zero, negative or missing")
    if breaks is None:
        ring = np.where(apart & np.isfinite(distance), distance, 0)
        if np.any(ring != np.round(ring)) or (ring.any() and not np.any(ring == 1)):
            raise InputError(
                "These distances are not ring numbers 1, 2, 3, …. Say where each ring ends, "
                "such as breaks=[30, 60]."
            )
    else:
        edges = np.atleast_1d(as_numbers(breaks, "breaks"))
        if edges.ndim > 1 or not edges.size or not np.all(np.diff(edges, prepend=0) > 0):
            raise InputError(f"breaks must be rising distances above zero, not {breaks!r}.")
        ring = np.where(apart & (distance <= edges[-1]), np.searchsorted(edges, distance) + 1, 0)
    return Links(_require_symmetry(csr_array(ring), areas), areas, False, _labels(matrix))


def _square(matrix: Any, names: Iterable[Any] | None) -> tuple[Any, Names | None]:
    areas = names_among(names, matrix=matrix)
    square: Any
    if isinstance(matrix, pd.DataFrame):  # rows and columns are each matched by name
        by_row = pd.DataFrame(in_order(matrix, "the matrix", areas), index=matrix.index)
        square = in_order(by_row.T, "the matrix", areas).T
    else:
        square = matrix if issparse(matrix) else as_numbers(matrix, "The matrix")
    if square.ndim != 2 or square.shape[0] != square.shape[1] or not square.shape[0]:
        raise InputError(f"The matrix must be square, but has shape {square.shape}.")
    if areas is not None and len(areas) != square.shape[0]:
        raise InputError(f"There are {len(areas)} names for {square.shape[0]} areas.")
    return square, areas


def _labels(matrix: Any) -> "pd.Index[Any] | None":
    return matrix.columns if isinstance(matrix, pd.DataFrame) else None


def _require_symmetry(matrix: Any, names: Names | None) -> csr_array:
    for one, other in zip(*csr_array(matrix - matrix.T).nonzero(), strict=True):
        _refuse_entry(one, other, names, "disagrees with the one for the other direction")
    return csr_array(matrix, dtype=float)


def _refuse_entry(one: Any, other: Any, names: Names | None, problem: str) -> None:
    pair = f"{one} to {other}" if names is None else f"{names[one]!r} to {names[other]!r}"
    raise InputError(f"The matrix's entry from {pair} {problem}.")
