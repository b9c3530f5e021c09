"""Lesson 5's explorer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import count_slider, slider, switch
from ..explorer import Explorer, Settings, Stage
from ..marks import label, line, shape, steady_limit
from ..picture import NotebookFigure
from ..style import HARM, INK, LOOKS, MUTED
from ..touch import Drag, Touch
from ..words import figures, percent

REPLICATIONS = 1000
# Seeds: New draw repeats the surveys, not the country. Of forty stale censuses, this is the median.
COUNTRY, CENSUS = 1, 3
BINS_BELOW_ZERO, BINS_ABOVE_ZERO = 15, 30
# Each way of getting B_d², and the look it has across the kit.
METHODS = {
    "moments": "composite",
    "naive": "naive",
    "unbiased": "unbiased",
    "census": "supplied",
    "ideal": "ideal",
}


@dataclass(frozen=True)
class Numbers:
    between_variance: np.ndarray  # σ̂0² in each survey
    relative_mse: dict[str, float]


class SquaredBias(Explorer[Numbers]):
    """How σ̂₀² varies from survey to survey, and what each estimate of B_d² does to the MSE."""

    presets: ClassVar = {
        "Seven alike": {"areas": 7, "between_variance": 0.1},
        "Sixty areas": {"areas": 60},
        "Areas differ": {"areas": 7, "between_variance": 3},
        "Stale census": {"areas": 7, "between_variance": 0.5, "drift": 4},
    }
    _stages: ClassVar = {
        "estimate": Stage("", ("areas", "between_variance")),
        "methods": Stage("Compare the methods", ("variance", "on_negative")),
        "census": Stage("Add a census", ("drift",)),
    }
    _is_random = True
    _keeps_up = False

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "areas": count_slider("Number of areas D", 7, 3, 100),
            "between_variance": slider("True between-area variance σ₀²", 0.5, 0, 4, 0.05),
            "variance": slider("Sampling variance v_d", 1, 0.1, 4, 0.1, ".1f"),
            "drift": slider("Variance of change since the census", 0.1, 0, 4, 0.05),
            "on_negative": switch("If negative, use", {"zero": "zero", "naive": "naive"}),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._left = left = figure.add_axes((0.03, 0.15, 0.47, 0.74), ylim=(0, 1.3), yticks=[])
        left.set_title("σ̂₀² in 1,000 simulated surveys")
        left.set_xlabel(r"Estimated between-area variance $\hat{\sigma}_0^2$")
        left.spines["left"].set_visible(False)
        self._negative = shape(left, "negative", color=HARM, alpha=0.75)
        self._positive = shape(left, "positive", color=LOOKS["composite"].colour, alpha=0.55)
        self._negative_label = label(left, color=HARM, transform=left.transAxes)
        self._negative_label.set_position((0, 0.95))
        self._truth = line(left, "truth", color=INK, linewidth=1.2, linestyle="--")
        self._truth_label = label(left, "true σ₀²", ha="center")

        self._right = right = figure.add_axes((0.655, 0.15, 0.325, 0.74), ylim=(4.6, -0.9))
        right.set_title("MSE, relative to direct")
        right.set_xlabel("Average over the areas")
        right.set_yticks(range(len(METHODS)), list(METHODS))
        right.tick_params(axis="y", length=0, labelcolor=INK)
        right.plot([1, 1], [-0.45, 4.6], color=MUTED, linewidth=1.2, linestyle=":")
        right.text(1, -0.68, "direct", color=MUTED, ha="center", va="center", fontsize=10)
        self._rows = {}
        for name, look in ((name, LOOKS[look]) for name, look in METHODS.items()):
            self._rows[name] = (
                line(right, color=look.colour, linewidth=3, solid_capstyle="butt"),
                line(right, name, **look.points(8)),
                label(right, fontsize=10),
            )

    @staticmethod
    def _on_show(at: Settings) -> list[str]:
        return [name for name in METHODS if name != "census" or "census" in at.shown]

    def _arrange(self, at: Settings) -> None:
        compared, names = "methods" in at.shown, self._on_show(at)
        self._left.set_position((0.03, 0.15, 0.47 if compared else 0.94, 0.74))
        self._right.set_visible(compared)
        self._right.set_yticks(np.linspace(0, 4, len(names)), names)
        for artist in self._rows["census"]:
            artist.set_visible("census" in names)

    def _compute(self, at: Settings) -> Numbers:
        truth = sk.random_country(at.areas, between_variance=at.between_variance, rng=COUNTRY)
        census = truth + sk.random_country(at.areas, between_variance=at.drift, rng=CENSUS)
        country = sk.NormalPopulation(truth, at.variance)
        draws = {"replications": REPLICATIONS, "rng": at.seed}
        estimates = sk.between_variance(country.draw(1, **draws))
        if "methods" not in at.shown:
            return Numbers(estimates, {})
        estimators: dict[str, Callable[..., Any]] = {
            "direct": sk.direct_only,
            **{
                method: partial(sk.composite, squared_bias=method, on_negative=at.on_negative)
                for method in ("moments", "naive", "unbiased")
            },
            "census": partial(sk.composite, squared_bias=(census - census.mean()) ** 2),
            "ideal": partial(sk.ideal_composite, truth=truth),
        }
        study = sk.simulate(country, 1, estimators=estimators, **draws, progress=False)
        return Numbers(
            between_variance=estimates,
            relative_mse={str(k): v for k, v in study.summary()["relative_mse"].items()},
        )

    def _draw(self, at: Settings, result: Numbers) -> None:
        estimates = result.between_variance
        reach = steady_limit(max(np.quantile(estimates, 0.99), -2 * estimates.min()), 4, factor=2)
        self._left.set_xlim(-reach / 2, reach)
        edges = np.linspace(-reach / 2, reach, BINS_BELOW_ZERO + BINS_ABOVE_ZERO + 1)
        counts = np.histogram(estimates, edges)[0]
        heights = counts / counts.max()
        self._negative.set_xy(staircase(edges[: BINS_BELOW_ZERO + 1], heights[:BINS_BELOW_ZERO]))
        self._positive.set_xy(staircase(edges[BINS_BELOW_ZERO:], heights[BINS_BELOW_ZERO:]))
        self._negative_label.set_text(f"{percent(np.mean(estimates < 0))} negative")
        self._truth.set_data([at.between_variance] * 2, [0, 1.05])
        self._truth_label.set_position((at.between_variance, 1.11))
        if "methods" in at.shown:
            self._draw_bars({name: result.relative_mse[name] for name in self._on_show(at)})

    def _draw_bars(self, mse: dict[str, float]) -> None:
        limit = steady_limit(max(mse.values()) * 1.25, usual=1.4, factor=2)
        self._right.set_xlim(0, limit)
        for row, (name, value) in zip(np.linspace(0, 4, len(mse)), mse.items(), strict=True):
            bar, tip, text = self._rows[name]
            bar.set_data([0, value], [row, row])
            tip.set_data([value], [row])
            # A number that would sit on the dotted line steps past it.
            end = 1 if 0 < 1 - value < 0.21 * limit else value
            text.set(text=f"{value:.2f}", x=end + 0.05 * limit, y=row)

    def _touches(self, at: Settings, result: Numbers) -> list[Touch]:
        return [Drag(self._left, "between_variance", at.between_variance)]

    def _describe(self, at: Settings, result: Numbers) -> str:
        mse, estimates = result.relative_mse, result.between_variance
        negative = percent(np.mean(estimates < 0))
        low, high = np.quantile(estimates, [0.05, 0.95])
        spread = (
            f"With {at.areas} areas σ̂₀² is negative in {negative} of surveys, "
            f"and nine times in ten lies between {figures(low, 2)} and {figures(high, 2)}."
        )
        if "methods" not in at.shown:
            return spread
        naive, unbiased = f"{mse['naive']:.2f} naive", f"{mse['unbiased']:.2f} unbiased"
        rivals = f"{naive} and {unbiased}"
        if "census" in at.shown:
            rivals = f"{naive}, {unbiased} and {mse['census']:.2f} from the census"
        return (
            f"{spread} Relative to direct, the MSE is {mse['moments']:.2f} with moment matching, "
            f"{rivals}; the ideal is {mse['ideal']:.2f}."
        )

    def _write_code(self, at: Settings) -> str:
        return f"""
            from functools import partial

            import saekit as sk

            areas, spread, drift = {at.areas}, {at.between_variance}, {at.drift}
            truth = sk.random_country(areas, between_variance=spread, rng={COUNTRY})
            census = truth + sk.random_country(areas, between_variance=drift, rng={CENSUS})
            country = sk.NormalPopulation(truth, {at.variance})  # with n = 1, this variance is v_d

            estimators = {{"direct": sk.direct_only}}
            for method in ["moments", "naive", "unbiased"]:
                estimators[method] = partial(
                    sk.composite, squared_bias=method, on_negative="{at.on_negative}"
                )
            estimators["census"] = partial(sk.composite, squared_bias=(census - census.mean()) ** 2)
            estimators["ideal"] = partial(sk.ideal_composite, truth=truth)

            draws = dict(replications={REPLICATIONS}, rng={at.seed})
            study = sk.simulate(country, 1, estimators=estimators, **draws)
            between_variance = sk.between_variance(country.draw(1, **draws))
            print(f"Negative in {{(between_variance < 0).mean():.0%}} of surveys", study, sep="\\n")
        """


def staircase(edges: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The corners of a filled histogram."""
    return np.column_stack([np.repeat(edges, 2), [0, *np.repeat(heights, 2), 0]])
