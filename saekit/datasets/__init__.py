"""Data that ship with the kit and need no network.

A table comes as a fresh DataFrame whose ``attrs["credit"]`` names its source, and a map as a
`Geography`. SOURCES.md, which ships beside the data, has the terms.
"""

from .real import (
    california_counties,
    california_schools,
    catalonia_counties,
    catalonia_enterprises,
    example_file,
    five_districts,
    iowa_corn,
    salt_lake_pumas,
)
from .simulated_catalonia import catalonia_households
from .simulated_districts import sixty_districts

__all__ = [
    "california_counties",
    "california_schools",
    "catalonia_counties",
    "catalonia_enterprises",
    "catalonia_households",
    "example_file",
    "five_districts",
    "iowa_corn",
    "salt_lake_pumas",
    "sixty_districts",
]
