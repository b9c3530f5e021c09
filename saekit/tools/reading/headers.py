"""What the usual headers mean, of columns and of rows."""

import re
from collections.abc import Mapping

from ...errors import InputError
from .table import FoundTable

# Where a file has several columns that name the areas, the earliest word here wins.
WORDS = {
    "area": "area, area name, district, district name, county, county name, region, domain, "
    "municipality, name, code, area code, district code, county code, geoid, fips, id, index",
    "estimate": "estimate, direct, direct estimate, mean, est",
    "variance": "variance, var, sampling variance, vardir",
    "se": "se, s e, standard error, std error, std err, stderr, direct se",
    "cv": "cv, coefficient of variation, rse, relative standard error",
    "margin": "margin of error, moe, margin",
    "n": "n, sample size, sample",
    "size": "size, population, population size, pop",
}
MEANINGS = {word: role for role, words in WORDS.items() for word in words.split(", ")}
SPREADS = {
    "variance": "variance",
    "se": "standard error",
    "cv": "coefficient of variation",
    "margin": "margin of error",
}
TOTAL = re.compile(
    r"\W*((grand |sub-? ?)?totals?(\b|\d).*|.* total|all|all (areas|count|distr|regi|domains)\w*"
    r"|overall|national|nationwide|statewide|sum|average|gesamt|insgesamt|totale|totaal)\W*",
    re.IGNORECASE,
)
_LEVEL = re.compile(r"(?<![\d.])(68|80|90|95|99)(?!\d) ?%?( ?(ci|confidence|level))*", re.I)


def plain(title: str) -> str:
    """A header without its letter case, punctuation, units in brackets or confidence level."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", re.sub(r"\(.*?\)|\[.*?\]", " ", title))
    words = " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
    without_level = " ".join(_LEVEL.sub(" ", words).split())
    return without_level if MEANINGS.get(without_level) == "margin" else words


def role_of(title: str) -> str | None:
    role = MEANINGS.get(plain(title))
    relative = role in ("se", "margin") and "rel" in title.casefold()  # "SE (relative)"
    return None if relative else role


def level_in(title: str) -> float | None:
    found = _LEVEL.search(title)
    return int(found[1]) / 100 if found else None


def assign_columns(table: FoundTable, named: Mapping[str, str], taken: set[int]) -> dict[str, int]:
    """The place of each role's column: as the caller named it, or else by its header."""
    places = {role: table.place(title, role) for role, title in named.items() if title != ""}
    if len(set(places.values())) < len(places):
        raise InputError("One column is named for two things. Each needs its own.")
    if len(spreads := [f"`{role}`" for role in SPREADS if role in places]) > 1:
        raise InputError(f"Name only one of {' and '.join(spreads)}.")
    taken = taken | set(places.values())
    roles = {at: role_of(title) for at, title in enumerate(table.header) if at not in taken}
    if {"n", "N"} <= set(table.header) and (capital := table.header.index("N")) in roles:
        roles[capital] = "size"

    for role in WORDS:
        found = [at for at, meaning in roles.items() if meaning == role]
        if role in named or not found or (role in SPREADS and spreads):
            continue
        if len(found) > 1 and role != "area":
            table.place(table.header[found[0]], role)  # which refuses two of the very same name
            raise InputError(
                f"{table.name} has {table.titles(found)}. Choose between them with `{role}`."
            )
        places[role] = min(found, key=lambda at: list(MEANINGS).index(plain(table.header[at])))
    if "n" in places and "n" not in named and table.header[places["n"]] == "N":
        table.remarks.append(
            "'N' is taken for the sample size. If it is the population, set `size`."
        )
    if "area" not in places and table.header[0] == "" and any(table.cells(0)):
        places["area"] = 0  # the row names that R and pandas write

    for role in ("area", "estimate"):
        if role not in places:
            raise InputError(
                f"{table.name} has no column that is clearly the {role}. "
                f"It has {table.titles()}. Name one with `{role}`."
            )
    if not places.keys() & SPREADS.keys():
        raise InputError(
            f"{table.name} has no column that is clearly a variance or a standard error. It has "
            f"{table.titles()}. Name one with `variance`, `se`, `cv` or `margin`."
        )
    return places
