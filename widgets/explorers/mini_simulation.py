"""Lesson 4's explorer."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np
from matplotlib.lines import Line2D

import saekit as sk

from ..controls import menu, slider, switch
from ..explorer import Explorer, Settings, Stage
from ..marks import key, label, line, retitle, segments, shape, steady_limit
from ..picture import NotebookFigure
from ..style import INK, LOOKS, Style
from ..touch import Marks, Touch
from ..words import change, figures

CASES = {
    "Similar, noisy": "similar_large",
    "Dissimilar, noisy": "dissimilar_large",
    "Similar, precise": "similar_small",
    "Dissimilar, precise": "dissimilar_small",
}
ESTIMATORS = ("direct", "ideal", "composite")
OUTLINES: dict[str, Style] = {
    "direct": {"linewidth": 1},
    "ideal": {"linewidth": 1.8, "linestyle": (0, (3, 1.5)), "zorder": 2.5},
    "composite": {"linewidth": 1.8},
}
NAMED = {"direct": "direct", "ideal": "ideal composite", "composite": "estimated composite"}
OFFSETS = {"direct": -0.32, "ideal": -0.05, "composite": 0.22}  # within a district's row
ROWS = np.arange(5)
BINS = 70
SMOOTHING = np.array([1, 4, 6, 4, 1]) / 16


class MiniSimulation(Explorer[sk.Study]):
    """Survey five districts once or a thousand times, and compare three estimators."""

    presets: ClassVar = {name: {"case": case, "surveys": 1000} for name, case in CASES.items()}
    _stages: ClassVar = {
        "estimates": Stage("", ("surveys",)),
        "errors": Stage("Add the errors and the ideal", ("case",)),
        "scales": Stage("Change the country", ("spread", "within", "sample")),
    }
    _height = 4.2
    _is_random = True
    _first_seed = 50  # the next ten have the median count of clean sweeps, among forty runs of ten

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "surveys": switch("Surveys drawn", {"a thousand": 1000, "one": 1}),
            "case": menu("Start from the case", CASES),
            "spread": slider("Scale the dissimilarity σ₀", 1, 0, 8, 0.1, ".1f"),
            "within": slider("Scale the within-area variance σ_W²", 1, 0.1, 4, 0.1, ".1f"),
            "sample": slider("Scale the sample sizes n_d", 1, 0.25, 8, 0.25),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._cases = {case: sk.datasets.five_districts(case) for case in CASES.values()}
        limits: Style = {"ylim": (4.5, -0.55), "yticks": []}
        self._left = left = figure.add_axes((0.115, 0.125, 0.515, 0.735), **limits)
        self._right = right = figure.add_axes((0.67, 0.125, 0.31, 0.735), **limits)
        left.spines["left"].set_visible(False)
        for row in ROWS:
            left.axhline(row + 0.38, color="#e3e7eb", linewidth=1)

        beside: Style = {"transform": left.get_yaxis_transform(), "ha": "right", "fontsize": 10}
        self._districts = [label(left, **beside) for _ in ROWS]
        self._truth = line(left, "truth", color=INK, linewidth=1.2, linestyle=(0, (2, 1)), zorder=3)
        self._shades = [shape(left, color=LOOKS["direct"].colour, alpha=0.2) for _ in ROWS]
        self._outlines, self._points, self._bars, self._tips = {}, {}, {}, {}
        for name in ESTIMATORS:
            look = LOOKS[name]
            self._outlines[name] = line(left, color=look.colour, **OUTLINES[name])
            self._points[name] = line(left, f"{name} estimates", **look.points(5.5, zorder=4))
            self._bars[name] = line(right, color=look.colour, linewidth=2.5, solid_capstyle="butt")
            self._tips[name] = line(right, f"{name} mse", **look.points(5.5, clip_on=False))
        self._numbers = {
            name: [label(right, color=LOOKS[name].colour, fontsize=10) for _ in ROWS]
            for name in ESTIMATORS
        }

    @staticmethod
    def _on_show(at: Settings) -> list[str]:
        return [name for name in ESTIMATORS if name != "ideal" or "errors" in at.shown]

    def _arrange(self, at: Settings) -> None:
        scored = "errors" in at.shown
        self._left.set_position((0.115, 0.125, 0.515 if scored else 0.865, 0.735))
        self._right.set_visible(scored)
        self._points["ideal"].set_visible(scored)
        looks = [replace(LOOKS[name], label=NAMED[name]) for name in self._on_show(at)]
        truth = Line2D([], [], color=INK, lw=1.2, linestyle=(0, (2, 1)), label="truth")
        self.figure.legends.clear()
        key(self.figure, looks, truth)

    def _country(self, at: Settings) -> tuple[list[float], list[float], list[int]]:
        """True means, within-area variances and sample sizes: the case's, scaled."""
        case = self._cases[at.case]
        mean, sd, n = (case[column].to_numpy() for column in ("mean", "sd", "n"))
        return (
            np.round(mean.mean() + at.spread * (mean - mean.mean()), 4).tolist(),
            np.round(at.within * sd**2, 4).tolist(),
            np.round(at.sample * n).astype(int).tolist(),
        )

    def _compute(self, at: Settings) -> sk.Study:
        mean, variance, n = self._country(at)
        estimators: dict[str, Callable[..., Any]] = {
            "direct": sk.direct_only,
            "ideal": partial(sk.ideal_composite, truth=mean),
            "composite": sk.composite,
        }
        country = sk.NormalPopulation(mean, variance, names=list("ABCDE"))
        return sk.simulate(
            country, n, estimators=estimators, replications=at.surveys, rng=at.seed, progress=False
        )

    def _draw(self, at: Settings, result: sk.Study) -> None:
        mse = result.mse
        self._fit_axes(at, result, mse.to_numpy().max())
        for row, text, name, n in zip(ROWS, self._districts, "ABCDE", result.n, strict=True):
            text.set(text=f"{name}, n={n:.0f}", x=-0.01, y=row)
        self._truth.set_data(*segments((result.truth, ROWS - 0.48), (result.truth, ROWS + 0.38)))

        low, high = self._left.get_xlim()
        edges = np.linspace(low, high, BINS + 1)
        heights = {name: outline(result.estimates[name], edges) for name in ESTIMATORS}
        tallest = np.max(list(heights.values()), axis=(0, 2))[:, None].clip(min=1e-9)
        centres = (edges[1:] + edges[:-1]) / 2
        widest = self._right.get_xlim()[1]
        for name, offset in OFFSETS.items():
            y = ROWS[:, None] + 0.38 - 0.8 * heights[name] / tallest
            if name == "direct":
                for shade, row in zip(self._shades, ROWS, strict=True):
                    corners = [edges[0], *centres, edges[-1]], [row + 0.38, *y[row], row + 0.38]
                    shade.set(xy=np.column_stack(corners), visible=at.surveys > 1)
            y = np.where(heights[name] > 0, y, np.nan)
            y[:, -1] = np.nan  # lifts the pen between districts
            self._outlines[name].set_data(np.tile(centres, 5), y.ravel())
            self._outlines[name].set_visible(at.surveys > 1 and name in self._on_show(at))
            if at.surveys == 1:
                self._points[name].set_data(result.estimates[name][0], ROWS + offset)
            else:
                self._points[name].set_data(result.estimates[name].mean(axis=0), ROWS + 0.38)
            self._bars[name].set_data(*segments((0, ROWS + offset), (mse[name], ROWS + offset)))
            self._tips[name].set_data(mse[name].to_numpy(), ROWS + offset)
            for row, text, value in zip(ROWS, self._numbers[name], mse[name], strict=True):
                text.set_text(brief(value, widest))
                text.set_position((value + 0.045 * widest, row + offset))

    def _touches(self, at: Settings, result: sk.Study) -> list[Touch]:
        names, mse, many = self._on_show(at), result.mse, at.surveys > 1
        texts = [
            f"District {district}\nTruth {figures(truth)}, from a sample of {n:.0f}"
            for district, truth, n in zip("ABCDE", result.truth, result.n, strict=True)
        ]
        for name in names:
            for row, mean in enumerate(result.estimates[name].mean(axis=0)):
                error = f"{'MSE' if many else 'squared error'} {figures(mse[name].iloc[row])}"
                texts[row] += f"\n{NAMED[name]}: {'average ' * many}{figures(mean)}, {error}"
        points = [self._points[name].get_data() for name in names] + [(result.truth, ROWS)]
        x, y = np.array(points).swapaxes(0, 1)
        touches: list[Touch] = [Marks(self._left, x, y, texts)]
        if "errors" in at.shown:
            x, y = np.swapaxes([self._tips[name].get_data() for name in names], 0, 1)
            touches.append(Marks(self._right, x, y, texts))
        return touches

    def _fit_axes(self, at: Settings, study: sk.Study, largest_mse: float) -> None:
        case = self._cases[at.case]
        centre, noisiest = case["mean"].mean(), (case.sd**2 / case.n).max()
        estimates = study.estimates["direct"]
        # With many surveys, the far tails may run off the edge.
        far = np.quantile(np.abs(estimates - centre), 0.97, axis=0).max()
        needed = max(far, np.abs(study.truth - centre).max() * 1.05)
        reach = steady_limit(needed, usual=3.5 * np.sqrt(noisiest), factor=2)
        self._left.set_xlim(centre - reach, centre + reach)
        many = at.surveys > 1
        usual = (1.6 if many else 4) * noisiest
        self._right.set_xlim(0, steady_limit(1.35 * largest_mse, usual))  # room for its number
        if many:
            retitle(self._left, "Sampling distributions", "Estimate (simulated)")
            retitle(self._right, "MSE", "Average squared error")
        else:
            retitle(self._left, "This survey's estimates", "Estimate (simulated)")
            retitle(self._right, "Squared error", "In this survey alone")

    def _describe(self, at: Settings, result: sk.Study) -> str:
        mse = result.mse
        direct, ideal, composite = mse.mean()
        better = int((mse["composite"] < mse["direct"]).sum())
        scored = "errors" in at.shown
        if at.surveys == 1:
            errors = (
                f"Squared errors average {figures(direct)} (direct), {figures(ideal)} (ideal) and "
                f"{figures(composite)} (estimated). "
            )
            return (
                f"In this one survey the estimated composite is closer to the truth than the "
                f"direct estimate in {better} of 5 districts. {errors if scored else ''}"
                f"Press New draw to see how much of that is luck."
            )
        if not scored:
            return (
                f"The curves show where the estimates fell in 1,000 surveys, and the markers show "
                f"their averages. The composite has the lower MSE in {better} of 5 districts."
            )
        return (
            f"Over 1,000 surveys the direct MSE averages {figures(direct)}. With the ideal weight "
            f"it {change(ideal, direct)}; with the estimated weight it "
            f"{change(composite, direct)}, and {better} of 5 districts gain. "
            f"Here σ₀² = {figures(result.truth.var(), 2)}. "
            f"Markers on the left show each estimator's average."
        )

    def _write_code(self, at: Settings) -> str:
        mean, variance, n = self._country(at)
        return f"""
            from functools import partial

            import saekit as sk

            country = sk.NormalPopulation(
                mean={mean},
                variance={variance},
                names=list("ABCDE"),
            )
            estimators = {{
                "direct": sk.direct_only,
                "ideal": partial(sk.ideal_composite, truth=country.truth),
                "composite": sk.composite,
            }}
            study = sk.simulate(
                country, {n}, estimators=estimators, replications={at.surveys}, rng={at.seed}
            )
            print(study.mse)
        """


def brief(value: float, widest: float) -> str:
    """A bar's number, to as many decimals as its axis calls for."""
    return f"{value:,.{max(0, 2 - int(np.floor(np.log10(widest / 3))))}f}"


def outline(estimates: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """A lightly smoothed histogram for each district, ``(5, BINS)``."""
    counts = [np.histogram(column, edges)[0] for column in estimates.T]
    return np.array([np.convolve(count, SMOOTHING, mode="same") for count in counts])
