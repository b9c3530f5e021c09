"""Find the column of a table, and the key of a map, that name the same areas."""

import re
from dataclasses import dataclass

from ...core.errors import InputError
from ...core.names import Names
from .found import FoundMap
from .keys import ROW_TITLE, Key, chosen, mismatch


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
        raise InputError(mismatch(found, pairs, len(names)))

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
