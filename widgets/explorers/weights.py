"""Lesson 3's explorer."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

import saekit as sk

from ..controls import slider, switch
from ..explorer import Explorer, Settings, Stage
from ..marks import key, label, line, segments
from ..picture import NotebookFigure
from ..scaled_drag import ScaledDrag
from ..style import FAINT, INK, LOOKS, MUTED, Style
from ..touch import Drag, Marks, Touch
from ..words import change, figures

# A made-up survey: the other areas, from the most precise to the least.
NAMES = ["Yours", *"ABCDEFGH"]
ESTIMATES = [11.1, 8.9, 10.6, 7.9, 12.4, 7.1, 13.6, 5.6]
VARIANCES = [0.1, 0.2, 0.4, 0.8, 1.0, 2.0, 4.0, 10.0]
UNIT_VARIANCE = 20  # so n_d = 20 / v_d

GRID = np.geomspace(0.1, 10, 80)
GUIDES = (0.25, 1, 4)  # values of σ0² drawn faintly, for comparison
ROWS = np.arange(len(NAMES))
ALONE, BESIDE = (0.14, 0.15, 0.755, 0.69), (0.535, 0.15, 0.375, 0.69)


@dataclass(frozen=True)
class Numbers:
    survey: sk.CompositeEstimates
    curve: np.ndarray  # your weight at each v_d on the grid


@cache
def noise_on_grid() -> dict[str, Any]:
    """Your v_d, v and c_d at each point of the grid. No slider changes them."""
    variances = np.column_stack([GRID, np.tile(VARIANCES, (len(GRID), 1))])
    fit = sk.composite(sk.DirectEstimates(np.zeros_like(variances), variances), squared_bias=1)
    return {
        "variance": GRID,
        "national_variance": np.ravel(fit.national_variance),
        "covariance": fit.covariance[:, 0],
    }


@lru_cache(maxsize=8)
def weight_curve(between_variance: float) -> np.ndarray:
    return sk.optimal_weight(squared_bias=between_variance, **noise_on_grid())


class Weights(Explorer[Numbers]):
    """How the weight b responds to v_d and σ₀², and how far each area then moves."""

    presets: ClassVar = {
        "Areas alike": {"between_variance": 0.1},
        "Areas differ": {"between_variance": 8},
        "Two interviews": {"variance": 10},
        "200 interviews": {"variance": 0.1},
    }
    _stages: ClassVar = {
        "yours": Stage("", ("variance", "estimate")),
        "others": Stage("Bring in the other areas", ("between_variance", "largest")),
        "curve": Stage("Plot the weight", ("against",)),
    }

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "variance": slider("Your sampling variance v_d", 4, 0.1, 10, 0.1, ".1f"),
            "between_variance": slider("Between-area variance σ₀²", 2, 0, 8, 0.05),
            "estimate": slider("Your direct estimate θ̂_d", 14, 5, 15, 0.1, ".1f"),
            "largest": slider("Area A's direct estimate", ESTIMATES[0], 5, 15, 0.1, ".1f"),
            "against": switch("Plot b against", {"variance": "variance", "sample size": "n"}),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._views = {against: self._build_curve(figure, against) for against in ("variance", "n")}

        axes = figure.add_axes(BESIDE, xlim=(4.5, 15.5), ylim=(8.6, -0.6))
        self._areas = axes
        axes.set_xlabel("Estimate (made-up survey)")
        axes.set_xticks(range(6, 15, 2))
        axes.text(1.01, 1.02, "Weight", transform=axes.transAxes, color=LOOKS["composite"].colour)
        self._show_rows(len(NAMES))
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.axhspan(-0.5, 0.5, color="#eaf2f9", linewidth=0)

        composite = LOOKS["composite"]
        self._national = line(axes, "national", color=INK, linewidth=1, linestyle="--")
        self._spread = line(axes, "σ₀", color=INK, linewidth=1.2, marker="|", markersize=9)
        self._spread_name = label(axes, "±σ₀", fontsize=10, ha="right")
        self._moves = line(axes, color=composite.colour, alpha=0.4, linewidth=3)
        self._direct = line(axes, "direct", **LOOKS["direct"].points(7))
        self._composite = line(axes, "composite", **composite.points(6))
        national = Line2D([], [], color=INK, linewidth=1, linestyle="--", label="national")
        key(figure, [LOOKS["direct"], composite], national, loc="upper right")
        beside: Style = {"transform": axes.get_yaxis_transform(), "color": composite.colour}
        self._weights = [label(axes, **beside) for _ in ROWS]
        for row, text in enumerate(self._weights):
            text.set_position((1.03, row))

    def _show_rows(self, count: int) -> None:
        axes = self._areas
        others = [f"{name}, $v_d$ = {v:g}" for name, v in zip(NAMES[1:], VARIANCES, strict=True)]
        axes.set_yticks(ROWS[:count], [NAMES[0], *others][:count])
        axes.set_ylim((count + 0.3, -0.6) if count > 1 else (2, -2))
        axes.get_yticklabels()[0].set(color=INK, fontweight="bold")
        axes.set_title(f"How far {'each' if count > 1 else 'your'} area moves")

    @staticmethod
    def _rows(at: Settings) -> np.ndarray:
        return ROWS if "others" in at.shown else ROWS[:1]

    def _arrange(self, at: Settings) -> None:
        count, alone = len(self._rows(at)), "curve" not in at.shown
        self._areas.set_position(ALONE if alone else BESIDE)
        self._show_rows(count)
        for row, text in enumerate(self._weights):
            text.set_visible(row < count)
        for part in (self._spread, self._spread_name):
            part.set_visible(count > 1)
        self._direct.set_markersize(10 if count > 1 else 17)  # so that a diamond never hides it
        self._composite.set_markersize(6 if count > 1 else 11)

    def _build_curve(self, figure: NotebookFigure, against: str) -> tuple[Axes, Line2D, Line2D]:
        axes = figure.add_axes((0.085, 0.15, 0.295, 0.69), ylim=(0, 1.04))
        axes.set_title("Your area's weight")
        axes.set_ylabel("Weight $b^†$ on the nation")
        if against == "n":
            axes.set(xscale="log", xlim=(2, 200), xlabel="Sample size $n_d$ (log scale)")
            axes.set_xticks([2, 5, 20, 50, 200], ["2", "5", "20", "50", "200"])
            axes.minorticks_off()
        else:
            axes.set(xlim=(0, 10), xticks=range(0, 11, 2), xlabel="Sampling variance $v_d$")

        x = self._along(against, GRID)
        places = (28, 42, 56) if against == "n" else (64, 72, 74)
        for guide, place in zip(GUIDES, places, strict=True):
            b = weight_curve(guide)
            axes.plot(x, b, color=FAINT, linewidth=1.5)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            style: Style = {"color": MUTED, "fontsize": 10, "ha": "center", "va": "center"}
            name = f"σ₀² = {guide:g}" if guide == GUIDES[0] else f"{guide:g}"
            axes.text(x[place], b[place], name, bbox=box, **style)
        look = LOOKS["composite"]
        curve = line(axes, f"weight by {against}", color=look.colour, linewidth=2.5)
        return axes, curve, line(axes, f"yours by {against}", **look.points(9, clip_on=False))

    @staticmethod
    def _along(against: str, variance: ArrayLike) -> np.ndarray:
        return np.divide(UNIT_VARIANCE, variance) if against == "n" else np.asarray(variance)

    def _compute(self, at: Settings) -> Numbers:
        direct = sk.DirectEstimates(self._estimates(at), np.array([at.variance, *VARIANCES]))
        survey = sk.composite(direct, squared_bias=at.between_variance)
        return Numbers(survey, weight_curve(at.between_variance))

    @staticmethod
    def _estimates(at: Settings) -> list[float]:
        return [at.estimate, at.largest, *ESTIMATES[1:]]

    def _draw(self, at: Settings, result: Numbers) -> None:
        survey, rows = result.survey, self._rows(at)
        for against, (axes, curve, point) in self._views.items():
            axes.set_visible(against == at.against and "curve" in at.shown)
            curve.set_data(self._along(against, GRID), result.curve)
            point.set_data(self._along(against, [at.variance]), survey.weight[:1])
        start, end = survey.direct.estimate[rows], survey.estimate[rows]
        self._national.set_data([survey.national] * 2, self._areas.get_ylim())
        reach, foot = at.between_variance**0.5, len(NAMES) - 0.2
        self._spread.set_data(survey.national + np.array([-reach, reach]), [foot, foot])
        self._spread_name.set_position((survey.national - reach - 0.2, foot))
        self._moves.set_data(*segments((start, rows), (end, rows)))
        self._direct.set_data(start, rows)
        self._composite.set_data(end, rows)
        for text, b in zip(self._weights, survey.weight, strict=True):
            text.set_text(f"{b:z.0%}")

    def _touches(self, at: Settings, result: Numbers) -> list[Touch]:
        survey, rows = result.survey, self._rows(at)
        both = np.array([survey.direct.estimate, survey.estimate])
        texts = [
            f"{name}\nFrom {start:.1f} to {end:.1f}, with b = {b:z.2f}"
            for name, start, end, b in zip(NAMES, *both, survey.weight, strict=True)
        ]
        touches: list[Touch] = [
            Drag(self._areas, "estimate", at.estimate, 0),
            Marks(self._areas, both[:, rows], rows, texts[: len(rows)]),
        ]
        if "others" in at.shown:
            touches.append(Drag(self._areas, "largest", at.largest, 1))
            middle, (end, foot) = float(survey.national), np.asarray(self._spread.get_xydata())[1]
            touches.append(Drag(self._areas, "between_variance", end, foot, origin=middle, power=2))
        if "curve" in at.shown:
            axes = self._views[at.against][0]
            # n = 20 / v_d, and equally v_d = 20 / n.
            low, high, x = self._along(at.against, [*axes.get_xlim(), at.variance])
            b = survey.weight[0]
            touches.append(ScaledDrag(axes, "variance", x, b, anywhere=True, ends=(low, high)))
        return touches

    def _describe(self, at: Settings, result: Numbers) -> str:
        survey = result.survey
        warning = " saekit would warn that this σ₀² is too small for these estimates." * (
            "moved implausibly far" in survey.flags
        )
        others = f" Area A borrows {survey.weight[1]:.0%}, and area H {survey.weight[-1]:.0%}."
        return (
            f"With v_d = {figures(at.variance)} (about {UNIT_VARIANCE / at.variance:.0f} "
            f"interviews) and σ₀² = {figures(at.between_variance)}, your area borrows "
            f"{survey.weight[0]:.0%}. It moves from {at.estimate:.1f} to {survey.estimate[0]:.1f}, "
            f"toward the national {survey.national:.1f}, and if it is a typical area its MSE "
            f"{change(survey.mse[0], at.variance)}."
            f"{others + warning if 'others' in at.shown else ''}"
        )

    def _write_code(self, at: Settings) -> str:
        return f"""
            import saekit as sk

            direct = sk.DirectEstimates(
                estimate={self._estimates(at)},
                variance={[at.variance, *VARIANCES]},
                names={NAMES},
            )
            result = sk.composite(direct, squared_bias={at.between_variance})
            print(result)
        """
