"""Find the column of a table, and the key of a map, that name the same areas."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ....errors import InputError
from ....records.names import Names, suggestion, unknown_names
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
        return [
            (text.lstrip("0") or "0") if text.isdecimal() else _plain(text) for text in self.texts
        ]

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
    code = CODE.fullmatch(text) if text[:1].isdecimal() else None
    return code[1] if code else text.casefold()


@dataclass(frozen=True)
class Join:
    column: Key
    key: Key
    places: list[list[int]]  # each area's features on the map

    def __str__(self) -> str:
        return f"the table's {self.column} to the map's {self.key}"

    @property
    def respelt(self) -> tuple[str, str] | None:
        """An area that the two sides write differently, if there is one."""
        both = zip(self.column.texts, self.places, strict=True)
        pairs = ((text, self.key.texts[at]) for text, places in both for at in places)
        return next((pair for pair in pairs if pair[0] != pair[1]), None)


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


def join(found: FoundMap, names: Names, name: str | None, column: str | None) -> Join:
    aliases = dict(getattr(names, "aliases", {}))
    own = next((title for title, texts in aliases.items() if tuple(texts) == names), "")
    lack = "has no {} {{!r}} for `{}`"
    columns = chosen(
        {own: names, **aliases}, column, f"The table {lack.format('column', 'column')}"
    )
    keys = chosen(found.keys, name, f"The map {lack.format('key', 'name')}")
    pairs = [(c, k) for c in columns for k in keys]

    matches = [_match(c, k) for c, k in pairs if c.values <= k.values and all(c.texts)]
    if not matches and found.omits_islands:
        matches = [_match(c, k) for c, k in pairs if k.values <= c.values and all(k.texts)]
        matches = [m for m in matches if not m.respelt or m.key.plain[0].isdecimal()]
    matches = [m for m in matches if _is_one_to_one(m)]
    if not matches:
        raise InputError(_mismatch(found, pairs, len(names)))

    def by_numbers(match: Join) -> bool:
        return match.key.counts_rows or match.column.counts_rows

    # Repeated names still outrank row numbers, which would join without complaint, and wrongly.
    matches = [m for m in matches if not by_numbers(m)] or matches
    single = [m for m in matches if _repeated(m, found) is None]
    if not single:
        at = _repeated(matches[0], found) or 0
        raise InputError(
            f"{found.label} has {len(matches[0].places[at])} areas whose {matches[0].key} is "
            f"{matches[0].column.texts[at]!r}. Give the table a column of codes that tells them "
            "apart, or use a map of just your areas."
        )
    if by_numbers(single[0]):
        asked = (name, column) != (None, None)
        meant = [m for m in single if asked or _numbers_are_meant(m, own, found)]
        if not meant:
            raise InputError(
                f"Only row numbers join {found.label} to the table: {single[0]}. If both number "
                "the areas alike, say so with `column` and `name`."
            )
        single = meant
    best = min(single, key=lambda match: len(match.respelt[1]) if match.respelt else 0)
    for other in single:
        if other.places != best.places:
            raise InputError(
                f"{found.label} can be joined in two ways that disagree: {best}, or {other}. "
                "Choose with `name` and `column`."
            )
    return best


def _match(column: Key, key: Key) -> Join:
    rows: dict[str, list[int]] = {}
    for at, text in enumerate(key.plain):
        rows.setdefault(text, []).append(at)
    places = [rows.get(text, []) for text in column.plain]
    for area, own in enumerate(places):
        if len(own) > 1 and len({key.texts[at] for at in own}) > 1:
            exact = [at for at in own if key.texts[at] == column.texts[area]]
            places[area] = exact if key.plain[own[0]].isdecimal() and exact else own
    return Join(column, key, places)


def _is_one_to_one(match: Join) -> bool:
    firsts = [places[0] for places in match.places if places]
    return 0 < len(firsts) == len(set(firsts))


def _repeated(match: Join, found: FoundMap) -> int | None:
    """The first area with namesakes on the map. Features alike in codes and names are pieces."""
    several = [area for area, places in enumerate(match.places) if len(places) > 1]
    keys = [k for k in (Key(*item) for item in found.keys.items() if several) if not k.counts_rows]
    for area in several:
        records = {tuple(key.texts[at] for key in keys) for at in match.places[area]}
        if len(records) > 1 or not re.search(r"\d", match.column.texts[area]):
            return area
    return None


def _numbers_are_meant(match: Join, own: str, found: FoundMap) -> bool:
    if match.column.title != own:
        alike = match.column.title.lower() == match.key.title.lower()
        return alike and match.key.title != "id" and not ROW_TITLE.fullmatch(match.key.title)
    same_size = len(match.column.texts) >= len(found)
    alike = match.column.title.lower() == match.key.title.lower()
    return same_size or alike or (len(found.keys) == 1 and match.respelt is None)


def _mismatch(found: FoundMap, pairs: list[tuple[Key, Key]], areas: int) -> str:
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
