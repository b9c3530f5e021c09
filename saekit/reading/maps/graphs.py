"""Neighbours as spatial programs write them: GeoDa's GAL and GWT, and INLA's graphs."""

import re

from ...core.errors import InputError
from ...core.names import as_names, as_text
from .found import FoundMap, from_links, refuse_distances

Lines = list[tuple[int, list[str]]]  # each with its number in the file

SUFFIXES = (".gal", ".gwt", ".kwt")
# The number of areas, alone or in GeoDa's header; then an area and a count, or a weighted pair.
START = re.compile(
    r"(\d+\s*[\r\n]\s*\S+[ \t]+\d+|[01][ \t]+\d+[ \t]+.*[^\d\s.].*[\r\n]\s*\S+[ \t]+\S+)(\s|$)"
)


def is_graph(text: str, label: str) -> bool:
    return label.lower().endswith(SUFFIXES) or START.match(text) is not None


def read_graph(text: str, label: str) -> FoundMap:
    numbered = enumerate(as_text(text).splitlines(), 1)
    lines = [(at, words) for at, line in numbered if (words := line.split())]
    if not lines:
        raise InputError(f"{label} is empty.")
    (_, header), *body = lines
    promised = header[min(1, len(header) - 1)]
    if not promised.isdecimal() or len(promised) > 9:
        raise InputError(f"{label} must start with its number of areas, not {promised[:40]!r}.")
    is_gwt = label.lower().endswith(("gwt", "kwt")) or (
        len(header) > 1 and all(len(words) == 3 for _, words in body)
    )
    areas, links = (_weighted_pairs if is_gwt else _counted_lists)(body, label)
    if not areas or len(areas) > int(promised) or (len(areas) < int(promised) and not is_gwt):
        raise InputError(f"{label} promises {promised!r} areas in line 1, but has {len(areas)}.")
    key = header[-1] if len(header) > 3 else "id"
    found = from_links(label, key, as_names(areas, label), links, mutual=True)
    found.omits_islands = True
    if len(areas) < int(promised):
        found.remarks.append(f"{label} has pairs for {len(areas):,} of its {promised} areas.")
    return refuse_distances(found) if is_gwt else found


def _counted_lists(body: Lines, label: str) -> tuple[list[str], list[tuple[str, str]]]:
    """An area, its number of neighbours, and then those: on that line in INLA, the next in GAL."""
    areas, links, lines = [], [], iter(body)
    for at, words in lines:
        if len(words) < 2 or not words[1].isdecimal() or len(words[1]) > 9:
            raise InputError(f"{label}, line {at}: expected an area and its number of neighbours.")
        area, count = words[0], int(words[1])
        neighbours = words[2:] or (next(lines, (0, []))[1] if count else [])
        if len(neighbours) != count:
            raise InputError(
                f"{label}, line {at}: {area!r} has {count} neighbours, "
                f"but {len(neighbours)} follow."
            )
        areas.append(area)
        links += [(area, other) for other in neighbours]
    return areas, links


def _weighted_pairs(body: Lines, label: str) -> tuple[list[str], list[tuple[str, str]]]:
    """The third number may be a weight or a distance. Either way, the pair are neighbours."""
    for at, words in body:
        if len(words) != 3:
            raise InputError(f"{label}, line {at}: expected two areas and a weight.")
    links = [(one, other) for _, (one, other, _) in body]
    return list(dict.fromkeys(link[end] for end in (0, 1) for link in links)), links
