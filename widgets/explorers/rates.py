"""Lesson 9c's explorer."""

from dataclasses import dataclass
from typing import ClassVar

import ipywidgets as widgets
import numpy as np

from ..controls import count_slider, slider
from ..explorer import Explorer, Settings, Stage
from ..marks import label, line, segments, shape
from ..picture import NotebookFigure
from ..style import HARM, LOOKS, MUTED
from ..touch import Drag, Touch

DIRECT, COMPOSITE = LOOKS["direct"], LOOKS["composite"]
LEFT, RIGHT = -12, 112  # in percent
OWN_ROW, IMAGINARY_ROW = 1, 0
DIRECT_ROW, COMPOSITE_ROW = -0.5, -0.2
NO_CASE = "#b9c0c9"


@dataclass(frozen=True)
class Town:
    """Rates are in percent."""

    direct: float
    reach: float  # 1.96 estimated standard errors
    b: float
    estimate: float
    low: float
    high: float
    curve: tuple[np.ndarray, np.ndarray]  # how plausible each true rate is, with a top of 1


class Rates(Explorer[Town]):
    """One town's cases, the imaginary interviews that it borrows, and its likely rates."""

    presets: ClassVar = {
        "No case in 10": {"cases": 0, "n": 10},
        "One in 10": {"cases": 1, "n": 10},
        "No case in 100": {"cases": 0, "n": 100},
    }
    _stages: ClassVar = {
        "direct": Stage("", ("cases", "n")),
        "borrow": Stage("Add imaginary interviews", ("M", "national")),
        "interval": Stage("Add the interval"),
    }
    _height = 3.9

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "cases": count_slider("Cases k_d", 0, 0, 10),
            "n": count_slider("Interviews n_d", 10, 10, 100),
            "M": count_slider("Imaginary interviews M", 20, 2, 100),
            "national": slider("National rate μ, in percent", 10, 2, 60, 1, ".0f"),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._tally = tally = figure.add_axes((0.15, 0.76, 0.82, 0.17))
        tally.set(xlim=(-1, 102), ylim=(-0.6, 1.6), xticks=[0, 20, 40, 60, 80, 100])
        tally.set_title("Interviews, with the cases in red", fontsize=10.5)
        tally.tick_params(axis="y", length=0)
        tally.spines["left"].set_visible(False)
        stroke = {"linewidth": 2.6, "solid_capstyle": "butt"}
        self._others = line(tally, "others", color=NO_CASE, **stroke)
        self._cases = line(tally, "cases", color=HARM, **stroke)

        self._axes = axes = figure.add_axes((0.15, 0.125, 0.82, 0.53))
        axes.set(xlim=(LEFT, RIGHT), ylim=(-0.7, 1.25), xlabel="The town's rate")
        axes.xaxis.set_major_formatter("{x:g}%")
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        for beyond in ((LEFT, 0), (100, RIGHT)):
            axes.axvspan(*beyond, color="#fbeceb", linewidth=0)
        axes.text(LEFT / 2, 0.6, "impossible", color=HARM, rotation=90, ha="center", va="center")
        self._held = shape(axes, "held", color=COMPOSITE.colour, alpha=0.18)
        self._curve = line(axes, "curve", color=COMPOSITE.colour, linewidth=1.5)
        self._nation = line(axes, "nation", color=MUTED, linewidth=1.2, linestyle=":")
        self._nation_name = label(axes, color=MUTED, ha="center")
        self._wald = line(axes, "direct interval", color=DIRECT.colour, linewidth=2.5)
        self._direct = line(axes, "direct", **DIRECT.points(8))
        self._interval = line(axes, "interval", color=COMPOSITE.colour, linewidth=2.5)
        self._estimate = line(axes, "estimate", **COMPOSITE.points(8))

    def _arrange(self, at: Settings) -> None:
        rows = 1 + ("borrow" in at.shown)
        self._tally.set_yticks([OWN_ROW, IMAGINARY_ROW][:rows], ["real", "imaginary"][:rows])
        self._axes.set_yticks([DIRECT_ROW, COMPOSITE_ROW][:rows], ["direct", "composite"][:rows])
        for artist in (self._nation, self._nation_name, self._estimate):
            artist.set_visible("borrow" in at.shown)
        for part in (self._held, self._curve, self._interval):
            part.set_visible("interval" in at.shown)

    def _compute(self, at: Settings) -> Town:
        from scipy.special import betaincinv  # slow to import

        p, mu = at.cases / at.n, at.national / 100
        cases, others = at.cases + at.M * mu, at.n - at.cases + at.M * (1 - mu)
        low, high = betaincinv(cases, others, [0.025, 0.975])
        x = np.sort(np.append(np.linspace(0.032, 0.997**0.5, 120) ** 2, [low, high]))
        x = x.clip(1e-12, 1 - 1e-12)
        height = (cases - 1) * np.log(x) + (others - 1) * np.log1p(-x)
        # With under one case the curve has no top, so it is scaled by its height at 0.1%.
        height = np.exp(np.minimum(height - height[x >= 0.001].max(), 0))
        reach, b = 196 * (p * (1 - p) / (at.n - 1)) ** 0.5, at.M / (at.M + at.n)
        estimate = 100 * ((1 - b) * p + b * mu)
        return Town(100 * p, reach, b, estimate, 100 * low, 100 * high, (100 * x, height))

    def _draw(self, at: Settings, result: Town) -> None:
        imaginary = at.M * ("borrow" in at.shown)
        place = np.append(np.arange(at.n), np.arange(imaginary)) + 0.5
        row = np.repeat([OWN_ROW, IMAGINARY_ROW], [at.n, imaginary])
        # A share of a case is a share of a stroke.
        red = np.clip(np.where(row, at.cases, at.M * at.national / 100) - (place - 0.5), 0, 1)
        self._others.set_data(*segments((place, row - 0.35), (place, row + 0.35)))
        place, row, red = place[red > 0], row[red > 0], red[red > 0]
        self._cases.set_data(*segments((place, row - 0.35), (place, row - 0.35 + 0.7 * red)))

        self._direct.set_data([result.direct], [DIRECT_ROW])
        self._wald.set_data(result.direct + result.reach * np.array([-1, 1]), [DIRECT_ROW] * 2)
        self._nation.set_data([at.national] * 2, [-0.7, 1.03])
        self._nation_name.set(position=(at.national, 1.16), text="nation")
        self._estimate.set_data([result.estimate], [COMPOSITE_ROW])
        self._interval.set_data([result.low, result.high], [COMPOSITE_ROW] * 2)
        x, height = result.curve
        self._curve.set_data(x, height)
        inside = (result.low <= x + 1e-9) & (x - 1e-9 <= result.high)
        outline = [result.low, *x[inside], result.high], [0, *height[inside], 0]
        self._held.set_xy(np.transpose(outline))

    def _touches(self, at: Settings, result: Town) -> list[Touch]:
        touches: list[Touch] = [
            Drag(self._tally, "cases", x=at.cases, y=OWN_ROW + 0.45),
            Drag(self._tally, "n", x=at.n, y=OWN_ROW),
        ]
        if "borrow" in at.shown:
            touches.append(Drag(self._tally, "M", x=at.M, y=IMAGINARY_ROW))
            touches.append(Drag(self._axes, "national", x=at.national, y=0.9))
        return touches

    def _describe(self, at: Settings, result: Town) -> str:
        ends = (
            f"{result.direct + side * result.reach:z.1f}%".replace("-", "−") for side in (-1, 1)
        )
        said = f"The direct estimate is {result.direct:.1f}%, and ± 1.96 standard errors "
        said += f"runs from {' to '.join(ends)}." if result.reach else "has no width at all."
        if "borrow" in at.shown:
            said += f" The composite has b = {result.b:.2f}, and is {result.estimate:.1f}%."
        if "interval" in at.shown:
            low = f"{result.low:.1f}%" if result.low >= 0.05 else "just above zero"
            said += f" Its 95% interval runs from {low} to {result.high:.1f}%."
        return said

    def _write_code(self, at: Settings) -> str:
        return f"""
            from scipy import stats

            k, n, M, mu = {at.cases}, {at.n}, {at.M}, {at.national / 100:g}
            direct = k / n
            reach = 1.96 * (direct * (1 - direct) / (n - 1)) ** 0.5
            b = M / (M + n)
            likely = stats.beta(k + M * mu, n - k + M * (1 - mu))
            print(direct, reach, b, likely.mean(), likely.interval(0.95))
        """
