"""An analysis as one web page that needs no other file."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

import saekit as sk
from saekit.own_data.analysis import Analysis

from ..model_checks import plot_checks
from ..picture import NotebookFigure, Picture
from ..style import kit_style
from ..words import figures
from .views import VIEWS

CAPTIONS = {
    "shrinkage": "Each area's direct estimate and its new one. The least precise should move most.",
    "intervals": "The new estimates with their reported errors, over the direct ones in grey.",
    "map": "The direct and the new estimates on one colour scale. Grey areas have no direct one.",
    "diagnostics": "How much each area borrows, and how far it moves. Look again at any outside "
    "the band.",
    "rehearsal": "Each method in simulated countries. The ranges hold 90% of the results.",
}
REHEARSED = {
    "gain": "MSE saved",
    "survey_range": "Range in one survey",
    "gain_range": "Range in the long run",
    "worse": "Areas made worse",
    "worst": "Worst error ÷ direct",
    "reported": "Reported ÷ true MSE",
    "coverage": "Coverage",
    "loss": "Loss ÷ direct",
}
COLUMNS = (
    "direct and direct_se are the survey's own estimate and its standard error. estimate is the "
    "new one, rmse its reported error, weight the share that is borrowed, and cv the error over "
    "the estimate. All of them take the survey to be unbiased."
)
INTERVAL_COLUMNS = (
    " low and high bound a 95% interval that holds on average over the areas: use it for the "
    "table as a whole. each_low and each_high bound one that holds for each area by itself: use it "
    "for a claim about one area. It need not be centred on the estimate, and needs a sample."
)
NOT_ONLY_NATION = (
    " Here an area borrows from what its auxiliary values or its neighbours suggest for it, so it "
    "can move away from the national line."
)
HOW_TO_READ = (
    "The residuals should show no trend, curve or funnel, and the dots in the next two plots "
    "should follow their lines."
)
TWO_KINDS = "The new estimates with both kinds of 95% interval, and the direct ones as hollow dots."


def as_report(
    analysis: Analysis, title: str, remarks: Iterable[str], rehearsal: sk.Rehearsal | None
) -> str:
    mapped = analysis.geography is not None and analysis.geography.outlines is not None
    views = ["shrinkage", "intervals", *["map"] * mapped, "diagnostics"]
    trial = (
        "<p>Nothing here was checked by simulation. That takes four sampled areas, and at the "
        "command line <code>--rehearse</code>.</p>"
    )
    if rehearsal is not None:
        trial = _rehearsed(analysis, rehearsal)
    columns = COLUMNS + INTERVAL_COLUMNS * analysis.intervals_hold
    on_use = [*analysis.warnings, *analysis.remarks_on_use]
    told = {analysis.headline, *analysis.warnings}
    style = (files("saekit.widgets") / "report.css").read_text(encoding="utf-8")
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Estimates from {escape(title)}</title><style>{style}</style></head><body><main>
<h1>Estimates from {escape(title)}</h1>
<p class="headline">{escape(analysis.headline)}</p>
{f"<h2>Before you use the figures</h2>{_list(on_use)}" if on_use else ""}
<h2>How the file was read</h2>{_list(remark for remark in remarks if remark not in told)}
<h2>What the method did</h2><p>{escape(analysis.settings)}</p>
{"".join(_picture(analysis, view) for view in views)}
{_checks(analysis)}<h2>Rehearsal</h2>{trial}
<h2>The estimates</h2><p>{columns}</p>{_table(analysis.rounded_table)}
<footer>Made with saekit {sk.__version__}.</footer></main></body></html>
"""


def _checks(analysis: Analysis) -> str:
    if not isinstance(fit := analysis.fit, sk.ModelEstimates):
        return ""
    try:
        figure: Any = plot_checks(analysis.result, analysis.geography)
    except sk.InputError:  # too few neighbours to test
        figure = plot_checks(analysis.result)
    line = {"coefficient": fit.coefficients, "standard error": fit.coefficient_errors}
    table = pd.DataFrame(line, pd.Index(fit.terms, name="term")).map(lambda x: figures(x, 4))
    scale = "The coefficients are those of the log-odds. " * (fit.method == "rate")
    return (
        f"<h2>Checks of the model</h2><p>{scale}The AIC is {fit.aic:,.1f}. Among sets of "
        f"auxiliaries for this table and method, prefer the lowest.</p>{_table(table)}"
        f"{_figure(figure, 'checks', f'{figure.alt} {HOW_TO_READ}')}\n"
    )


def _rehearsed(analysis: Analysis, rehearsal: sk.Rehearsal) -> str:
    frame, words = rehearsal.to_frame(), rehearsal.verdict
    if analysis.loss is None and analysis.method in frame.index.drop([rehearsal.best]):
        own = frame.T[analysis.method]
        words += f" This report uses {analysis.method}, which saves {own.gain:z.0%} in the long run"
        words += (
            "." if np.isnan(own.coverage) else f", with intervals that cover {own.coverage:.0%}."
        )
    found = frame.map("{:z.2f}".format).replace("nan", "–")
    for kind in ("survey", "gain"):
        found[f"{kind}_range"] = found[f"{kind}_low"] + "\xa0to\xa0" + found[f"{kind}_high"]
    table = _table(found.filter(list(REHEARSED)).rename(columns=REHEARSED))
    return f"<p>{escape(words)}</p>{_picture(analysis, 'rehearsal')}{table}"


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _picture(analysis: Analysis, view: str) -> str:
    with kit_style():
        figure = NotebookFigure(3.9, layout="constrained")
        drawn = VIEWS[view](figure, analysis)
    drawn.follow(
        int(np.nan_to_num(np.abs(analysis.result.estimate - analysis.direct.estimate)).argmax())
    )
    words = TWO_KINDS if view == "intervals" and analysis.intervals_hold else CAPTIONS[view]
    if view == "shrinkage" and (
        analysis.direct.auxiliary is not None
        or analysis.methods[analysis.method].takes("geography")
    ):
        words += NOT_ONLY_NATION
    words += "" if view == "rehearsal" else " The area named above the plot changes most."
    return _figure(figure, view, words)


def _figure(figure: NotebookFigure, view: str, words: str) -> str:
    png, caption = b64encode(Picture(figure).frame()).decode(), escape(words)
    return (
        f'<figure><img alt="Plot: {view}. {caption}" src="data:image/png;base64,{png}">'
        f"<figcaption>{caption}</figcaption></figure>"
    )


def _table(frame: pd.DataFrame) -> str:
    head = "".join(f"<th>{escape(str(title))}</th>" for title in [frame.index.name, *frame.columns])
    rows = (
        f"<tr><th>{escape(name)}</th>{''.join(f'<td>{escape(str(c))}</td>' for c in cells)}</tr>\n"
        for name, *cells in frame.itertuples()
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{''.join(rows)}</tbody></table>"
