"""The two halves of `Policy`'s picture."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..marks import label, line, shape, spread_out
from ..picture import moving
from ..readout import Readout
from ..style import FAINT, HARM, INK, LOOKS, MUTED, Style
from ..words import percent

Floats = NDArray[np.float64]

MEAN = 16.0
ROWS = ["direct", "composite", "policy"]
VARIANCES = np.linspace(0.1, 10, 100)
STANDARD = np.linspace(-4, 4, 49)
RATES = (10, 33)


class Distributions:
    """A row for each estimator, with its wrong decisions in red and its numbers in the margin."""

    def __init__(self, figure: Figure) -> None:
        self.axes = axes = figure.add_axes((0, 0, 1, 1), xlim=RATES)
        axes.set_xticks([10, MEAN, 20, 25, 30], ["10", f"mean {MEAN:g}", "20", "25", "30"])
        axes.set(xlabel="Estimated rate, %; wrong decisions in red", yticks=[])
        axes.set_title("Estimates from repeated surveys", pad=21)
        axes.spines["left"].set_visible(False)
        axes.axvline(MEAN, color=MUTED, linewidth=1.2, linestyle="--", gid="mean")
        margin: Style = {"transform": axes.get_yaxis_transform(), "va": "center", "clip_on": False}
        self._curves, self._words, self._numbers = [], [], []
        for row, name in enumerate(ROWS):
            colour = LOOKS[name].colour
            axes.axhline(row + 1, color=FAINT, linewidth=1)
            tail = shape(axes, f"{name} tail", color=HARM, alpha=0.45)
            self._curves.append((line(axes, name, color=colour), tail))
            words, numbers = [axes.text(0, 0, name, color=colour, weight="bold", **margin)], []
            for word, ink in (("wrong", HARM), ("loss", INK)):
                words.append(axes.text(0, 0, word, color=ink, **margin))
                numbers.append(
                    moving(Readout(gid=f"{name} {word}", color=ink, ha="right", **margin))
                )
                axes.add_artist(numbers[-1])
            self._words.append(words)
            self._numbers.append(numbers)
        self._rules = [line(axes, color=INK, linewidth=1.5, linestyle=each) for each in "-:"]
        above: Style = {"ha": "center", "transform": axes.get_xaxis_transform()}
        self._levels = [label(axes, text, **above) for text in ("T", "truth")]
        self.arrange(len(ROWS), alone=False)

    def arrange(self, rows: int, *, alone: bool) -> None:
        width = 0.82 if alone else 0.435
        self.axes.set(position=(0.16, 0.13, width, 0.72), ylim=(rows, -0.06 * rows))
        self._label_gap = 0.045 / width * np.ptp(RATES)
        for row, (words, numbers) in enumerate(zip(self._words, self._numbers, strict=True)):
            heights = row + 0.6 + rows * np.array([-0.07, 0, 0.07])
            for text, height in zip(words, heights, strict=True):
                text.set_position((-0.15 / width, height))
            for text, height in zip(numbers, heights[1:], strict=True):
                text.set_position((-0.01 / width, height))
            for artist in (*words, *numbers, *self._curves[row]):
                artist.set_visible(row < rows)
            for text in (words[-1], numbers[-1]):
                text.set_visible(rows == len(ROWS))  # losses come with the penalty

    def draw(self, threshold: float, truth: float, means: Floats, sds: Floats) -> None:
        side = -1 if truth > threshold else 1  # where a wrong estimate lies
        for row, (curve, tail) in enumerate(self._curves):
            mean, sd = means[row], max(sds[row], 0.02)
            costly = np.linspace(min(max((threshold - mean) / sds[row], -4), 4), 4 * side, 25)
            peak = min(0.9, 1.2 / sd)  # equal areas, until a narrow curve reaches the row above
            curve.set_data(mean + sd * STANDARD, row + 1 - peak * np.exp(-(STANDARD**2) / 2))
            x, y = mean + sd * costly, row + 1 - peak * np.exp(-(costly**2) / 2)
            tail.set_xy(np.column_stack([[x[0], *x, x[-1]], [row + 1, *y, row + 1]]))
        levels = threshold, truth
        give_way = side * max(self._label_gap - abs(truth - threshold), 0) / 2
        for rule, text, level, shift in zip(
            self._rules, self._levels, levels, (1, -1), strict=True
        ):
            rule.set_data([level, level], [-1, 3])
            text.set_position((level + shift * give_way, 1.04))

    def mark(self, wrong: Floats, loss: Floats) -> None:
        for (often, cost), share, amount in zip(self._numbers, wrong, loss, strict=True):
            often.set_text(percent(share).replace("under ", "<"))
            cost.set_text(f"{amount:.2f}")


class WeightAndFocus:
    """The policy estimator's b and focus against v_d, beside the composite's."""

    def __init__(self, figure: Figure) -> None:
        upper = figure.add_axes((0.675, 0.6, 0.2, 0.325), xlim=(0, 10), ylim=(-0.6, 1.08))
        lower = figure.add_axes((0.675, 0.13, 0.2, 0.31), xlim=(0, 10), ylim=(-40, 80))
        self.panels, blue = (upper, lower), LOOKS["composite"].colour
        upper.set_title("Weight b")
        upper.axhline(0, color=MUTED, linewidth=0.6)
        lower.set(title="Focus: what it borrows", xlabel="Sampling variance $v_d$")
        lower.axhline(MEAN, color=blue, linestyle="--", linewidth=1.5)
        lower.text(10.3, MEAN, "composite", color=blue, va="center", size=10)
        self._bayes = line(upper, "bayes", color=blue, linestyle="--", linewidth=1.5)
        self._names = [
            label(upper, name, color=LOOKS[name].colour, fontsize=10)
            for name in ("policy", "composite")
        ]
        self._curves = [
            (
                line(axes, name, color=LOOKS["policy"].colour),
                line(axes, f"chosen {name}", **LOOKS["policy"].points(7)),
            )
            for name, axes in (("weight", upper), ("focus", lower))
        ]

    def draw(self, variance: float, weight: Floats, focus: Floats, bayes: Floats) -> None:
        """Each array has its value at the chosen `variance` first, and then at `VARIANCES`."""
        self._bayes.set_data(VARIANCES, bayes[1:])
        ends = spread_out([weight[-1], bayes[-1]], 0.22, -0.5, 1)
        for text, end in zip(self._names, ends, strict=True):
            text.set_position((10.3, end))
        focus = focus.copy()
        focus[2:][np.sign(weight[2:]) != np.sign(weight[1:-1])] = np.nan  # it leaps where b is 0
        for (curve, point), values in zip(self._curves, (weight, focus), strict=True):
            curve.set_data(VARIANCES, values[1:])
            point.set_data([variance], values[:1])
