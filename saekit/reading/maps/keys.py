"""The keys of a map and the columns of a table, and what to say when none of them match."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...core.errors import InputError
from ...core.names import suggestion, unknown_names
from .found import FoundMap, quoted, with_whole_codes

CODE = re.compile(r"(?:\d{3}[0-9A-Z]{4}US)?0*(\d+)(?:\.0+)?")  # as in 0500000US09001, or 9001.0
ROW_TITLE = re.compile(r"(ogc_)?fid|object_?id(_\d)?|oid_?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Key:
    """A column of the table, or a key of the map."""

    title: str
    texts: Sequence[str]

    @cached_property
    def plain(self) -> list[str]:
        """The texts without what tends to be lost on the way: zeros, a prefix, letter case."""
        if all(map(str.isdecimal, self.texts)):
            return [text.lstrip("0") or "0" for text in self.texts]
        return [_plain(text) if text[:1].isdecimal() else text.casefold() for text in self.texts]

    @cached_property
    def values(self) -> set[str]:
        return set(self.plain) - {""}

    @cached_property
    def counts_rows(self) -> bool:
        """Any two lists numbered 1, 2, 3, … match, whether or not they are of the same areas."""
        first = 0 if "0" in (texts := set(self.texts)) else 1
        numbered = all(str(first + at) in texts for at in range(len(self.texts)))
        return numbered or ROW_TITLE.fullmatch(self.title) is not None

    def __str__(self) -> str:
        return repr(self.title) if self.title else "areas"


def _plain(text: str) -> str:
    code = CODE.fullmatch(text)
    return code[1] if code else text.casefold()


def chosen(keys: Mapping[str, Sequence[str]], title: str | None, lack: str) -> list[Key]:
    """All the keys, or the one with this title. Letter case matters only if it must."""
    keys = with_whole_codes(keys)
    if title is None:
        return [Key(*item) for item in keys.items()]
    found = [title] if title in keys else [t for t in keys if t.lower() == str(title).lower()]
    if len(found) != 1:
        choices = ", ".join(repr(own) for own in keys if own) or "only the areas' names"
        raise InputError(f"{lack.format(title)}{suggestion(str(title), keys)}. It has {choices}.")
    return [Key(found[0], keys[found[0]])]


def mismatch(found: FoundMap, pairs: list[tuple[Key, Key]], areas: int) -> str:
    def shared(pair: tuple[Key, Key]) -> float:
        column, key = pair
        count = len(column.values & key.values)
        by_chance = (key.counts_rows or column.counts_rows) and column is not pairs[0][0]
        return 0 if by_chance else count

    if not pairs:
        return f"{found.label} has no property or id that names its areas."
    column, key = max(pairs, key=shared)
    start = f"Areas are matched by name, but {found.label}"
    if key.counts_rows and len({k for _, k in pairs}) == 1 and not column.counts_rows:
        return (
            f"{start} has ids that look like row numbers, {quoted(key.texts[:3])}, where the "
            f"table has {quoted(column.texts[:3])}. Write the file again with the areas' codes, "
            "or put its numbers in a column of the table and name that with `column`."
        )
    if not shared((column, key)):
        examples = ", ".join(f"{k} ({k.texts[0][:30]!r})" for c, k in pairs[:40] if c is column)
        return (
            f"{start} has no key that matches the table, whose areas are like "
            f"{column.texts[0]!r}. It has {examples}. Give the table a column with one of these."
        )
    ours, theirs = (set(column.texts), set(key.texts))
    if not found.omits_islands or not ours & theirs:  # count a respelling as a match
        ours |= {t for t, p in zip(key.texts, key.plain, strict=True) if p in column.values}
        theirs |= {t for t, p in zip(column.texts, column.plain, strict=True) if p in key.values}
    absent = [text for text in column.texts if text not in theirs]
    spare = [text for text in key.texts if text not in ours]
    if not absent:
        return f"{start} cannot tell apart some of the table's {column}. Check their spelling."
    if found.omits_islands and 0 < len(spare) <= len(absent):
        return (
            f"{start} has {unknown_names(spare, absent)}, which the table lacks, and not "
            f"{quoted(absent)}. Match the spelling."
        )
    return (
        f"{start} lacks {len(absent):,} of the table's {areas:,} areas, joining its {column} to "
        f"{key}: {unknown_names(absent, spare[:5000])}. Match the spelling, use a map of the same "
        "year, or leave those rows out."
    )
