"""Which column plays which role: as it was named, as its header says, or as the only one left."""

import re
from collections.abc import Mapping

from ..core.errors import InputError, Unsettled
from .headers import (
    LIMITS,
    PRECISION,
    ROLES,
    SPREADS,
    Meaning,
    is_code,
    level_in,
    meanings_of,
    plain,
    rank_of,
)
from .layouts import CENSUS, usual_level
from .numbers import are_figures, has_fractions
from .table import Table

ROW_COUNTERS = ("", "id", "index", "code")  # distinct in every row, even where the areas repeat
EXTENT = re.compile(r"[(\[](ha|hectares|acres|sq|k?m[2²])", re.IGNORECASE)
# Too unsure to act on, but worth a remark if a header has one of them among its words.
COUNT_HINTS = {
    "n": {"n", "sample", "respondents", "responses", "interviews", "unweighted", "nobs"},
    "size": {"size", "pop", "population", "residents", "inhabitants"},
}
NO_PRECISION = (
    "No column is clearly a variance or a standard error. Name one with `variance`, `se`, `cv` or "
    "`margin`, or two with `lower` and `upper`."
)
RECORDS = (
    "The areas repeat, so these look like survey records. If so, sk.Sample turns them into "
    "estimates: see lesson 10, or “From microdata” in the manual."
)


