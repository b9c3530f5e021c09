"""Lesson 3's explorer."""

from dataclasses import dataclass
from typing import ClassVar

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

import saekit as sk

from ..controls import slider, switch
from ..explorer import Explorer, Settings
from ..marks import key, line, segments
from ..picture import NotebookFigure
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


@dataclass(frozen=True)
class Numbers:
    survey: sk.CompositeEstimates
    curve: sk.CompositeEstimates  # a replication for each v_d on the grid


def shrink(estimate: float, variance: ArrayLike, between_variance: float) -> sk.CompositeEstimates:
    """The composite with this estimate and variance for the first area. Variances may be many."""
    own = np.asarray(variance, float)[..., None]
    variances = np.concatenate([own, np.broadcast_to(VARIANCES, (*own.shape[:-1], 8))], axis=-1)
    estimates = np.broadcast_to([estimate, *ESTIMATES], variances.shape)
    return sk.composite(sk.DirectEstimates(estimates, variances), squared_bias=between_variance)


class Weights(Explorer[Numbers]):
    """How the weight b responds to v_d and σ₀², and how far each area then moves."""

    presets: ClassVar = {
        "Areas alike": {"between_variance": 0.1},
        "Areas differ": {"between_variance": 8},
        "Two interviews": {"variance": 10},
        "200 interviews": {"variance": 0.1},
    }

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "variance": slider("Your sampling variance v_d", 4, 0.1, 10, 0.1, ".1f"),
            "between_variance": slider("Between-area variance σ₀²", 2, 0, 8, 0.05),
            "estimate": slider("Your direct estimate θ̂_d", 14, 5, 15, 0.1, ".1f"),
            "against": switch("Plot b against", {"variance": "variance", "sample size": "n"}),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._views = {against: self._build_curve(figure, against) for against in ("variance", "n")}

        axes = figure.add_axes((0.625, 0.15, 0.355, 0.69), xlim=(4.5, 15.5), ylim=(8.6, -0.6))
        self._areas = axes
        axes.set_title("How far each area moves")
        axes.set_xlabel("Estimate (made-up survey)")
        others = [f"{name}, $v_d$ = {v:g}" for name, v in zip(NAMES[1:], VARIANCES, strict=True)]
        axes.set_yticks(ROWS, [NAMES[0], *others])
        axes.get_yticklabels()[0].set(color=INK, fontweight="bold")
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.axhspan(-0.5, 0.5, color="#eaf2f9", linewidth=0)

        composite = LOOKS["composite"]
        self._national = line(axes, "national", color=INK, linewidth=1, linestyle="--")
        self._moves = line(axes, color=composite.colour, alpha=0.4, linewidth=3)
        self._direct = line(axes, "direct", **LOOKS["direct"].points(7))
        self._composite = line(axes, "composite", **composite.points(6))
        national = Line2D([], [], color=INK, linewidth=1, linestyle="--", label="national")
        key(figure, [LOOKS["direct"], composite], national, loc="upper right")

    def _build_curve(self, figure: NotebookFigure, against: str) -> tuple[Axes, Line2D, Line2D]:
        axes = figure.add_axes((0.085, 0.15, 0.36, 0.69), ylim=(0, 1.04))
        axes.set_title("Your area's weight")
        axes.set_ylabel("Weight $b^†$ on the nation")
        if against == "n":
            axes.set(xscale="log", xlim=(2, 200), xlabel="Sample size $n_d$ (log scale)")
            axes.set_xticks([2, 5, 20, 50, 200], ["2", "5", "20", "50", "200"])
            axes.minorticks_off()
        else:
            axes.set(xlim=(0, 10), xlabel="Sampling variance $v_d$")

        x = self._along(against, GRID)
        places = (34, 39, 51) if against == "n" else (58, 64, 70)
        for guide, place in zip(GUIDES, places, strict=True):
            b = shrink(0, GRID, guide).weight[:, 0]
            axes.plot(x, b, color=FAINT, linewidth=1.5)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            style: Style = {"color": MUTED, "fontsize": 9, "ha": "center", "va": "center"}
            axes.text(x[place], b[place], f"σ₀² = {guide:g}", bbox=box, **style)
        look = LOOKS["composite"]
        curve = line(axes, f"weight by {against}", color=look.colour, linewidth=2.5)
        return axes, curve, line(axes, f"yours by {against}", **look.points(9, clip_on=False))

    @staticmethod
    def _along(against: str, variance: ArrayLike) -> np.ndarray:
        return np.divide(UNIT_VARIANCE, variance) if against == "n" else np.asarray(variance)

    def _compute(self, at: Settings) -> Numbers:
        return Numbers(
            survey=shrink(at.estimate, at.variance, at.between_variance),
            curve=shrink(at.estimate, GRID, at.between_variance),
        )

    def _draw(self, at: Settings, result: Numbers) -> None:
        survey = result.survey
        for against, (axes, curve, point) in self._views.items():
            axes.set_visible(against == at.against)
            curve.set_data(self._along(against, GRID), result.curve.weight[:, 0])
            point.set_data(self._along(against, [at.variance]), survey.weight[:1])
        self._national.set_data([survey.national] * 2, [-0.6, 8.6])
        self._moves.set_data(*segments((survey.direct.estimate, ROWS), (survey.estimate, ROWS)))
        self._direct.set_data(survey.direct.estimate, ROWS)
        self._composite.set_data(survey.estimate, ROWS)

    def _touches(self, at: Settings, result: Numbers) -> list[Touch]:
        survey = result.survey
        both = np.array([survey.direct.estimate, survey.estimate])
        texts = [
            f"{name}\nFrom {start:.1f} to {end:.1f}, with b = {b:.2f}"
            for name, start, end, b in zip(NAMES, *both, survey.weight, strict=True)
        ]
        return [
            Drag(self._areas, "estimate", at.estimate, 0),
            Marks(self._areas, both, ROWS, texts),
        ]

    def _describe(self, at: Settings, result: Numbers) -> str:
        survey = result.survey
        doubt = " saekit would warn that this σ₀² is too small for these estimates." * (
            "moved implausibly far" in survey.flags
        )
        return (
            f"With v_d = {figures(at.variance)} (about {UNIT_VARIANCE / at.variance:.0f} "
            f"interviews) and σ₀² = {figures(at.between_variance)}, your area borrows "
            f"{survey.weight[0]:.0%}. It moves from {at.estimate:.1f} to {survey.estimate[0]:.1f}, "
            f"toward the national {survey.national:.1f}, and if it is a typical area its MSE "
            f"{change(survey.mse[0], at.variance)}. Area A borrows {survey.weight[1]:.0%}, "
            f"and area H {survey.weight[-1]:.0%}.{doubt}"
        )

    def _write_code(self, at: Settings) -> str:
        return f"""
            import saekit as sk

            direct = sk.DirectEstimates(
                estimate={[at.estimate, *ESTIMATES]},
                variance={[at.variance, *VARIANCES]},
                names={NAMES},
            )
            result = sk.composite(direct, squared_bias={at.between_variance})
            print(result)
        """
