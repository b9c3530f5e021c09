"""Which column plays which role: as it was named, as its header says, or as the only one left."""

import re
from collections.abc import Mapping
from itertools import count, takewhile

from ..core.errors import InputError, Unsettled
from ..core.names import quoted
from .headers import LIMITS, PRECISION, ROLES, SPREADS, is_code, level_in, meanings_of, plain, rank
from .layouts import CENSUS, usual_level
from .numbers import are_figures, has_fractions
from .table import Table

ROW_COUNTERS = ("", "id", "index", "code")  # distinct in every row, even where the areas repeat
EXTENT = re.compile(r"[(\[](ha|hectares|acres|sq|k?m[2²])", re.IGNORECASE)
NO_COLUMN = "No column is clearly the {}. Name one with `{}`."
NO_PRECISION = (
    "No column is clearly a variance or a standard error of the estimate. Name one with "
    "`variance`, `se`, `cv` or `margin`, or two with `lower` and `upper`."
)
RECORDS = (
    "The areas repeat, so these look like survey records. If so, sk.Sample turns them into "
    "estimates: see lesson 10, or “From microdata” in the manual."
)


class Roles:
    """`places` has each role's column. Where several claim a role, that is one of the doubts."""

    def __init__(
        self, table: Table, named: Mapping[str, str], taken: set[int], level: float | None
    ) -> None:
        self.table, self.named, header, samples = table, named, table.header, table.samples
        self.places = {role: table.place(t, role) for role, t in named.items() if t != ""}
        self.meanings = meanings_of(header, table.labels)
        self.spreads = {at: m.subject for at, m in enumerate(self.meanings) if m.role in PRECISION}
        kinds = {at: (self.meanings[at].role, level_in(header[at])) for at in self.spreads}
        # A kind of precision that comes up twice shows that the table has several estimates.
        self.repeated = {at for at in kinds if [*kinds.values()].count(kinds[at]) > 1}
        self._check_named()
        self.free = [at for at in range(len(header)) if at not in {*taken, *self.places.values()}]
        titled = [at for at in self.free if header[at] and samples[at]]
        self.words = [at for at in titled if not are_figures(samples[at])]
        self.measures = [at for at in titled if self._may_be_estimate(at)]
        areas = [] if "area" in named else self._areas()
        self.namers = [at for at in areas if plain(header[at]) not in ROW_COUNTERS]
        labels = self.words or [at for at in titled if is_code(header[at])]
        self._settle("area", areas[:1] or labels)
        self._settle("estimate", self._plainly("estimate") or self._with_precision())
        if "estimate" in self.places and not self.places.keys() & SPREADS:
            self._settle_precision(self.places["estimate"], level)
        capital = [at for at in self.free if header[at] == "N" and "n" in header]
        for role in ("size", "n", "clusters", "freedom"):
            self._settle(role, self._own_counts(self._plainly(role) + capital * (role == "size")))

    def complete(self) -> dict[str, int]:
        """The places, or a refusal that names every role for which no column will do."""
        table, found = self.table, self.places.keys()
        needed = ["area", "estimate", *(LIMITS if found & LIMITS and not found & SPREADS else ())]
        said = [NO_COLUMN.format(ROLES[role], role) for role in needed if role not in found]
        if not found & PRECISION and ("estimate" in found or not self.spreads):
            names = table.samples[self.places["area"]] if "area" in found else []
            said = [RECORDS] * (len(names) > 2 * len({*names})) + [*said, NO_PRECISION]
        if said:
            raise Unsettled("\n".join([*said, f"{table.name} has the columns {table.titles()}."]))
        return self.places

    def remarks(self) -> list[str]:
        """On counts that may have been overlooked or mistaken."""
        table, said = self.table, []
        spare = {*self.measures, *self._plainly("n"), *self._plainly("size")} & {*self.free}
        whole = [table.header[at] for at in sorted(spare) if not has_fractions(table.samples[at])]
        if whole and not {"n", "size"} <= {*self.places, *self.named}:
            said.append(f"Not used: {quoted(whole)}. To use a count, name it with `n` or `size`.")
        if "n" in self.places.keys() - self.named and table.header[self.places["n"]] == "N":
            said.append("'N' is taken for the sample size. If it is the population, set `size`.")
        return said

    def _settle(self, role: str, found: list[int]) -> None:
        if role in self.named or not found or found[0] not in self.free:
            return
        table, first = self.table, self.table.header[found[0]]
        self.places[role] = self.free.pop(self.free.index(found[0]))
        if len(found) > 1:  # of several estimates with their own precision, any is safe to try
            table.place(first, role)  # which refuses two of one name
            problem = f"{NO_COLUMN.format(ROLES[role], role)} Likely: {table.titles(found)}."
            is_open = role == "estimate" and not self.named.keys() & PRECISION
            own = {(*self._precision_of(at),) for at in found if is_open}
            table.doubts[problem] = {role: first} if len(own - {()}) == len(found) else {}

    def _plainly(self, role: str) -> list[int]:
        return [at for at in self.free if self.meanings[at] == (role, "")]

    def _areas(self) -> list[int]:
        """The columns that could name the areas, best first."""
        table, header = self.table, self.table.header
        parts = ("county", "tract") if "GEOID" in header and usual_level(table) == CENSUS else ()
        found = [at for at in self.free if self.meanings[at].role == "area"]
        for at in {*found} - {*self.words}:  # numbers may be part of a code, or hectares
            is_extent = has_fractions(table.samples[at]) or EXTENT.search(header[at])
            if header[at] in parts or (plain(header[at]) == "area" and is_extent):
                found.remove(at)
        row_names = table.samples[0] if header[0] == "" and 0 in self.free else []
        if row_names and not (are_figures(row_names) and (found or self.words)):
            found.append(0)  # as R and pandas name rows, though numbers may only count them
        return sorted(found, key=lambda at: (rank(header[at] or "index"), rank(table.labels[at])))

    def _may_be_estimate(self, at: int) -> bool:
        title, first_words = self.table.header[at], (t.split()[0] for t in self.table.samples[at])
        is_free = self.meanings[at].role in (None, "estimate") and not is_code(title)
        is_measure = is_free and (at not in self.words or has_fractions(first_words))
        return (is_measure and plain(title) != "year") or plain(title) in self.spreads.values()

    def _with_precision(self) -> list[int]:
        """The measures that another column is named after, or gives the precision of; or all."""
        given = self.spreads.keys() & self.places.values() or self.spreads.keys()
        named_after = [at for at in self.measures if given & {*self._named_after(at)}]
        served = [at for at in self.measures if given & {*self._precision_of(at)}]
        return named_after or (served if len(served) > 1 else self.measures)

    def _named_after(self, estimate: int) -> list[int]:
        names = {plain(self.table.header[estimate]), self.meanings[estimate].subject} - {""}
        return [at for at, subject in self.spreads.items() if subject in names]

    def _precision_of(self, estimate: int) -> list[int]:
        """The columns named after it, as income_se is; or else the plain ones, or the next."""
        words, about = {*plain(self.table.header[estimate]).split()}, self.spreads
        bare = [at for at in about if not about[at] and not self._is_anothers(at, estimate)]
        fitting = {at for at in about if {*about[at].split()} <= words}
        following = [*takewhile(fitting.__contains__, count(estimate + 1))]
        is_shared = bare and not self.repeated & {*bare}
        return self._named_after(estimate) or (bare if is_shared else following or bare)

    def _is_anothers(self, spread: int, estimate: int) -> bool:
        """In "pay, se, rent, cv", each has its own. A lone one may come after the auxiliaries."""
        left = next(at for at in count(spread, -1) if at not in self.spreads)
        opens = spread + 1 == estimate and self.meanings[spread].role == "lower"
        is_elsewhere = not opens and (spread < estimate or estimate + 1 in self.spreads)
        return is_elsewhere and left in self.measures and left != estimate

    def _settle_precision(self, estimate: int, level: float | None) -> None:
        header, own = self.table.header, self._precision_of(estimate)
        named = [level_in(header[self.places[role]]) for role in self.places.keys() & LIMITS]
        wanted = next(filter(None, [*named, level_in(str(level)), level, 0.95]))
        for role in LIMITS if named else PRECISION:  # a table may have limits at several levels
            found = [at for at in own if at in self.free and self.meanings[at].role == role]
            self._settle(role, [at for at in found if level_in(header[at]) == wanted] or found)

    def _own_counts(self, found: list[int]) -> list[int]:
        """Among several estimates, a count in their midst may belong to any one of them."""
        figures = [*self.spreads, *self.measures]
        is_amid = self.repeated and any(min(figures) < at < max(figures) for at in found)
        return [] if is_amid or (self.repeated and found[1:]) else found

    def _check_named(self) -> None:
        if len(set(self.places.values())) < len(self.places):
            raise InputError("One column is named for two things. Each needs its own.")
        if len(given := self.places.keys() & PRECISION) > 1 and given != LIMITS.keys():
            raise InputError("Name only one of `variance`, `se`, `cv`, `margin` and the limits.")
        limits = [at for at in self.spreads if self.meanings[at].role in LIMITS]
        for role in (r for r in SPREADS if self.places.get(r) in limits and len(limits) > 1):
            problem = f"{self.named[role]!r} is a confidence limit, not a {SPREADS[role]}"
            raise InputError(f"{problem}. Name both limits with `lower` and `upper`.")