class Roles:
    """`places` has the roles that are settled, and `rivals` those that several columns claim."""

    def __init__(
        self, table: Table, named: Mapping[str, str], taken: set[int], level: float | None
    ) -> None:
        self.table, self.named, self.rivals = table, named, dict[str, list[int]]()
        self.places = {role: table.place(t, role) for role, t in named.items() if t != ""}
        header, samples = table.header, table.samples
        self.meanings = meanings_of(header, table.labels)
        self.spreads = [at for at, (role, _) in enumerate(self.meanings) if role in PRECISION]
        kinds = {at: (self.meanings[at].role, level_in(header[at])) for at in self.spreads}
        # A kind of precision that comes up twice shows that the table has several estimates.
        self.repeated = {at for at in kinds if [*kinds.values()].count(kinds[at]) > 1}
        self._check_named()
        self.free = [at for at in range(len(header)) if at not in {*taken, *self.places.values()}]
        titled = [at for at in self.free if header[at] and samples[at]]
        self.words = [at for at in titled if not are_figures(samples[at])]
        figures = [at for at in titled if self.meanings[at].role in (None, "estimate")]
        figures = [at for at in figures if not is_code(header[at]) and plain(header[at]) != "year"]
        flagged = [at for at in self.words if has_fractions(t.split()[0] for t in samples[at])]
        self.measures = [at for at in figures if at not in self.words or at in flagged]
        areas = [] if "area" in named else self._areas()
        self.namers = [at for at in areas if plain(header[at]) not in ROW_COUNTERS]
        labels = self.words or [at for at in titled if is_code(header[at])]
        self._settle("area", areas[:1] or labels * (len(labels) == 1))
        only_one = self.measures * (len(self.measures) == 1)
        self._settle("estimate", self._plainly("estimate") or self._with_precision() or only_one)
        if "estimate" in self.places and not self.places.keys() & SPREADS:
            self._settle_precision(self.places["estimate"], level)
        capital = [at for at in self.free if header[at] == "N" and "n" in header]
        for role in ("size", "n", "clusters", "freedom"):
            self._settle(role, self._own_counts(self._plainly(role) + capital * (role == "size")))

    def complete(self) -> dict[str, int]:
        """The places, or a refusal that names all that is open. Only a choice is safe to try."""
        table, claimed, said = self.table, {*self.places, *self.rivals}, []
        for role, rivals in self.rivals.items():
            table.place(table.header[rivals[0]], role)  # which refuses two of the very same name
            said.append(f"It has {table.titles(rivals)}. Choose between them with `{role}`.")
        needed = {"area": self.words, "estimate": self.measures}
        needed |= {role: [] for role in LIMITS if claimed & {*LIMITS} and not claimed & {*SPREADS}}
        for role, likely in (lacking := {r: needed[r] for r in needed if r not in claimed}).items():
            hint = f" Likely: {table.titles(likely)}." if likely else ""
            said.append(f"No column is clearly the {ROLES[role]}. Name one with `{role}`.{hint}")
        if not claimed & {*PRECISION} and ("estimate" in self.places or not self.spreads):
            names = table.samples[self.places["area"]] if "area" in self.places else []
            said = [RECORDS] * (len(names) > 2 * len({*names})) + [*said, NO_PRECISION]
        if not said:
            return self.places
        first = {role: table.header[own[0]] for role, own in (lacking | self.rivals).items() if own}
        said = [f"{table.name} leaves some columns open.", *said, f"Its columns: {table.titles()}."]
        is_choice = [*first] == [*self.rivals] == ["estimate"] and bool(self.repeated)
        raise Unsettled("\n".join(said), first, is_choice)

    def remarks(self) -> list[str]:
        """On counts that may have been overlooked or mistaken."""
        header, said = self.table.header, []
        for role in sorted(COUNT_HINTS.keys() - {*self.places, *self.named}):
            hinted = [at for at in self.free if COUNT_HINTS[role] & {*plain(header[at]).split()}]
            offer = f"If it is {self.table.titles(hinted)}, name it with `{role}`."
            said += [f"No column was taken for the {ROLES[role]}. {offer}"] * (0 < len(hinted) < 4)
        if "n" in self.places.keys() - self.named.keys() and header[self.places["n"]] == "N":
            said.append("'N' is taken for the sample size. If it is the population, set `size`.")
        return said

    def _settle(self, role: str, found: list[int]) -> None:
        if role not in self.named and len(found) > 1:
            self.rivals[role] = found
        elif role not in self.named and found:
            self.places[role] = self.free.pop(self.free.index(found[0]))

    def _plainly(self, role: str) -> list[int]:
        return [at for at in self.free if self.meanings[at] == Meaning(role)]

    def _areas(self) -> list[int]:
        """The columns that could name the areas, best first."""
        table, header = self.table, self.table.header
        parts = ("county", "tract") if "GEOID" in header and usual_level(table) == CENSUS else ()
        found = [at for at in self.free if self.meanings[at].role == "area"]
        for at in {*found} - {*self.words}:  # numbers may be part of a code, or hectares
            is_extent = has_fractions(table.samples[at]) or EXTENT.search(header[at])
            if header[at] in parts or (plain(header[at]) == "area" and is_extent):
                found.remove(at)
        found.sort(key=lambda at: [*map(rank_of, (header[at], table.labels[at]))])
        if header[0] == "" and 0 in self.free and table.samples[0]:  # as R and pandas name rows
            if are_figures(table.samples[0]):  # which may only count them
                return found if self.words else [*found, 0]
            found.insert(sum(rank_of(header[at]) <= rank_of("index") for at in found), 0)
        return found

    def _subjects(self, at: int) -> set[str]:
        role, subject = self.meanings[at]
        own = {subject, plain(self.table.header[at])} - {""}
        return set() if role in ("area", *PRECISION) else own

    def _following(self, estimate: int) -> list[int]:
        words, at = set(plain(self.table.header[estimate]).split()), estimate + 1
        while at in self.spreads and set(self.meanings[at].subject.split()) <= words:
            at += 1
        return list(range(estimate + 1, at))

    def _with_precision(self) -> list[int]:
        """The columns that another is named after, as income is by income_se, or comes after."""
        chosen = [at for role, at in self.places.items() if role in PRECISION] or self.spreads
        subjects = {self.meanings[at].subject for at in chosen}
        followed = [at for at in self.measures if self.repeated & {*self._following(at)}]
        named_after = [at for at in self.free if subjects & self._subjects(at)]
        return named_after or followed * (len(followed) > 1)

    def _settle_precision(self, estimate: int, level: float | None) -> None:
        header, bare = self.table.header, [a for a in self.spreads if not self.meanings[a].subject]
        own = [at for at in self.spreads if self.meanings[at].subject in self._subjects(estimate)]
        if not own and (not bare or self.repeated & {*bare}):
            own = self._following(estimate)
        named = [level_in(header[self.places[role]]) for role in self.places.keys() & LIMITS]
        wanted = next(filter(None, [*named, level_in(str(level)), level, 0.95]))
        for role in LIMITS if named else PRECISION:  # a table may have limits at several levels
            found = [at for at in own or bare if at in self.free and self.meanings[at].role == role]
            self._settle(role, [at for at in found if level_in(header[at]) == wanted] or found)

    def _own_counts(self, found: list[int]) -> list[int]:
        """Among several estimates, a count in their midst may belong to any one of them."""
        figures = [*self.spreads, *self.measures]
        is_amid = self.repeated and any(min(figures) < at < max(figures) for at in found)
        return [] if is_amid or (self.repeated and found[1:]) else found

    def _check_named(self) -> None:
        given = [f"`{role}`" for role in SPREADS if role in self.places]
        if len(set(self.places.values())) < len(self.places):
            raise InputError("One column is named for two things. Each needs its own.")
        if len(given := given + ["the limits"] * bool(self.places.keys() & LIMITS)) > 1:
            raise InputError(f"Name only one of {' and '.join(given)}.")
        limits = [at for at in self.spreads if self.meanings[at].role in LIMITS]
        for role in (r for r in SPREADS if self.places.get(r) in limits and len(limits) > 1):
            problem = f"{self.named[role]!r} is a confidence limit, not a {SPREADS[role]}"
            raise InputError(f"{problem}. Name both limits with `lower` and `upper`.")
