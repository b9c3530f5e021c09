"""Čiginas (2023): slides with formulas and no numbers."""

from .figures import Source

SOURCE = Source(
    "ciginas",
    "Čiginas (2023), Direct, synthetic and composite estimation",
    tables={},
    left_out={"No tables": "The slides have formulas only, and no numerical results."},
)
