"""Lesson 0's explorer."""

import time
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import count_slider, slider
from ..explorer import Explorer, Settings, Stage
from ..marks import label, line
from ..panel import Panel, button, set_shown, styled
from ..picture import NotebookFigure
from ..style import INK, LOOKS
from ..touch import Drag, Touch
from ..words import change
from .pile import MOST_SURVEYS, TRUTH, Pile, Surveys, draws

GRID = np.linspace(0, 1, 51)
TOP = 9.0
BOTTOM, HEIGHT = 0.16, 0.73
ADDERS = {"Survey again": 1, "50 more": 50}
DOTS_A_FRAME, SECONDS_A_FRAME = 2, 0.03


@dataclass(frozen=True)
class Numbers:
    surveys: Surveys
    curve: sk.Curve  # at the chosen b, at b*, and then at each b that is traced


class OneTown(Explorer[Numbers]):
    """Survey one town again and again, and mix each estimate with the national figure."""

    presets: ClassVar = {
        "Tiny sample": {"variance": 8, "gap": 2.6},
        "Big sample": {"variance": 1, "gap": 2.6},
        "Outlier": {"variance": 4, "gap": 4.4},
    }
    _stages: ClassVar = {
        "surveys": Stage("", ("b",)),
        "tries": Stage("Score my tries"),
        "best": Stage("Show the best weight"),
        "towns": Stage("Try other towns", ("surveys", "variance", "gap")),
    }
    _height = 3.3
    _is_random = True

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "b": slider("Weight on the nation b", 0, 0, 1, 0.01),
            "surveys": count_slider("Surveys drawn", MOST_SURVEYS, 1, MOST_SURVEYS),
            "variance": slider("Sampling variance v_d", 4, 0.5, 8, 0.1, ".1f"),
            "gap": slider("Gap from the nation", 2.6, 0.5, 4.4, 0.1, ".1f"),
        }

    def _make_panel(self) -> Panel:
        panel = super()._make_panel()
        adders = {name: button(name, partial(self._add, count)) for name, count in ADDERS.items()}
        self.buttons |= adders
        row = styled(widgets.HBox(list(adders.values())), "saekit-buttons")
        panel.extend(above=[], controls=[row], below=[])
        return panel

    def _add(self, count: int) -> None:
        """Add surveys a few at a time, so that they can be seen to land."""
        control = self.controls["surveys"]
        goal = min(control.value + count, MOST_SURVEYS)
        for drawn in reversed(range(goal, control.value, -DOTS_A_FRAME)):
            control.value = drawn
            time.sleep(SECONDS_A_FRAME)

    def reset(self) -> None:
        """Return to the opening values and the first random draw, and forget the tries."""
        self._tries.clear()
        super().reset()

    def _build(self, figure: NotebookFigure) -> None:
        self._tries: set[float] = set()
        self._pile = Pile(figure.add_axes((0.02, BOTTOM, 0.58, HEIGHT)))
        self._scores = axes = figure.add_axes((0.69, BOTTOM, 0.285, HEIGHT))
        axes.set(xlim=(0, 1), ylim=(0, TOP), yticks=range(0, 9, 2), xlabel="Weight $b$")
        axes.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
        axes.set_ylabel("Mean squared error")
        self._heading = axes.set_title("", pad=9)

        self._trace = line(axes, "MSE", color=INK, markersize=4.5)
        ring = {"marker": "o", "markersize": 15, "markerfacecolor": "none", "markeredgewidth": 2.2}
        self._chosen = line(axes, "b", color=LOOKS["composite"].colour, clip_on=False, **ring)
        star = LOOKS["ideal"].points(10, markeredgecolor="white", zorder=4, clip_on=False)
        self._best = line(axes, "b*", **star)
        self._best_name = label(axes, color=LOOKS["ideal"].colour, fontsize=12, ha="center")

    def _arrange(self, at: Settings) -> None:
        self._tries.clear()
        scored, solved = "tries" in at.shown, "best" in at.shown
        self._pile.axes.set_position((0.02, BOTTOM, 0.58 if scored else 0.96, HEIGHT))
        self._scores.set_visible(scored)
        self._heading.set_text("Every weight" if solved else "Your tries")
        self._trace.set(linestyle="-" if solved else "none", marker="none" if solved else "o")
        self._best.set_visible(solved)
        self._best_name.set_visible(solved)
        set_shown(self.buttons["New draw"], "towns" in at.shown)

    def _remember(self, at: Settings) -> None:
        self._tries.add(at.b)
        self._epoch += at.shown[-1] == "tries"  # frames that were drawn ahead lack this mark

    def _compute(self, at: Settings) -> Numbers:
        drawn, national = draws(at.seed), TRUTH + at.gap
        b = np.array([[0], [at.b]])

        def mixed(errors: np.ndarray) -> np.ndarray:
            direct = TRUTH + at.variance**0.5 * errors[: at.surveys]
            return np.asarray((1 - b) * direct + b * national)

        surveys = Surveys(
            national=national,
            centre=TRUTH + at.b * at.gap,
            estimates=mixed(drawn.error),
            columns=mixed(drawn.column),
            rows=drawn.row[: at.surveys],
        )
        traced = GRID if "best" in at.shown else sorted({*self._tries, at.b})
        town = {"variance": at.variance, "squared_bias": at.gap**2}
        weights = np.append([at.b, sk.optimal_weight(**town)], traced)
        return Numbers(surveys, sk.mse_curve(weights, **town))

    def _draw(self, at: Settings, result: Numbers) -> None:
        self._pile.draw(result.surveys)
        b, mse = result.curve.b, result.curve.mse
        self._trace.set_data(b[2:], mse[2:])
        self._chosen.set_data(b[:1], [min(mse[0], TOP)])
        self._chosen.set_marker("o" if mse[0] <= TOP else "^")
        self._best.set_data(b[1:2], mse[1:2])
        # The label goes under the curve, unless the curve is too near the floor.
        level = mse[1] - 1.05 if mse[1] > 1.6 else TOP - 0.5
        self._best_name.set_text(f"b* = {b[1]:.2f}")
        self._best_name.set_position((min(max(b[1], 0.25), 0.75), level))
        for name in ADDERS:
            self.buttons[name].disabled = self.controls["surveys"].value == MOST_SURVEYS

    def _touches(self, at: Settings, result: Numbers) -> list[Touch]:
        touches = self._pile.touches(result.surveys)
        if "tries" in at.shown:
            touches.append(Drag(self._scores, "b", at.b, result.curve.mse[0], anywhere=True))
        return touches

    def _describe(self, at: Settings, result: Numbers) -> str:
        curve = result.curve
        noise, mse = curve.variance[0] ** 0.5, curve.mse[0]
        if at.b:
            pile = (
                f"The town borrows {at.b:.0%} from the nation. The noise is down from "
                f"{at.variance**0.5:.1f} minutes to {noise:.1f}, but the pile's centre is "
                f"{at.b * at.gap:.2f} off the truth."
            )
        else:
            pile = (
                f"The town borrows nothing. Its surveys are right on average, but noisy: they "
                f"typically miss by {noise:.1f} minutes."
            )
        if "tries" not in at.shown:
            return pile if at.b else f"{pile} Survey again, then drag the pile toward the nation."
        moved = f"{change(mse, at.variance)}, to" if at.b else "is"
        score = f"{pile} The MSE {moved} {mse:.2f}."
        if "best" in at.shown:
            return f"{score} The best weight, b* = {curve.b[1]:.2f}, gives {curve.mse[1]:.2f}."
        if self._tries <= {at.b}:
            return f"{score} Move b to look for a lower one."
        best = 2 + curve.mse[2:].argmin()
        return f"{score} Your best try, b = {curve.b[best]:.2f}, gave {curve.mse[best]:.2f}."

    def _write_code(self, at: Settings) -> str:
        ending = """
            b_star = sk.optimal_weight(variance=variance, squared_bias=gap**2)
            print("The best weight is", b_star.round(2))"""
        return f"""
            import saekit as sk

            b, truth, variance, gap = {at.b}, {TRUTH}, {at.variance}, {at.gap}
            town = sk.NormalPopulation([truth], variance)  # with n = 1, this variance is v_d
            direct = town.draw(1, replications={at.surveys}, rng={at.seed}).estimate[:, 0]
            mixed = (1 - b) * direct + b * (truth + gap)  # the national figure has no noise

            curve = sk.mse_curve([b], variance=variance, squared_bias=gap**2)
            print(mixed.round(1), curve, sep="\\n"){ending if "best" in at.shown else ""}
        """
