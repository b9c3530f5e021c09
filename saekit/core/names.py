"""Area names: reading them, listing them in messages, and matching one set to another."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from types import MappingProxyType
from typing import Any, TypeAlias
from unicodedata import normalize

import numpy as np
import pandas as pd

from .arrays import Mask
from .errors import InputError

Names: TypeAlias = tuple[str, ...]

MOST_LISTED = 8


class CheckedNames(tuple[str, ...]):
    """Names already known to be distinct text, so a simulation need not check them again."""

    rows: "pd.Index[Any] | None" = None  # of the frame that they came from, if it is known
    # A table's columns that tell its areas apart, by header. A map may know them by any of these.
    aliases: Mapping[str, tuple[str, ...]] = MappingProxyType({})


def as_text(name: Any) -> str:
    """One name as text. A code that a spreadsheet turned into 501.0 is "501"."""
    if isinstance(name, float) and name.is_integer():
        return str(int(name))
    return normalize("NFC", str(name))  # an accent can be typed in two ways that look the same


def is_blank(name: Any) -> bool:
    return not name.strip() if isinstance(name, str) else pd.isna(name) is True


def as_names(names: Iterable[Any], label: str = "names") -> Names:
    """Names as distinct, non-blank text."""
    if isinstance(names, CheckedNames):
        return names
    if isinstance(names, str | set | frozenset) or not np.iterable(names):
        raise InputError(f"{label} must be a list with one name for each area, not {names!r}.")
    given = list(names)
    if blank := [str(place) for place, name in enumerate(given) if is_blank(name)]:
        raise InputError(f"{label} has no name at position {listing(blank)}. Name every area.")
    text = CheckedNames(as_text(name) for name in given)
    if repeated := [name for name, count in Counter(text).items() if count > 1]:
        raise InputError(f"{label} repeats {quoted(repeated)}. Each area must appear once.")
    return text


def is_row_numbers(index: "pd.Index[Any]") -> bool:
    return index.name is None and pd.api.types.is_integer_dtype(index)


def names_carried_by(values: Any, label: str) -> Names | None:
    """The area names on a mapping, a Series or a DataFrame's columns, if there are any."""
    if isinstance(values, Mapping):
        return as_names(values.keys(), label)
    if not isinstance(values, pd.Series | pd.DataFrame):
        return None
    index = values.index if isinstance(values, pd.Series) else values.columns
    return None if is_row_numbers(index) else as_names(index, f"The index of {label}")


def listing(items: Sequence[str], most: int = MOST_LISTED) -> str:
    """Join items for a message, cutting a long list short."""
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def quoted(items: Iterable[Any], most: int = MOST_LISTED) -> str:
    return listing([*map(repr, items)], most)


def rows_named(labels: "Sequence[Any] | pd.Index[Any]") -> str:
    """Words for some rows of a table. Only those that will be listed are turned into text."""
    shown = [str(label) for label in labels[:MOST_LISTED]]
    return f"row{'s' * (len(labels) > 1)} {listing(shown + [''] * (len(labels) - len(shown)))}"


def areas_where(where: Mask, names: Names | None) -> str:
    """Words for the areas at which a ``(..., D)`` mask is ever true."""
    places = np.flatnonzero(where.reshape(-1, where.shape[-1]).any(axis=0))
    plural = "s" if len(places) > 1 else ""
    if names is None:
        return f"the area{plural} at position{plural} {listing([str(p) for p in places])}"
    return f"area{plural} {quoted(names[place] for place in places)}"


def plain_name(name: str) -> str:
    """Without letter case, outer spaces or leading zeros."""
    return name.strip().casefold().lstrip("0")


def refuse_twins(levels: Iterable[str], label: str) -> None:
    """One group that was typed in two ways would pass for two."""
    first: dict[str, str] = {}
    for level in levels:
        if (
            twin := first.setdefault(normalize("NFKC", level).casefold().strip(" ."), level)
        ) != level:
            raise InputError(
                f"{label} has both {twin!r} and {level!r}. Write each group in one way."
            )


def suggestion(name: str, candidates: Iterable[str]) -> str:
    """A "did you mean" for a name."""
    by_plain = {plain_name(candidate): candidate for candidate in candidates}
    close = get_close_matches(plain_name(name), by_plain, n=1, cutoff=0.7)
    return f" (did you mean {by_plain[close[0]]!r}?)" if close else ""


def unknown_names(unknown: Sequence[str], candidates: Sequence[str]) -> str:
    """List names that were not found, each with its nearest match."""
    return listing(
        [
            repr(name) + (suggestion(name, candidates) if place < MOST_LISTED else "")
            for place, name in enumerate(unknown)
        ]
    )


def positions_of(wanted: Names, given: Names, label: str) -> list[int]:
    """Where each wanted area stands in `given`. The two must name the same areas."""
    place = {name: index for index, name in enumerate(given)}
    known = set(wanted)
    missing = [name for name in wanted if name not in place]
    unknown = [name for name in given if name not in known]
    if not missing and not unknown:
        return [place[name] for name in wanted]
    problems = []
    if missing:
        problems.append(f"lacks {quoted(missing)}")
    if unknown:
        problems.append(f"has the unknown {unknown_names(unknown, missing)}")
    raise InputError(f"Areas are matched by name, but {label} {', and '.join(problems)}.")


def position_of(area: Any, names: Names | None, areas: int) -> int:
    """Where one area stands: found by name, or by position if the areas have no names."""
    if names is None:
        if isinstance(area, int | np.integer) and 0 <= area < areas:
            return int(area)
        raise InputError(f"These areas have no names, so give a position from 0 to {areas - 1}.")
    if as_text(area) not in names:
        raise InputError(f"There is no area {unknown_names([as_text(area)], names)}.")
    return names.index(as_text(area))
