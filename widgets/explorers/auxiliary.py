"""Lesson 8's explorer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import slider
from ..explorer import Explorer, Settings, Stage
from ..marks import label, line, segments, steady_limit
from ..panel import set_shown
from ..picture import NotebookFigure
from ..style import HARM, INK, LOOKS, MUTED
from ..touch import Drag, Marks, Touch
from ..words import figures

AREAS, REPLICATIONS = 40, 400
COUNTRY, PAST = 1, 2  # seeds: New draw repeats the surveys, not the country
ENDS = np.array([-2.5, 2.5])
NAMES = {"composite": "nation\nalone", "auxiliary": "with\nthe past"}
ROWS = {"composite": np.array([1, 4.2]), "auxiliary": np.array([2, 5.2])}  # others, then watched


@dataclass(frozen=True)
class Numbers:
    study: sk.Study
    past: np.ndarray
    changed: int
    ratios: dict[str, np.ndarray]  # root-MSE over direct, in the other areas and the changed one


class Auxiliary(Explorer[Numbers]):
    """What a past census buys, and how it misleads for an area that has changed since."""

    presets: ClassVar = {
        "Unrelated": {"correlation": 0},
        "Very close": {"correlation": 0.98},
        "Only a survey": {"past_variance": 1},
        "One has changed": {"change": 4},
    }
    _stages: ClassVar = {
        "past": Stage("", ("correlation",)),
        "gain": Stage("Show what the past buys", ("past_variance", "variance")),
        "change": Stage("Watch one area", ("change",)),
    }
    _is_random = True
    _keeps_up = False

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "correlation": slider("Correlation of past and present ρ", 0.9, 0, 0.98, 0.02),
            "past_variance": slider("Past sampling variance", 0, 0, 3, 0.1, ".1f"),
            "change": slider("Fall in the watched area, in σ₀", 0, 0, 5, 0.25),
            "variance": slider("Present sampling variance v_d", 1, 0.2, 4, 0.1, ".1f"),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._left = left = figure.add_axes(
            (0.085, 0.14, 0.41, 0.77), xlim=(-4, 6), ylim=(-3.5, 3.5)
        )
        left.set(title="40 simulated areas, σ₀² = 1", xlabel="Past figure", ylabel="Truth now")
        self._fit = line(left, "prediction", color=LOOKS["auxiliary"].colour, linewidth=1.5)
        left.text(-3.8, 3.1, "— what the past predicts", color=LOOKS["auxiliary"].colour)
        self._noise = line(left, color="#b8c0c9", linewidth=0.8)
        self._cloud = line(left, "areas", color=MUTED, marker="o", markersize=5, linestyle="none")
        self._changed = line(left, color=HARM, marker="o", markersize=9, markevery=[1], linewidth=1)
        self._name = left.text(5.9, -3.2, "● the watched area", color=HARM, ha="right")

        self._right = right = figure.add_axes((0.64, 0.14, 0.34, 0.77), ylim=(5.9, -0.2))
        right.set(title="Root-MSE ÷ direct", xlabel=f"Over {REPLICATIONS} surveys")
        right.set_yticks(np.concatenate([*ROWS.values()]), np.repeat([*NAMES.values()], 2).tolist())
        right.tick_params(axis="y", length=0, labelcolor=INK)
        self._direct = line(right, color=MUTED, linewidth=1.2, linestyle=":", zorder=1)
        self._direct_name = label(right, "direct", color=MUTED, ha="center")
        self._headings = [
            right.text(0.03, y, text, color=c, transform=right.get_yaxis_transform(), weight="bold")
            for y, text, c in ((0.35, "Other areas", INK), (3.55, "The watched area", HARM))
        ]
        self._bars = {
            name: (
                line(right, color=LOOKS[name].colour, linewidth=16, solid_capstyle="butt"),
                line(right, name, linestyle="none"),
                [label(right, color=LOOKS[name].colour, fontweight="bold") for _ in rows],
            )
            for name, rows in ROWS.items()
        }

    def _arrange(self, at: Settings) -> None:
        watching = "change" in at.shown
        set_shown(self.buttons["New draw"], "gain" in at.shown)  # until then, no survey is on show
        self._left.set_position((0.085, 0.14, 0.41 if "gain" in at.shown else 0.89, 0.77))
        self._right.set(visible="gain" in at.shown, ylim=(5.9, -0.2) if watching else (2.8, 0))
        seconds = (numbers[1] for _, _, numbers in self._bars.values())
        for part in (self._changed, self._name, *self._headings, *seconds):
            part.set_visible(watching)
        # The line for the direct estimator leaves room for the headings and its own name.
        self._direct.set_data([1] * 5, [0.5, 2.65 if watching else 2.8, np.nan, 3.7, 5.9])
        self._direct_name.set_position((1, 2.85) if watching else (1, 0.35))

    def _compute(self, at: Settings) -> Numbers:
        truth = sk.random_country(AREAS, between_variance=1, rng=COUNTRY)
        past = sk.correlated_with(truth, correlation=at.correlation, rng=PAST)
        watched = int(np.argmin(np.abs(truth)))
        past[watched] += at.change
        borrow = partial(sk.ring_composite, geography=None, rings=1)
        estimators: dict[str, Callable[..., Any]] = {
            "direct": sk.direct_only,
            "composite": borrow,
            "auxiliary": lambda direct, auxiliary: borrow(
                direct, auxiliary=auxiliary if at.past_variance else past
            ),
        }
        study = sk.simulate(
            sk.NormalPopulation(truth, at.variance),
            1,
            estimators=estimators,
            auxiliary=(sk.NormalPopulation(past, at.past_variance), 1),
            replications=REPLICATIONS,
            rng=at.seed,
            progress=False,
        )
        mse = study.mse
        groups = mse.groupby(mse.index == watched).mean()
        ratios = {name: np.sqrt((groups[name] / groups["direct"]).to_numpy()) for name in NAMES}
        return Numbers(study, past, watched, ratios)

    def _draw(self, at: Settings, result: Numbers) -> None:
        truth, past, error = result.study.truth, result.past, np.sqrt(at.past_variance)
        self._cloud.set_data(past, truth)
        self._fit.set_data(ENDS, np.polyval(np.polyfit(past, truth, 1), ENDS))
        self._noise.set_data(*segments((past - error, truth), (past + error, truth)))
        x, y = past[result.changed], truth[result.changed]
        self._changed.set_data([x - at.change, x], [y, y])
        largest = max(ratio.max() for ratio in result.ratios.values())
        reach = steady_limit(1.17 * largest, usual=2.4, factor=2)
        self._right.set_xlim(0, reach)
        for name, (bar, tip, numbers) in self._bars.items():
            ratios, rows = result.ratios[name], ROWS[name]
            bar.set_data(*segments((0, rows), (ratios, rows)))
            tip.set_data(ratios, rows)
            for number, ratio, row in zip(numbers, ratios, rows, strict=True):
                crosses_the_line = 1 - 0.19 * reach < ratio < 1
                number.set_position(((1 if crosses_the_line else ratio) + 0.02 * reach, row))
                number.set_text(f"{ratio:.2f}")

    def _touches(self, at: Settings, result: Numbers) -> list[Touch]:
        truth, past = result.study.truth, result.past
        texts = [
            f"Area {area}\nPast {figures(x, 2)}, truth now {figures(y, 2)}"
            for area, (x, y) in enumerate(zip(past, truth, strict=True), 1)
        ]
        if "gain" in at.shown:
            rmse = result.study.rmse
            direct, *others = (rmse[name].to_numpy() for name in ("direct", *NAMES))
            texts = [
                f"{text}\nRoot-MSE ÷ direct: {alone:.2f}, and {helped:.2f} with the past"
                for text, alone, helped in zip(texts, *(np.array(others) / direct), strict=True)
            ]
        touches: list[Touch] = [Marks(self._left, past, truth, texts)]
        if "change" in at.shown:
            x, y = past[result.changed], truth[result.changed]
            touches.append(Drag(self._left, "change", x, y, origin=x - at.change))
        return touches

    def _describe(self, at: Settings, result: Numbers) -> str:
        without, with_past = (result.ratios[name] for name in NAMES)
        history = f"fallen by {at.change:g} σ₀" if at.change else "seen no special change"
        source = "survey (the grey bars are its standard errors)" if at.past_variance else "census"
        if "gain" not in at.shown:
            return (
                f"Each dot is one of {AREAS} areas. Their past figures have a correlation of "
                f"{at.correlation:.2f} with the truth now."
            )
        watched = (
            f" For the watched area, which has {history}, it goes from {without[1]:.2f} to "
            f"{with_past[1]:.2f}."
        )
        return (
            f"Borrowing from the nation alone gives {without[0]:.2f} of the direct root-MSE. "
            f"Adding the past {source} makes that {with_past[0]:.2f}."
        ) + watched * ("change" in at.shown)

    def _write_code(self, at: Settings) -> str:
        used = "auxiliary" if at.past_variance else "past"
        return f"""
            from functools import partial

            import saekit as sk

            truth = sk.random_country({AREAS}, between_variance=1, rng={COUNTRY})
            past = sk.correlated_with(truth, correlation={at.correlation}, rng={PAST})
            watched = abs(truth).argmin()
            past[watched] += {at.change}

            borrow = partial(sk.ring_composite, geography=None, rings=1)
            study = sk.simulate(
                sk.NormalPopulation(truth, {at.variance}),  # with n = 1, this variance is v_d
                1,
                estimators={{
                    "direct": sk.direct_only,
                    "composite": borrow,
                    "auxiliary": lambda direct, auxiliary: borrow(direct, auxiliary={used}),
                }},
                auxiliary=(sk.NormalPopulation(past, {at.past_variance}), 1),
                replications={REPLICATIONS},
                rng={at.seed},
            )
            group = ["watched" if area == watched else "others" for area in range({AREAS})]
            mse = study.mse.groupby(group).mean()
            ratios = mse.div(mse["direct"], axis=0) ** 0.5
            print(ratios)
        """
