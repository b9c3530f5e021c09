"""Data that ship with the kit and need no network.

Each function returns a fresh DataFrame whose ``attrs["credit"]`` names its source. SOURCES.md, in
this folder, has the terms.
"""

from .tables import california_schools, five_districts, salt_lake_pumas

__all__ = ["california_schools", "five_districts", "salt_lake_pumas"]
