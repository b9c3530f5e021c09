"""Totals among the areas that a label, a code or a name gives away. They are left out."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from ..core.arrays import Floats, Mask
from ..core.errors import InputError
from ..core.names import listing
from .headers import role_of
from .table import FoundTable, first_text

TOTAL = re.compile(
    r"\W*((grand |sub-? ?)?totals?(\b|\d).*|.* total|all|all (areas|count|distr|regi|domains)\w*"
    r"|overall|national|nationwide|statewide|sum|average|gesamt|insgesamt|totale|totaal)\W*",
    re.IGNORECASE,
)
TOTAL_STEMS = ("tota", "all", "nation", "statewide", "sum", "average", "gesamt")
# Official codes: their header, their form, and the forms of the tiers above, widest first.
CODE_TIERS = [
    ("", r"\d{3}\w{4}US\w*", [rf"0{tier}0\w{{4}}US\w*" for tier in "12345"]),  # US Census
    ("", r"[EWSNK]\d{8}", ["K0.*", "E92.*", "E12.*|[WSN]92.*", "E1[13].*"]),  # UK
    ("(?i)fips|geoid", r"\d{3,4}[13579]", ["0+", r"\d\d?000"]),  # counties' codes are odd
    ("(?i)county.?fips", r"\d{1,3}", ["0+"]),
]
UNIONS = r"world|oecd.*|eu ?-?\d*|european union.*|euro area.*"
_NATIONS = (
    "united kingdom, uk, great britain, england and wales, united states, usa, us, u.s., canada, "
    "australia, new zealand, ireland, france, germany, deutschland, spain, españa, italy, italia, "
    "netherlands, nederland, belgium, austria, österreich, switzerland, poland, polska, portugal, "
    "sweden, norway, denmark, finland, greece, japan, china, india, brazil, brasil, mexico, "
    "méxico, chile, colombia, south africa, kenya, nigeria, indonesia, philippines"
)
BRITISH = {"uk", "great britain", "england and wales"}
ONLY_NATIONS = BRITISH | {"united kingdom", "united states", "usa", "us", "u.s."}  # never a town
_REGIONS = (
    "england, wales, scotland, northern ireland, north east, north west, yorkshire and the humber, "
    "east midlands, west midlands, east, east of england, london, south east, south west, "
    "inner london, outer london"
)
NATIONS, REGIONS = set(_NATIONS.split(", ")), set(_REGIONS.split(", "))
KEEP = "set `totals` to 'keep'."


def labelled_totals(table: FoundTable, area: int, numeric: set[int]) -> Mask:
    """Rows called Total or the like, and those whose code is of a wider tier than most rows'."""
    labels = table.texts(area)
    if "" in labels:  # "Total" may stand in a column of its own
        labels = [
            t or first_text(table.rows(slice(at, at + 1))[0][1]) for at, t in enumerate(labels)
        ]
    found, text = np.zeros(len(table), bool), "\n".join(labels).lower()
    if any(stem in text for stem in TOTAL_STEMS):
        found |= [bool(TOTAL.fullmatch(label)) for label in labels]
    for at, title in enumerate(table.header):
        first = [] if at in numeric or "parent" in title.lower() else table.texts(at, 50)
        for header, form, tiers in CODE_TIERS:
            fits = [bool(re.fullmatch("|".join([form, *tiers]), code)) for code in first]
            coded = sum(fits) > 0.75 * len(fits)
            if coded and re.search(header, title) and (header or at == area or _is_code(title)):
                found |= _wider(table.texts(at), tiers)
    if found.all():
        raise InputError(f"{table.name} has only totals. If they are areas, {KEEP}")
    return found


def _is_code(title: str) -> bool:
    return role_of(title) == "area" or bool(re.search(r"(?i)code|cd$|id$", title))


def _wider(codes: list[str], tiers: list[str]) -> Mask:
    starts = {code[:3] for code in codes}
    if "E07" in starts:  # counties are totals only beside their own districts
        tiers = [*tiers, "E10.*"]
    if "E92" in starts and sum(start[:1] == "E" for start in starts) == 1:  # England beside Wales
        tiers = ["K0.*"]
    pattern = re.compile("|".join(f"({tier})" for tier in tiers))
    tier = np.array([(m.lastindex or 0) if (m := pattern.fullmatch(c)) else 9 for c in codes])
    counts = np.bincount(tier)
    return np.asarray(tier < np.flatnonzero(counts == counts.max())[-1])


def named_totals(table: FoundTable, names: list[str], values: Mapping[str, Floats]) -> Mask:
    """Countries and regions, by name, provided that they are more precise than the rest."""
    text = "\n".join(names).lower().replace("&", "and")
    lower = text.split("\n")
    found, present = np.zeros(len(names), bool), (NATIONS | REGIONS).intersection(lower)
    nations, regions = present & ONLY_NATIONS, present & REGIONS
    if len(present & NATIONS - BRITISH) > 2:
        nations = set()  # the areas are countries
    # "Utah", among the likes of "Cache County, Utah"
    ends = Counter(
        re.findall(r"[,;] ([^,;\n]+)$", text, re.M) if "," in text or ";" in text else []
    )
    parents = {end for end, count in ends.items() if count > 2}
    parents = parents and parents.intersection(lower)
    unions = set(re.findall(rf"^(?:{UNIONS})$", text, re.M)) if len(names) < 5000 else set()
    if not (wide := nations | parents | unions) and len(regions) < 2 and "england" not in regions:
        return found
    noise = noise_of(values["estimate"], np.sqrt(values["variance"]))
    if len(regions) > 4:
        wide |= regions & {"england"}
    rest = np.array([name not in wide and name not in regions for name in lower])
    is_region = np.array([name in regions for name in lower])
    if rest.sum() > 2 and _middle(noise[is_region]) < 0.6 * _middle(noise[rest]):
        found |= is_region
    is_wide = np.array([name in wide for name in lower])
    found |= is_wide & (noise < 0.6 * _middle(noise[~is_wide & ~found]))
    found |= np.array([name in parents | unions for name in lower])
    # A blank row sets such rows apart, along with others whose names we do not know.
    main = table.blocks == np.argmax(np.bincount(table.blocks[~found], minlength=1))
    for block in np.unique(table.blocks[found & ~main]):
        apart = table.blocks == block
        if not np.any(noise[apart] >= _middle(noise[main])):
            found |= apart
    return found if (~found).sum() > 1 else np.zeros(len(names), bool)


def summed(values: Mapping[str, Floats], role: str) -> Mask:
    """The row whose figure in this column is the sum of all the others'."""
    column = values.get(role, np.full(len(values["estimate"]), np.nan))
    if np.sum(column > 0) < 4 or np.any(column < 0):
        return np.zeros(len(column), bool)
    return np.isclose(2 * column, np.nansum(column), rtol=1e-4 * (role != "n"), atol=0)


def noise_of(estimate: Floats, se: Floats) -> Floats:
    """Relative where it can be, since a total of counts has a large standard error."""
    return se / estimate if not np.any(estimate <= 0) else se


def _middle(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def drop_totals(table: FoundTable, area: int, where: Mask) -> list[str]:
    if not where.any():
        return []
    labels = table.texts(area)
    shown = dict.fromkeys(repr(labels[at]) for at in np.flatnonzero(where) if labels[at])
    rows = table.named(where) + (f" ({listing(list(shown))})" if shown else "")
    what = "a total. If it is an area" if where.sum() == 1 else "totals. If they are areas"
    table.keep(~where)
    return [f"Left out {rows} as {what}, {KEEP}"]
