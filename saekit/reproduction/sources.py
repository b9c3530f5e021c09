"""The five sources, and the order in which their tables are computed."""

from collections.abc import Iterator, Sequence

from ..core.errors import InputError
from . import costa, longford_policy, longford_spatial, utah
from .figures import Kind, Result, Source

CIGINAS = Source(
    "ciginas",
    "Čiginas (2023), Direct, synthetic and composite estimation",
    tables={},
    left_out={"No tables": "The slides have formulas only, and no numerical results."},
)
SOURCES = {
    source.name: source
    for source in (
        utah.SOURCE,
        longford_spatial.SOURCE,
        CIGINAS,
        costa.SOURCE,
        longford_policy.SOURCE,
    )
}


def chosen(names: Sequence[str]) -> list[Source]:
    """The named sources, or with no names all five."""
    if unknown := [name for name in names if name not in SOURCES]:
        raise InputError(f"No source is called {unknown[0]!r}. There are: {', '.join(SOURCES)}.")
    return [source for name, source in SOURCES.items() if name in names or not names]


def reproduce(sources: Sequence[Source], kind: Kind) -> Iterator[Result]:
    """Compute the tables of one kind, each only when it is asked for."""
    for source in sources:
        if kind in source.tables:
            yield from (Result(kind, source, table) for table in source.tables[kind]())
