"""Find the column of a table, and the key of a map, that name the same areas."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...core.errors import InputError
from ...core.names import Names, quoted, suggestion, unknown_names
from ..codes import whole_codes
from ..numbers import has_fractions

CODE = re.compile(r"(?:\d{3}[0-9A-Z]{4}US)?0*(\d+)(?:\.0+)?")  # as in 0500000US09001, or 9001.0
ROW_TITLE = re.compile(r"(ogc_)?fid|object_?id(_\d)?|oid_?", re.IGNORECASE)
USUAL_KEYS = ("area", "name", "geoid", "geo_id", "fips", "code", "id")


@dataclass
class FoundMap:
    """It has either shapes, or pairs of neighbours by their places among the keys."""

    label: str
    keys: dict[str, list[str]]
    shapes: Sequence[Any] = ()
    pairs: Sequence[tuple[int, int]] = ()
    omits_islands: bool = False
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Key:
    """A column of the table, or a key of the map."""

    title: str
    texts: Sequence[str]

    @cached_property
    def plain(self) -> list[str]:
        """The texts without what tends to be lost on the way: zeros, a prefix, letter case."""
        return [code[1] if (code := CODE.fullmatch(t)) else t.casefold() for t in self.texts]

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


def keys_among(keys: Mapping[str, Sequence[str]], title: Any = None, option: str = "") -> list[Key]:
    """All the keys, or the one with this title. Letter case matters only if it must."""
    keys = {**keys, **whole_codes(list(keys), keys.__getitem__)}
    found = [own for own in keys if title is None or own.lower() == str(title).lower()]
    if title is not None and len(found := [title] if title in keys else found) != 1:
        lack = f"There is no key {title!r} for `{option}`{suggestion(str(title), keys)}."
        raise InputError(f"{lack} Choose from {[*filter(None, keys)]}.")
    return [Key(own, keys[own]) for own in found]


class Join:
    """`places` has each area's features, `spare` the rest, and `respelt` what is spelt apart."""

    def __init__(self, column: Key, key: Key) -> None:
        self.column, self.key, rows = column, key, dict[str, list[int]]()
        exactly = len(column.values) < len(column.texts)  # if it has 01 and 001, they are two areas
        for at, text in enumerate(key.texts if exactly else key.plain):
            rows.setdefault(text, []).append(at)
        self.places = [rows.pop(text, []) for text in (column.texts if exactly else column.plain)]
        self.spare = [key.texts[at] for own in rows.values() for at in own]
        both = ((column.texts[a], key.texts[at]) for a, own in enumerate(self.places) for at in own)
        self.respelt = [(a, b) for a, b in both if b not in (a, a.partition("US")[2])]

    def __str__(self) -> str:
        return f"the table's {self.column} to the map's {self.key}"


def join(found: FoundMap, names: Names | None, name: str | None, column: str | None) -> Join:
    if names is None:
        return _by_itself(found, keys_among(found.keys, name, "name"), column)
    aliases, label = dict(getattr(names, "aliases", {})), found.label
    own = next((title for title, texts in aliases.items() if tuple(texts) == names), "")
    keys = keys_among(found.keys, name, "name")
    pairs = [(c, k) for c in keys_among({own: names, **aliases}, column, "column") for k in keys]
    joins = [Join(c, k) for c, k in pairs if c.values <= k.values and all(c.texts)]
    if not (joins := [j for j in joins if all(j.places)]) and found.omits_islands:
        joins = [Join(c, k) for c, k in pairs if k.values <= c.values and all(k.texts)]
        joins = [j for j in joins if not j.spare and (not j.respelt or j.key.plain[0].isdecimal())]
    if not joins:
        raise InputError(f"{label} {_mismatch(pairs)}")
    # Repeated names still outrank row numbers, which would join without complaint, and wrongly.
    named = [j for j in joins if not (j.key.counts_rows or j.column.counts_rows)]
    if not (meant := [j for j in named or joins if not _namesakes(j, found)]):
        twice = quoted(_namesakes(first := (named or joins)[0], found))
        cure = "Give the table their codes; or if they are one area, spell it in one way."
        raise InputError(f"{label} has several areas whose {first.key} is {twice}. {cure}")
    if not named and (name, column) == (None, None):
        meant = [j for j in meant if j.column.title == own and not ROW_TITLE.fullmatch(j.key.title)]
    if not meant:
        cure = "If both number the areas alike, say so with `column` and `name`."
        raise InputError(f"Only row numbers join {label} to the table: {joins[0]}. {cure}")
    best = min(meant, key=lambda j: len(j.respelt[0][1]) if j.respelt else 0)
    for other in (j for j in meant if j.places != best.places):
        ways = f"{best}, or {other}. Choose with `name` and `column`."
        raise InputError(f"{label} can be joined in two ways that disagree: {ways}")
    return best


def _by_itself(found: FoundMap, keys: list[Key], column: str | None) -> Join:
    """With no table, the key that plainly names the areas."""
    distinct = [k for k in keys if len(k.values) == len(k.texts) and not has_fractions(k.texts)]
    usual = [key for title in USUAL_KEYS for key in distinct if key.title.lower() == title]
    for fitting in (keys if found.shapes else keys[:1], usual[:1], distinct):
        if len(fitting) == 1 and column is None:
            return Join(fitting[0], fitting[0])
    raise InputError(f"Give `names`, or choose a key with `name`: {[k.title for k in distinct]}.")


def _namesakes(join: Join, found: FoundMap) -> list[str]:
    """The areas that the map has twice. Features that are alike in codes and names are pieces."""
    several, texts = [own for own in join.places if own[1:]], join.key.texts
    keys = [key.texts for key in keys_among(found.keys if several else {}) if not key.counts_rows]
    differ = [own for own in several if any(len({k[at] for at in own}) > 1 for k in keys)]
    uncoded = [own for own in several if not re.search(r"\d", texts[own[0]])]
    return sorted({texts[at] for own in differ + uncoded for at in own})


def _mismatch(pairs: list[tuple[Key, Key]]) -> str:
    named = [(c, k) for c, k in pairs if c is pairs[0][0] or not (k.counts_rows or c.counts_rows)]
    if not (sharing := [(c, k) for c, k in named if c.values & k.values]):
        keys = ", ".join(f"{k} ({k.texts[0][:30]!r})" for c, k in pairs[:40] if c is pairs[0][0])
        return f"has no key that matches the table, and order never counts. It has {keys}."
    column, key = max(sharing, key=lambda pair: len(pair[0].values & pair[1].values))
    absent = [t for t, p in zip(column.texts, column.plain, strict=True) if p not in key.values]
    absent = sorted({*column.texts} - {*key.texts}) if {*column.texts} & {*key.texts} else absent
    spare = sorted({*key.texts} - {*column.texts})[:5000]
    lacking = f"lacks {len(absent):,} of the table's areas, joining its {column} to {key}"
    return f"{lacking}: {unknown_names(absent or column.texts, spare)}. Check the spelling."
