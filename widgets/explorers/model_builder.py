"""Lesson 11c's explorer."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np
import pandas as pd

import saekit as sk

from ..controls import count_slider, switch
from ..explorer import Explorer, Settings, Stage
from ..marks import label, line
from ..picture import NotebookFigure
from ..style import HARM, LOOKS, MUTED, Style
from ..touch import Drag, Marks, Touch
from .california import california

COLUMNS = {"meals": "meals_pct", "english": "english_learners_pct", "last_year": "api_1999"}
MOST_USELESS, STEP = 40, 5
COUNTS = np.arange(0, MOST_USELESS + 1, STEP)
SCORES, FURTHEST = (480, 880), 3.6
LOOK = LOOKS["default"]


@dataclass(frozen=True)
class Built:
    fit: Any
    true: float  # the root-MSE over the counties, like the next two
    reported: float
    direct: float


@cache
def _census() -> pd.DataFrame:
    return sk.datasets.california_schools().groupby("area")[[*COLUMNS.values()]].mean()


@lru_cache(maxsize=256)
def _built(columns: tuple[str, ...], useless: int, seed: int) -> Built:
    state, census = california(None), _census()
    direct = state.draw(state.sample_sizes(0.05, minimum=2), variances="estimated", rng=seed)
    noise = np.random.default_rng(seed).normal(size=(len(census), MOST_USELESS))
    fit = sk.estimate(direct, np.column_stack([census[[*columns]], noise[:, :useless]]), "mean")
    squares = (fit.estimate - state.truth) ** 2, fit.mse, (direct.estimate - state.truth) ** 2
    return Built(fit, *np.sqrt(np.mean(squares, axis=1)))


def _chosen(at: Settings) -> tuple[str, ...]:
    return tuple(column for name, column in COLUMNS.items() if getattr(at, name))


class ModelBuilder(Explorer[Built]):
    """Covariates for California's counties, put in and taken out, with the true error on show."""

    presets: ClassVar = {
        "No covariate": {"meals": False, "english": False},
        "Meals": {"meals": True, "english": False},
        "Everything": {"meals": True, "english": True, "last_year": True, "useless": 40},
    }
    _stages: ClassVar = {
        "build": Stage("", ("meals", "english")),
        "check": Stage("Add the checks", ("last_year",)),
        "overfit": Stage("Add useless covariates", ("useless",)),
    }
    _height = 4.4
    _is_random = True
    _first_seed = 31  # of forty draws, its errors are nearest to their medians

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        out_or_in = {"out": False, "in": True}
        return {
            "meals": switch("Subsidised meals", out_or_in),
            "english": switch("English learners", out_or_in),
            "last_year": switch("Last year's score", out_or_in),
            "useless": count_slider("Columns of random numbers", 0, 0, MOST_USELESS, STEP),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._panels = truth, weights, residuals, errors = [
            figure.add_axes((0, 0, 1, 1)) for _ in range(4)
        ]
        truth.set(xlim=SCORES, ylim=SCORES, xlabel="True score", ylabel="Estimate")
        truth.axline((0, 0), slope=1, color=MUTED, linewidth=0.8)
        weights.set(xscale="log", xlim=(1.6, 90), ylim=(0, 1.05), ylabel="Weight b")
        weights.set_xticks([2, 5, 10, 20, 50], ["2", "5", "10", "20", "50"])
        weights.minorticks_off()
        weights.set_xlabel("Schools in the sample")
        residuals.set(xlim=SCORES, ylim=(-4, 4), xlabel="Fitted value", ylabel="Std. residual")
        residuals.axhspan(-2, 2, color="#eef1f4", linewidth=0)
        errors.set(xlim=(-2, 42), ylim=(0, 80), xlabel="Columns of random numbers")
        errors.set_ylabel("Root-MSE")
        dots: Style = LOOK.points(4, alpha=0.8)
        self._direct = line(truth, "direct", **LOOKS["direct"].points(3.5, alpha=0.4))
        self._estimates = line(truth, "estimate", **dots)
        self._weights = line(weights, "weight", **dots)
        self._residuals = line(residuals, "residual", **dots)
        self._true = line(errors, "true", color=HARM)
        self._reported = line(errors, "reported", color=LOOK.colour, linestyle="--")
        self._unborrowed = line(errors, "direct error", color=LOOKS["direct"].colour, linewidth=1)
        self._now = line(errors, "now", color=HARM, marker="o")
        keys = [
            (truth, 0.03, "direct", LOOKS["direct"].colour),
            (truth, 0.25, "model", LOOK.colour),
        ]
        keys += [(errors, 0.03, "direct", LOOKS["direct"].colour), (errors, 0.25, "true", HARM)]
        for axes, x, words, colour in [*keys, (errors, 0.42, "reported", LOOK.colour)]:
            axes.text(x, 1.0, words, color=colour, va="center", transform=axes.transAxes)
        self._aic = label(residuals, gid="aic", transform=residuals.transAxes)
        self._aic.set_position((0.03, 1.0))

    def _arrange(self, at: Settings) -> None:
        tall = len(at.shown) == 1
        for place, axes in enumerate(self._panels):
            bottom, height = (0.115, 0.83) if tall else (0.61 - 0.5 * (place // 2), 0.35)
            box = 0.095 + 0.5 * (place % 2), bottom, 0.385, height
            axes.set(position=box, visible=place <= len(at.shown))

    def _compute(self, at: Settings) -> Built:
        return _built(_chosen(at), at.useless, at.seed)

    def _places(self, fit: Any) -> list[tuple[Any, Any]]:
        """Of the counties in the first three plots. What is past an axis is drawn on its edge."""
        residuals = fit.standardised_residuals.clip(-FURTHEST, FURTHEST)
        return [
            (california(None).truth, fit.estimate.clip(*SCORES)),
            (fit.direct.n, fit.weight),
            (fit.synthetic.clip(*SCORES), residuals),
        ]

    def _draw(self, at: Settings, result: Built) -> None:
        marks = self._estimates, self._weights, self._residuals
        for dots, places in zip(marks, self._places(result.fit), strict=True):
            dots.set_data(*places)
        self._direct.set_data(california(None).truth, result.fit.direct.estimate.clip(*SCORES))
        self._aic.set_text(f"AIC {result.fit.aic:.1f}")
        if "overfit" in at.shown:
            along = [_built(_chosen(at), int(count), at.seed) for count in COUNTS]
            self._true.set_data(COUNTS, [built.true for built in along])
            self._reported.set_data(COUNTS, [built.reported for built in along])
            self._unborrowed.set_data([0, MOST_USELESS], [result.direct] * 2)
            self._now.set_data([at.useless], [result.true])

    def _touches(self, at: Settings, result: Built) -> list[Touch]:
        fit = result.fit
        figures = zip(fit.names, fit.estimate, california(None).truth, fit.weight, strict=True)
        texts = [
            f"{name}\nestimate {e:.0f}, truth {t:.0f}, b = {b:.2f}" for name, e, t, b in figures
        ]
        shown = zip(self._panels[: 1 + len(at.shown)], self._places(fit), strict=False)
        touches: list[Touch] = [Marks(axes, x, y, texts) for axes, (x, y) in shown]
        if "overfit" in at.shown:
            touches.append(Drag(self._panels[3], "useless", at.useless, result.true, anywhere=True))
        return touches

    def _describe(self, at: Settings, result: Built) -> str:
        fit = result.fit
        said = (
            f"The true root-MSE is {result.true:.0f}, against the direct {result.direct:.0f}. "
            f"σ₀ is {fit.between_variance**0.5:.0f}, and the median county borrows "
            f"{np.median(fit.weight):.0%}."
        )
        if "check" in at.shown:
            said += (
                f" It reports a root-MSE of {result.reported:.0f}. Its line misses the direct "
                f"estimates by {np.mean(fit.residuals**2) ** 0.5:.0f} points, for an AIC of "
                f"{fit.aic:.1f}."
            )
        return said

    def _write_code(self, at: Settings) -> str:
        return f"""
            import numpy as np
            import saekit as sk

            schools = sk.datasets.california_schools()
            california = sk.FinitePopulation(schools, area="area", y="api_2000")
            n = california.sample_sizes(0.05, minimum=2)
            direct = california.draw(n, variances="estimated", rng={at.seed})

            covariates = schools.groupby("area")[{[*_chosen(at)]}].mean()
            noise = np.random.default_rng({at.seed}).normal(size=(57, {MOST_USELESS}))
            for column in range({at.useless}):
                covariates[f"random {{column}}"] = noise[:, column]
            fit = sk.estimate(direct, covariates)
            print(np.mean((fit.estimate - california.truth) ** 2) ** 0.5, fit.aic)
        """
