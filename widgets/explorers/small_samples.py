"""Lesson 1's explorer."""

from dataclasses import dataclass
from typing import ClassVar

import ipywidgets as widgets
import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

import saekit as sk

from ..controls import menu, slider
from ..explorer import Explorer, Settings, Stage
from ..marks import key, label, line, segments
from ..panel import set_shown
from ..picture import NotebookFigure
from ..style import INK, LOOKS, MUTED, Style
from ..touch import Marks, Touch
from ..words import span
from .california import california

REPLICATIONS = 300
FRACTIONS = {f"{fraction:.0%} of schools": fraction for fraction in (0.02, 0.05, 0.1, 0.2)}
GROUPS = ["noisy", "middling", "precise"]
DASH: Style = {"marker": "_", "markersize": 7, "markeredgewidth": 2, "linestyle": "none"}


@dataclass(frozen=True)
class Numbers:
    study: sk.Study
    place: np.ndarray  # 0 for the noisiest county
    rmse: pd.DataFrame  # a row for each group of counties


class SmallSamples(Explorer[Numbers]):
    """Survey California's schools, and see how far each county's estimate misses."""

    presets: ClassVar = {
        "Own sample only": {"b": 0},
        "Half and half": {"b": 0.5},
        "State figure only": {"b": 1},
    }
    _stages: ClassVar = {
        "truth": Stage("", ("fraction",)),
        "survey": Stage("Draw a survey", ("b",)),
        "misses": Stage("Measure the misses"),
    }
    _is_random = True

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "b": slider("Weight on the state figure b", 0, 0, 1, 0.05),
            "fraction": menu("Sample, at least 2 a county", FRACTIONS, 0.05),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._state = california(None)
        self._places: dict[float, pd.Series] = {}
        self._left = left = figure.add_axes((0.09, 0.14, 0.53, 0.69))
        left.set(xlim=(-1, 57), ylim=(430, 930))
        left.set(
            title="One survey",
            ylabel="Mean score",
            xlabel="57 counties, by their sampling variance",
        )
        left.set_xticks([9, 28, 47], GROUPS)
        left.tick_params(axis="x", length=0)
        for border in (18.5, 37.5):
            left.axvline(border, color="#e3e7eb", linewidth=1)
        self._truth = line(left, "truth", color=INK, **DASH)
        mean = np.average(self._state.truth, weights=self._state.size)
        left.axhline(mean, color=LOOKS["synthetic"].colour, linewidth=1.2, linestyle="--")
        self._extremes = [label(left, ha="center") for _ in range(2)]
        self._misses = line(left, color=MUTED, linewidth=0.8)
        self._estimates = line(left, "estimates")

        self._right = right = figure.add_axes((0.66, 0.14, 0.33, 0.69))
        right.set(xlim=(-0.5, 2.5), ylim=(0, 85), yticks=[])
        right.spines["left"].set_visible(False)
        right.set(title="Typical miss", xlabel=f"Root-MSE, {REPLICATIONS} surveys")
        right.set_xticks(range(3), GROUPS)
        self._bars = {
            name: (
                line(right, color=LOOKS[name].colour, linewidth=3, solid_capstyle="butt"),
                line(right, f"{name} rmse", **LOOKS[name].points(7)),
                [label(right, color=LOOKS[name].colour, ha="center") for _ in GROUPS],
            )
            for name in ("direct", "composite")
        }

    def _arrange(self, at: Settings) -> None:
        surveyed, measured = "survey" in at.shown, "misses" in at.shown
        self._left.set_position((0.09, 0.14, 0.53 if measured else 0.89, 0.69))
        self._left.set_title("One survey" if surveyed else "The truth, before any survey")
        self._right.set_visible(measured)
        self._misses.set_visible(surveyed)
        self._estimates.set_visible(surveyed)
        for text in self._extremes:
            text.set_visible(not surveyed)
        set_shown(self.buttons["New draw"], surveyed)

        truth = Line2D([], [], color=INK, label="county's truth", **DASH)
        colour = LOOKS["synthetic"].colour
        state = Line2D([], [], color=colour, linewidth=1.2, linestyle="--", label="state's truth")
        self.figure.legends.clear()
        key(self.figure, [LOOKS["direct"], LOOKS["composite"]] if surveyed else [], truth, state)

    def _compute(self, at: Settings) -> Numbers:
        def mixed(direct: sk.DirectEstimates) -> np.ndarray:
            state = np.average(direct.estimate, weights=direct.size, axis=-1, keepdims=True)
            return np.asarray((1 - at.b) * direct.estimate + at.b * state)

        n = self._state.sample_sizes(at.fraction, minimum=2)
        estimators = {"direct": sk.direct_only, "composite": mixed}
        study = sk.simulate(
            self._state,
            n,
            estimators=estimators,
            replications=REPLICATIONS,
            rng=at.seed,
            progress=False,
        )
        if at.fraction not in self._places:
            noise = self._state.draw(n, rng=at.seed).to_frame()["variance"]
            self._places[at.fraction] = noise.rank(method="first", ascending=False)
        rank = self._places[at.fraction]
        by_group = study.mse.groupby(pd.qcut(rank, 3, labels=GROUPS), observed=True)
        return Numbers(study, rank.to_numpy() - 1, by_group.mean() ** 0.5)

    def _draw(self, at: Settings, result: Numbers) -> None:
        x, shown = result.place, "composite" if at.b else "direct"
        estimates = result.study.estimates[shown][0]
        self._truth.set_data(x, self._state.truth)
        self._misses.set_data(*segments((x, self._state.truth), (x, estimates)))
        self._estimates.set(data=(x, estimates), **LOOKS[shown].points(4))
        truth = self._state.truth
        for text, county, lift in zip(
            self._extremes, (int(truth.argmin()), int(truth.argmax())), (-34, 26), strict=True
        ):
            text.set_text(f"{result.study.mse.index[county]}, {truth[county]:.0f}")
            text.set_position((np.clip(x[county], 4, 52), truth[county] + lift))
        for offset, (name, (bar, tip, texts)) in zip((-0.2, 0.2), self._bars.items(), strict=True):
            place, height = np.arange(3) + offset, result.rmse[name].to_numpy()
            bar.set_data(*segments((place, 0), (place, height)))
            tip.set_data(place, height)
            for text, across, miss in zip(texts, place, height, strict=True):
                text.set(text=f"{miss:.0f}", x=across, y=miss + 6)

    def _touches(self, at: Settings, result: Numbers) -> list[Touch]:
        study, truth = result.study, self._state.truth
        texts = [
            f"{name}\nTruth {mean:.0f}; {n:.0f} of {size:,.0f} schools sampled"
            for name, mean, n, size in zip(
                study.mse.index, truth, study.n, np.asarray(self._state.size), strict=True
            )
        ]
        if "survey" not in at.shown:
            return [Marks(self._left, result.place, truth, texts)]
        estimates = study.estimates["composite"][0]
        texts = [
            f"{text}\nEstimate {estimate:.0f}, a miss of {abs(estimate - mean):.0f}"
            for text, estimate, mean in zip(texts, estimates, truth, strict=True)
        ]
        return [Marks(self._left, result.place, np.array([truth, estimates]), texts)]

    def _describe(self, at: Settings, result: Numbers) -> str:
        study = result.study
        if "survey" not in at.shown:
            return (
                f"The counties' true means {span(self._state.truth)}. The survey will sample "
                f"{study.n.sum():,.0f} schools, and only two in {(study.n == 2).sum()} counties. "
                f"Point at a county to see its name and its sample."
            )
        if "misses" not in at.shown:
            miss = np.abs(study.estimates["composite"][0] - self._state.truth)
            which = f"estimates that borrow {at.b:.0%}" if at.b else "direct estimates"
            return (
                f"In this survey of {study.n.sum():,.0f} schools, half of the {which} miss by "
                f"{np.median(miss):.0f} points or more. The worst is "
                f"{study.mse.index[miss.argmax()]}'s, which misses by {miss.max():.0f}."
            )
        direct, mixed = (
            "{:.0f}, {:.0f} and {:.0f}".format(*result.rmse[name]) for name in result.rmse
        )
        borrowing = (
            f"Borrowing {at.b:.0%} from the state figure makes that {mixed}."
            if at.b
            else "Raise b to borrow from the state figure."
        )
        return (
            f"With {result.study.n.sum():,.0f} schools sampled, direct estimates typically miss by "
            f"{direct} points in noisy, middling and precise counties. {borrowing}"
        )

    def _write_code(self, at: Settings) -> str:
        return f"""
            import numpy as np
            import pandas as pd

            import saekit as sk

            schools = sk.datasets.california_schools()
            california = sk.FinitePopulation(schools, area="area", y="api_2000")
            n = california.sample_sizes({at.fraction}, minimum=2)


            def mixed(direct, b={at.b}):
                state = np.average(direct.estimate, weights=direct.size, axis=-1, keepdims=True)
                return (1 - b) * direct.estimate + b * state


            estimators = {{"direct": sk.direct_only, "composite": mixed}}
            study = sk.simulate(
                california, n, estimators=estimators, replications={REPLICATIONS}, rng={at.seed}
            )
            noise = california.draw(n).to_frame()["variance"]
            group = pd.qcut(noise.rank(method="first", ascending=False), 3, {GROUPS})
            rmse = study.mse.groupby(group, observed=True).mean() ** 0.5
            print(rmse)
        """
