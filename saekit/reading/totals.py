"""Totals among the areas. Only proof leaves a row out; a doubt stops the read."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import compress

import numpy as np

from ..core.arrays import Floats, Mask
from ..core.errors import InputError
from ..core.names import quoted
from .codes import other_tiers
from .headers import is_code
from .table import Table

TOTAL = re.compile(
    r"\W*((grand |sub-? ?)?totals?(\W.*|\d*)|.*\Wtotal|all|all (areas|count|distr|regi|domains)\w*"
    r"|overall|national|nationwide|statewide|sum|average|gesamt|insgesamt|totale|totaal)\W*",
    re.IGNORECASE,
)
TOTAL_STEMS = ("tota", "all", "nation", "statewide", "sum", "average", "gesamt")
NATIONS = (
    "united kingdom,uk,great britain,united states,usa,canada,australia,new zealand,ireland,france,"
    "germany,deutschland,spain,españa,italy,italia,netherlands,belgium,austria,switzerland,poland,"
    "portugal,sweden,norway,denmark,finland,japan,china,india,brazil,brasil,mexico,chile,colombia"
)
UNIONS = "world,oecd,eu,eu27,european union,euro area,england and wales,england"
REGIONS = (
    "wales,scotland,northern ireland,north east,north west,yorkshire and the humber,east midlands,"
    "west midlands,east,east of england,london,south east,south west"
)


class Totals:
    """Leaves out at once the rows that a name or a code proves to be totals."""

    def __init__(self, table: Table, area: int, told: str | None) -> None:
        self.table, self.area, self.told = table, area, told
        labels, (named, holds, other) = table.names(area), np.zeros((3, len(table)), bool)
        if "" in labels:  # "Total" may stand in a column of its own
            labels = [label or first for label, first in zip(labels, table.texts(0), strict=True)]
        if any(map("\n".join(labels).lower().__contains__, TOTAL_STEMS)):
            named |= [bool(TOTAL.fullmatch(label)) for label in labels]
        for at, title in enumerate(table.header):
            if at == area or (is_code(title) and not re.search("(?i)parent|name", title)):
                tiers = other_tiers(title, labels if at == area else table.names(at))
                other, holds = other | tiers[0], holds | tiers[1]
        proofs = {"by its name": named, "as its code holds those of others": holds}
        self._other_tier = other[self._leave_out(proofs, {})]

    def settle(self, names: list[str], values: Mapping[str, Floats]) -> Mask:
        """Deal with the totals that the figures prove or suggest. Returns the rows that stay."""
        estimate, se = values["estimate"], np.sqrt(values["variance"])
        sums = {role: _summed(values[role]) for role in ("estimate", "n", "size") if role in values}
        proven = np.zeros(len(names), bool) | sums.get("n", False) & sums.get("size", False)
        amid = (np.fmin.reduce(estimate) < estimate) & (estimate < np.fmax.reduce(estimate))
        proven &= amid | sums["estimate"]
        # In a short table, a small whole number can be the sum of the others by chance.
        ends = np.isin(np.arange(len(names)), (0, len(names) - 1))
        summed = np.any([*sums.values()], 0) & (ends | (len(names) > 20) | sums.get("size", False))
        whole = summed | (ends & amid & _like_all_together(estimate, se))
        for role in values.keys() & {"n", "size"}:  # a total is no smaller than its parts
            whole &= ~(2 * values[role] < 0.99 * np.nansum(values[role]))
        noise = se if np.any(estimate <= 0) else se / estimate  # a total count has a large error
        named, gaps = np.zeros(len(names), bool), self.table.blank_rows
        best = np.argsort(np.nan_to_num(noise))[:5000]  # where any total will be
        named[best] = _named_wide([names[at] for at in best], np.where(se > 0, noise, np.nan)[best])
        blocks = np.searchsorted(gaps, self.table.cells.index) if gaps else 0 * ends
        apart = blocks != np.bincount(blocks).argmax()
        apart &= bool(1.5 * noise[apart].max(initial=0) < np.fmin.reduce(noise[~apart]))
        doubts = {
            "named like a wider area": named,
            "coded as another tier": self._other_tier,
            "with the figures of all the others together": whole,
            "set apart, and more precise than the rest": apart,
        }
        return self._leave_out({"as its sample and size are the others' sums": proven}, doubts)

    def _leave_out(self, proofs: dict[str, Mask], doubts: dict[str, Mask]) -> Mask:
        table, said, stay = self.table, {}, np.ones(len(self.table), bool)
        for why, where in (proofs | doubts).items() if self.told != "keep" else ():
            if (where := where & stay).any():
                names = quoted(filter(None, compress(table.texts(self.area), where)))
                said[why] = f"{table.named(where)}{f' ({names})' * bool(names)}, {why}"
                stay &= ~where
        if self.told is None and (unsure := "; ".join(said[why] for why in said if why in doubts)):
            cure = "Set `totals='drop'` if they are totals, or `totals='keep'` if they are areas."
            table.doubts[f"{table.name} may have totals among its areas: {unsure}. {cure}"] = {}
        if not stay.any():
            raise InputError(f"{table.name} has only totals, unless you set `totals='keep'`.")
        if found := "; ".join(said.values()):
            table.warnings.append(f"Left out as totals: {found}. Undo with `totals='keep'`.")
            table.keep(stay)
        return stay


def _summed(column: Floats) -> Mask:
    """The row whose figure is the sum of all the others'."""
    enough = np.sum(column > 0) > 3 and not np.any(column < 0)
    return np.asarray(enough & np.isclose(2 * column, np.nansum(column), rtol=1e-4, atol=0))


def _like_all_together(estimate: Floats, se: Floats) -> Mask:
    """A row near the middle that is as precise as all the others, or is just their mean."""
    if len(ranked := np.sort(se[se > 0])) < 5:
        return np.zeros(len(se), bool)
    is_pooled = ranked[0] < 0.6 * ranked[1] and np.sum((ranked[0] / ranked[1:]) ** 2) < 1.6
    room = np.where((se == ranked[0]) & is_pooled, 0.5, 0.005 * np.isnan(se)) * np.nanstd(estimate)
    return np.asarray(np.abs(estimate - np.nanmean(estimate)) < room)


def _named_wide(names: list[str], noise: Floats) -> Mask:
    """Nations and regions, unless most rows are such, and "Utah" among "Cache County, Utah"."""
    text = "\n".join(names).lower().replace("&", "and")
    lower = (re.sub(r" \(.*", "", text) if "(" in text else text).split("\n")
    tails = Counter(re.findall(r"[,;] ([^,;\n]+)$", text, re.M) if ", " in text else ())
    present, regional = {*lower}, re.findall(r"(?m)^.*region.*", text) if "region" in text else ()
    nations, regions = present & {*NATIONS.split(",")}, present & {*REGIONS.split(","), *regional}
    parents = present & {tail for tail, count in tails.items() if count > 2}
    wide = parents | present & {*UNIONS.split(",")} | (nations if len(nations) < 3 else set())
    rest = len(names) - len(wide | regions)
    wide |= regions if rest > 2 and (wide or len(regions) > 1) else set()
    if not wide or (wide == {"england"} and len(names) < 5):
        return np.zeros(len(names), bool)
    found = np.isin(lower, [*wide])
    # A town can be called Norway, but a total is more precise than any of its parts.
    is_outdone = np.min(noise[found]) > np.fmin.reduce(noise[~found], initial=np.inf)
    return found & (bool(parents) or not is_outdone)
