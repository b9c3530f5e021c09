"""Official codes of areas: putting one together from its parts, and telling which tier it is of."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from ..core.arrays import Mask

# The Census Bureau keeps the parts of a code apart, under titles such as STATEFP10.
PARTS = {"state": 2, "county": 3, "county subdivision": 5, "place": 5, "tract": 6}
PARTS |= {"block group|blkgrp": 1, "congressional district": 2, "public use microdata area": 5}
PARTS |= {"school district.*": 5, "state legislative district.*": 3}
# How UK codes begin, from the widest tier. A county counts as wider only beside its districts.
UK_TIERS = {"K02": 0, "K03": 0, "K04": 0, "E92": 1, "E12": 2, "E11": 3, "E13": 3}
UK_TIERS |= {"W92": 2, "S92": 2, "N92": 2}


def whole_codes(titles: list[str], column: Callable[[str], Sequence[str]]) -> dict[str, list[str]]:
    """State and county together, and so on, under titles such as STATEFP+COUNTYFP."""
    wholes, name, codes = dict[str, list[str]](), "", list[str]()
    for part, width in PARTS.items():
        form = re.compile(rf"({part})[ _]?(fp|ce|fips)?( code)?\d*", re.IGNORECASE)
        for title in filter(form.fullmatch, titles if name or part == "state" else ()):
            own = [c.zfill(width) * (c.isdecimal() and len(c) <= width) for c in column(title)]
            if 2 * own.count("") < len(own):
                codes = [a and b and a + b for a, b in zip(codes, own, strict=False)] or own
                wholes[name := f"{name}+{title}".lstrip("+")] = codes
                break
    return dict([*wholes.items()][1:])


def other_tiers(title: str, codes: list[str]) -> tuple[Mask, Mask]:
    """The rows whose codes are of another tier than most, and those of them that hold others."""
    tiers, stems = _tiers(title, codes)
    if len(counts := Counter(tiers)) < 2:
        return np.zeros(len(codes), bool), np.zeros(len(codes), bool)
    other = np.array(tiers) != max(counts, key=lambda tier: (counts[tier], tier))
    inner = [stem for stem, is_other in zip(stems, other, strict=True) if not is_other]
    ends = {len(stems[at]) for at in np.flatnonzero(other)}
    starts = {stem[:end] for stem in inner for end in ends if end < len(stem)}
    return other, other & [stem in starts for stem in stems]


def _tiers(title: str, codes: list[str]) -> tuple[Sequence[int | str], list[str]]:
    """Each code's tier, and its stem, with which the codes of the areas inside it begin."""

    def mostly(form: str) -> bool:
        return sum(bool(re.fullmatch(form, code)) for code in codes[:50]) > 0.75 * len(codes[:50])

    if mostly(r"\d{3}\w{4}US\w*"):  # a place's code can begin like a county's by chance
        tiers = [code[:3] for code in codes] if min(codes)[:3] != max(codes)[:3] else []
        nests = len(kinds := {*tiers}) > 1 and kinds <= {"010", "040", "050", "060", "140", "150"}
        return tiers, [code[9:] for code in codes] if nests else codes
    if mostly(r"[EWSNK]\d{8}"):
        starts = {code[:3] for code in codes}
        english = sum(start[:1] == "E" for start in starts) > 1  # or England is beside Wales
        rank = UK_TIERS | {"E10": 4 - ("E07" in starts), "E92": 2 - english}
        stems = ["" if c[:1] == "K" else c[0] if c[1:3] == "92" else c for c in codes]
        return [rank.get(code[:3], 4) for code in codes], stems
    if re.search("(?i)^geo\\b|nuts", title) and mostly(r"[A-Z]{2}[\dA-Z]{0,3}"):
        return [*map(len, codes)], codes
    is_fips = re.search("(?i)fips|geo_?id", title) and mostly(r"\d+")
    if not is_fips or (len(codes[0]) > 5 and len({*map(len, codes)}) == 1):
        return [], []
    if "county" in title.lower() and mostly(r"\d{1,3}"):  # 000 is the whole state
        return [min(len(c.strip("0")), 1) for c in codes], [c * bool(c.strip("0")) for c in codes]
    full = [code.zfill(len(code) + (len(code) in (1, 4, 10))) for code in codes]
    stems = [re.sub(r"^0{1,5}$|(?<=^\d\d)000$", "", code) for code in full]
    # 44000 is Rhode Island among counties, whose codes are mostly odd, but also a place's code.
    all_nest = {stem[:2] for stem in stems if stem.isdecimal()} <= {*stems}
    is_known = (all_nest and "place" not in title.lower()) or mostly(r"\d*([13579]|000)|\d{10,}")
    return [len(stem) for stem in stems if is_known and max(map(len, codes[:50])) > 3], stems
