"""A map as its file gives it, before it is known what its areas should be called."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from ...core.arrays import Integers
from ...core.errors import InputError
from ...core.names import as_text, listing, unknown_names

Keys: TypeAlias = dict[str, Sequence[str]]  # by title, with text for each area; "" where none

# The Census Bureau keeps the parts of a code apart, under titles such as STATEFP10.
CODE_PARTS = {"state": 2, "county": 3, "tract": 6, "blkgrp": 1}


@dataclass
class FoundMap:
    """It has either pairs of neighbours, by their places among the keys, or shapes."""

    label: str
    keys: Keys
    pairs: Integers = field(default_factory=lambda: np.empty((0, 2), np.int64))
    shape_at: Callable[[int], Any] | None = None  # so that only the shapes in use are looked at
    omits_islands: bool = False
    remarks: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(next(iter(self.keys.values()), ()))


def quoted(items: Iterable[str]) -> str:
    return listing([repr(item) for item in items])


def as_keys(columns: Mapping[str, list[Any]]) -> Keys:
    return {title: _key_texts(values) for title, values in columns.items()}


def _key_texts(values: list[Any]) -> list[str]:
    kinds = set(map(type, values))
    if kinds == {int} or (kinds == {str} and "".join(values).isascii()):
        return [*map(str.strip, map(str, values))]
    return ["" if value is None or value != value else as_text(value).strip() for value in values]


def with_whole_codes(keys: Mapping[str, Sequence[str]]) -> Keys:
    """Add STATE+COUNTY and the like."""
    whole: Keys = {}
    titles: list[str] = []
    codes: Sequence[str] = ()
    for part, width in CODE_PARTS.items():
        title = next((t for t in keys if re.fullmatch(rf"{part}_?(fp|ce|fips)?\d*", t, re.I)), None)
        if title is None or not all(c.isdecimal() and len(c) <= width for c in keys[title]):
            break
        own = [code.zfill(width) for code in keys[title]]
        codes = [*map(str.__add__, codes, own)] if titles else own
        titles.append(title)
        if len(titles) > 1:
            whole["+".join(titles)] = codes
    return {**keys, **whole}


def from_links(
    label: str, key: str, areas: Sequence[str], links: Iterable[tuple[str, str]], mutual: bool
) -> FoundMap:
    """`mutual` says that the format gives each pair in both directions."""
    place = {area: at for at, area in enumerate(areas)}
    ends = [end for link in links if link[0] != link[1] for end in link]
    if unknown := sorted(set(ends) - place.keys()):
        raise InputError(
            f"{label} gives {unknown_names(unknown, areas)} as a neighbour, but not as an area."
        )
    pairs = np.array([place[end] for end in ends], np.int64).reshape(-1, 2)
    found = FoundMap(label, {key: areas}, pairs)
    if mutual:
        there, back = pairs @ (len(areas), 1), pairs @ (1, len(areas))
        if len(one_way := pairs[~np.isin(there, back)]):
            one, other = (areas[at] for at in one_way[0])
            found.remarks.append(
                f"{label} gives {len(one_way):,} of its links one way only, such as {one!r} to "
                f"{other!r}. They are taken to go both ways."
            )
    return found


def refuse_distances(found: FoundMap) -> FoundMap:
    """Weights are above zero only for neighbours, but distances are for every pair."""
    areas, every_pair = len(found), len(found) * (len(found) - 1) // 2
    enough = areas > 3 and len(found.pairs) >= every_pair
    if enough and len(np.unique(np.sort(found.pairs) @ (areas, 1))) == every_pair:
        raise InputError(
            f"{found.label} links every area to every other, so it seems to hold distances. "
            "Keep only the neighbours, with 0 or no row for the other pairs."
        )
    return found
