"""The `%saekit` magic."""

from collections.abc import Mapping
from typing import Any

from IPython.core.error import UsageError

from saekit.core.names import suggestion

from .explorer import Explorer, purpose


def run_magic(explorers: Mapping[str, type[Explorer[Any]]], line: str) -> Explorer[Any] | None:
    """List the explorers, or make the one named, however its name is capitalised."""

    def plain(name: str) -> str:
        return "".join(filter(str.isalnum, name)).casefold()

    if not line.strip():
        width = max(map(len, explorers))
        for name, explorer in explorers.items():
            print(f"{name:{width}}  {purpose(explorer)}")
        print("\nShow one with, for example: %saekit MseCurve")
        return None
    for name, explorer in explorers.items():
        if plain(name) == plain(line):
            return explorer()
    hint = suggestion(line, explorers)
    raise UsageError(f"No explorer is called {line.strip()!r}{hint}. %saekit lists them.")
