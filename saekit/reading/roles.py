"""Which column plays which role: as the caller named it, or else by its header."""

import re
from collections.abc import Mapping

from ..core.errors import InputError
from .headers import (
    COUNT_HINTS,
    LIMITS,
    PRECISION,
    ROLES,
    SPREADS,
    Meaning,
    is_common,
    level_in,
    meaning_of,
    plain,
    rank_of,
    role_of,
    words_in,
)
from .layouts import CENSUS, CODE_PARTS, usual_level
from .numbers import parsed
from .table import FoundTable

ROW_COUNTERS = ("", "id", "index", "code")  # distinct in every row, even where the areas repeat


class Roles:
    """`places` has the roles that are settled, and `rivals` those that several columns claim."""

    def __init__(
        self, table: FoundTable, named: Mapping[str, str], taken: set[int], level: float | None
    ) -> None:
        self.table, self.named, self._level = table, named, level
        self.places = {role: table.place(t, role) for role, t in named.items() if t != ""}
        self.rivals: dict[str, list[int]] = {}
        self.meanings = [_meaning(table, at) for at in range(len(table.header))]
        self._check_named()
        self.free = [
            at for at in range(len(table.header)) if at not in {*taken, *self.places.values()}
        ]
        self._settle("area", self._areas()[:1])
        self._settle("estimate", self._plainly("estimate") or self.with_precision())
        self._settle_precision()
        both = {"n", "N"} <= set(table.header)
        capital = [at for at in self.free if both and table.header[at] == "N"]
        self._settle("n", [at for at in self._plainly("n") if at not in capital])
        self._settle("size", self._plainly("size") + capital)
        for role in ("clusters", "freedom"):
            self._settle(role, self._plainly(role))

    def precision_of(self, estimate: int | None) -> list[int]:
        """The columns that say how precise this one is: by their names, or by standing next."""
        spreads = [at for at, meaning in enumerate(self.meanings) if meaning.role in PRECISION]
        bare = [at for at in spreads if not self.meanings[at].subject]
        if estimate is None:
            return bare
        if own := [at for at in spreads if self._is_about(at, estimate)]:
            return own
        if bare and len({self.meanings[at].role for at in bare}) == len(bare):
            return bare
        return self.following(estimate) or bare

    def following(self, estimate: int) -> list[int]:
        words, run = set(plain(self.table.header[estimate]).split()), []
        for at, (role, subject) in enumerate(self.meanings[estimate + 1 :], start=estimate + 1):
            if role not in PRECISION or not set(subject.split()) <= words:
                break
            run.append(at)
        return run

    def with_precision(self) -> list[int]:
        """The columns that another is named after, as income is by income_se."""
        chosen = [at for role, at in self.places.items() if role in PRECISION]
        spreads = chosen or [at for at in self.free if self.meanings[at].role in PRECISION]
        subjects = {self.meanings[at].subject for at in spreads} - {""}
        return [at for at in self.free if subjects & self._subjects(at)]

    def overlooked_counts(self) -> list[str]:
        """Remarks on unused columns that may be a count which the table seems to lack."""
        remarks = []
        for role, hints in COUNT_HINTS.items():
            unused = (at for at in self.free if self.meanings[at].role is None)
            found = [at for at in unused if hints & set(words_in(self.table.header[at]).split())]
            if 0 < len(found) <= 3 and role not in {*self.places, *self.named}:
                remarks.append(
                    f"No column was taken for the {ROLES[role]}. If there is one, name it with "
                    f"`{role}`. Likely: {self.table.titles(found)}."
                )
        return remarks

    def _is_about(self, spread: int, estimate: int) -> bool:
        return self.meanings[spread].subject in self._subjects(estimate)

    def _subjects(self, at: int) -> set[str]:
        role, subject = self.meanings[at]
        if role in PRECISION or role == "area":
            return set()
        return {subject, plain(self.table.header[at])} - {""}

    def _check_named(self) -> None:
        if len(set(self.places.values())) < len(self.places):
            raise InputError("One column is named for two things. Each needs its own.")
        given = [f"`{role}`" for role in SPREADS if role in self.places]
        if len(given := given + ["the limits"] * bool(self.places.keys() & LIMITS)) > 1:
            raise InputError(f"Name only one of {' and '.join(given)}.")
        limits = [at for at, meaning in enumerate(self.meanings) if meaning.role in LIMITS]
        for role in self.places.keys() & SPREADS:
            if self.places[role] in limits and len(limits) > 1:
                raise InputError(
                    f"{self.table.name}: {self.named[role]!r} is a confidence limit, not a "
                    f"{SPREADS[role]}. Leave `{role}` out, or name both limits with `lower` and "
                    f"`upper`. It has {self.table.titles(limits)}."
                )

    def _settle(self, role: str, found: list[int]) -> None:
        if role in self.named or not found:
            return
        if len(found) > 1:
            self.rivals[role] = found
            return
        self.places[role] = found[0]
        self.free = [at for at in self.free if at != found[0]]

    def _plainly(self, role: str) -> list[int]:
        found = [at for at in self.free if self.meanings[at] == Meaning(role)]
        return [at for at in found if is_common(self.table.header[at], role)] or found

    def _settle_precision(self) -> None:
        if self.places.keys() & SPREADS:
            return
        found = [at for at in self.precision_of(self.places.get("estimate")) if at in self.free]
        claims = {
            role: [at for at in found if self.meanings[at].role == role] for role in PRECISION
        }
        if not self.places.keys() & LIMITS and any(claims[role] for role in SPREADS):
            common = {
                r: [at for at in claims[r] if is_common(self.table.header[at], r)] for r in SPREADS
            }
            for role in SPREADS:
                self._settle(role, common[role] or claims[role])
            return
        named = [self.table.header[self.places[role]] for role in self.places.keys() & LIMITS]
        given = level_in(str(self._level)) or self._level
        wanted = next(filter(None, [*map(level_in, named), given, 0.95]))
        for role in LIMITS:  # a table may have limits at several levels
            at_level = [at for at in claims[role] if level_in(self.table.header[at]) == wanted]
            self._settle(role, at_level or claims[role])

    def _areas(self) -> list[int]:
        """The columns that could name the areas, best first."""
        table = self.table
        found = [at for at in self.free if self.meanings[at].role == "area"]
        if "GEOID" in table.header and usual_level(table) == CENSUS:
            parts = [at for at in found if table.header[at] in CODE_PARTS]
            found = [at for at in found if at not in parts or not table.texts(at, 1)[0].isdecimal()]
        found = [at for at in found if not _is_extent(table, at)]
        found.sort(
            key=lambda at: rank_of(
                table.header[at] if role_of(table.header[at]) else table.labels[at]
            )
        )
        if table.header[0] == "" and 0 in self.free and any(table.cells(0)):
            common = sum(is_common(table.header[at], "area") for at in found)
            found.insert(common, 0)  # the row names that R and pandas write
        self.namers = [at for at in found if plain(table.header[at]) not in ROW_COUNTERS]
        return found


def _meaning(table: FoundTable, at: int) -> Meaning:
    title = table.header[at]
    if title[-1:] in ("E", "M") and {f"{title[:-1]}E", f"{title[:-1]}M"} <= set(table.header):
        return Meaning("estimate" if title[-1] == "E" else "margin", title[:-1].lower())
    own = meaning_of(title)
    return own if own.role else meaning_of(table.labels[at])


def _is_extent(table: FoundTable, at: int) -> bool:
    """Whether a column called "area" holds hectares or the like."""
    if plain(title := table.header[at]) != "area":
        return False
    numbers = [parsed(text, ".") or parsed(text, ",") for text in table.texts(at, 200) if text]
    if numbers.count(None) * 2 >= len(numbers):
        return False
    has_unit = re.search(r"[(\[](ha|hectares|acres|sq.*|k?m[2²])[)\]]", title, re.IGNORECASE)
    return bool(has_unit) or any(number and number % 1 > 0 for number in numbers)
