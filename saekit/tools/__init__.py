"""The tools around the subject. Nothing in the subject imports them.

The names below are all that the widgets and lessons use beyond `saekit`'s own. They are not
released, and may change.
"""

from ..hierarchical.intervals import reach
from ..records.checks import as_numbers, number, one_of, per_area, whole_number
from ..records.names import suggestion
from .analysis.analysis import FAR, MAP_UNUSED, SEED, TWO_KINDS, Analysis, table_in
from .analysis.neighbours import MAP_OPTIONS, map_for, map_keys
from .methods import METHODS
from .reading.advice import Unsettled, reworded
from .reading.headers import LIMITS, ROLES, SPREADS
from .reading.opening import table_choices, table_headers

__all__ = [  # noqa: RUF022
    # What the command and the Workbench both do with a table.
    "Analysis",
    "FAR",
    "LIMITS",
    "MAP_OPTIONS",
    "MAP_UNUSED",
    "METHODS",
    "ROLES",
    "SEED",
    "SPREADS",
    "TWO_KINDS",
    "Unsettled",
    "map_for",
    "map_keys",
    "reworded",
    "table_choices",
    "table_headers",
    "table_in",
    # Checks on arguments, so that every error reads alike.
    "as_numbers",
    "number",
    "one_of",
    "per_area",
    "suggestion",
    "whole_number",
    # The each-area interval from any guess, against which a learner's own is marked.
    "reach",
]
