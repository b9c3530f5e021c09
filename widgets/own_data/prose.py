"""The Workbench's sentence and notes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from saekit.own_data.analysis import FAR, Analysis

from ..words import as_plain_html, figures


def sentence_on(analysis: Analysis, place: int, view: str) -> str:
    """What the method did, and what became of the area in this place."""
    name, row = analysis.table.index[place], analysis.table.iloc[place]
    bounded = any(note in row["note"] for note in ("top-coded", "bottom-coded"))
    if np.isnan(row["estimate"]) or (np.isnan(row["rmse"]) and bounded):
        fate = (
            "no estimate"
            if np.isnan(row["estimate"])
            else f"its bound, {figures(row['estimate'], 6)}"
        )
        return f"{analysis.headline} {name} has {fate} ({row['note']})."
    start = f"{'is suppressed' if 'suppressed' in row['note'] else 'has no sample'}, and gets"
    if not np.isnan(row["direct"]):
        error = figures(analysis.direct_errors[place], 2)
        start = f"goes from {figures(row['direct'], 4)} (standard error {error}) to"
    sentence = f"{analysis.headline} {name} {start} {figures(row['estimate'], 4)}."
    if analysis.intervals_hold:
        sentence += f" {_intervals_of(row, analysis.borrows)}"
    if view == "diagnostics":
        far = np.sum(np.abs(analysis.moves) > FAR)
        sentence += f" Areas that move by over {FAR:g} standard errors: {far:,}."
    return sentence


def _intervals_of(row: pd.Series[Any], borrows: bool) -> str:
    def span(low: str, high: str) -> str:
        return f"{figures(row[low], 4)} to {figures(row[high], 4)}"

    if not borrows:
        return f"Its 95% interval is {span('low', 'high')}."
    average = f"Its 95% interval is {span('low', 'high')} on average over areas"
    if np.isnan(row["each_low"]):
        return f"{average}, and it has none for itself alone."
    return f"{average}, and {span('each_low', 'each_high')} for this area by itself."


def bullets(sentences: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{as_plain_html(own)}</li>' for own in sentences)}</ul>"
