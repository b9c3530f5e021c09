"""The three panels of lesson 11's explorer. Each keeps, in `marks`, what can be pointed at."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

import saekit as sk

from ..marks import label, line, segments
from ..picture import NotebookFigure
from ..style import HARM, INK, LOOKS, MUTED, Style
from ..touch import Marks
from .california import on_lines, told

COUNTY = LOOKS["composite"].points(5.5, alpha=0.7, clip_on=False)
LONGEST_BAR = 2.2


def _diagonal(axes: Axes, above: str, below: str = "") -> None:
    """The line on which a perfect rule would lie, and what it means to be off it."""
    axes.axline((0, 0), slope=1, color="#a9b2bc", linewidth=1.2)
    words: Style = {"transform": axes.transAxes, "color": MUTED, "style": "italic"}
    axes.text(0.02, 1, above, va="top", **words)
    axes.text(1, 0.02, below, ha="right", va="bottom", **words)


class RuleWeights:
    """Each county's weight under one rule, against its ideal weight."""

    def __init__(self, figure: NotebookFigure) -> None:
        self.axes = axes = figure.add_axes((0.09, 0.52, 0.385, 0.415))
        axes.set(title="How much each county borrows", xlim=(-0.05, 1.1), ylim=(-0.17, 1.17))
        axes.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1], ylabel="Weight given")
        axes.set_xlabel("Ideal weight", labelpad=1)
        _diagonal(axes, "too much", "too little")
        self._counties = line(axes, "weights", **COUNTY)

    def show(self, study: sk.Study, rule: str) -> None:
        self.ideal, given = study.best_weight("direct", "synthetic"), study.weight[rule]
        self._counties.set_data(self.ideal.to_numpy().clip(-0.05, 1.1), given.to_numpy())
        texts = [
            f"{county}\nWeight given {told(b, 2)}, on average\nIdeal weight {told(ideal, 2)}"
            for (county, b), ideal in zip(given.items(), self.ideal, strict=True)
        ]
        self.marks = on_lines(self.axes, [self._counties], texts)


class Reports:
    """The error that one rule reports for each county, against the true one."""

    def __init__(self, figure: NotebookFigure) -> None:
        self.axes = axes = figure.add_axes((0.59, 0.52, 0.385, 0.415))
        axes.set(title="The error that it reports", ylabel="Reported root-MSE")
        axes.set_xlabel("True root-MSE", labelpad=1)
        _diagonal(axes, "too gloomy", "too hopeful")
        self._counties = line(axes, "errors", **COUNTY)
        self._negative = line(axes, "negative", **(COUNTY | {"color": HARM, "marker": "v"}))

    def show(self, study: sk.Study, rule: str, reach: float) -> None:
        self.axes.set(xlim=(0, reach), ylim=(0, reach))
        true, reported = study.rmse[rule], study.reported_mse[rule].to_numpy()
        negative, root = reported < 0, np.sqrt(reported.clip(min=0))
        x, y = true.to_numpy().clip(max=reach), root.clip(max=reach)
        self._counties.set_data(x, np.where(negative, np.nan, y))
        self._negative.set_data(x[negative], y[negative])
        texts = [
            f"{county}\nTrue root-MSE {told(error)}\n"
            + (f"Reported MSE {told(mse)}" if mse < 0 else f"Reported {told(said)}")
            for (county, error), mse, said in zip(true.items(), reported, root, strict=True)
        ]
        self.marks = Marks(self.axes, x, y, texts)


class Contest:
    """A bar for each rule's MSE, and one for the synthetic estimator's. A click chooses a rule."""

    def __init__(self, figure: NotebookFigure, rules: Sequence[str]) -> None:
        self._rules, self._rows = rules, np.arange(len(rules) + 1)
        self.axes = axes = figure.add_axes((0.26, 0.055, 0.64, 0.285))
        axes.set(xlim=(0, LONGEST_BAR), ylim=(len(rules) + 0.6, -0.6))
        axes.set_title("Average MSE ÷ direct: shorter is better", x=-0.265, pad=4)
        axes.set_yticks(self._rows, [*rules, "synthetic alone"], fontsize=10.5)
        axes.set_xticks([1], ["direct"])
        axes.tick_params(length=0, labelcolor=INK)
        axes.spines["bottom"].set_visible(False)
        bar: Style = {"linewidth": 11, "solid_capstyle": "butt"}
        self._bars = line(axes, color="#a9b2bc", **bar)
        self._chosen = line(axes, color=LOOKS["composite"].colour, **bar)
        line(axes, color=INK, linewidth=1.2, linestyle=":").set_data([1, 1], axes.get_ylim())
        self._tips = line(axes, "relative", linestyle="none")
        self._numbers = [label(axes, gid=f"number {row}") for row in self._rows]

    def show(self, study: sk.Study, rule: str) -> None:
        self.table = study.summary()
        relative, rows = self.table["relative_mse"].to_numpy()[1:], self._rows
        ends, chosen = relative.clip(max=LONGEST_BAR), self._rules.index(rule)
        self._bars.set_data(*segments((0, rows), (ends, rows)))
        self._chosen.set_data([0, ends[chosen]], [chosen] * 2)
        self._tips.set_data(ends, rows)
        for row, number in enumerate(self._numbers):
            clear_of_the_line = 1 if 0.82 < ends[row] < 1 else ends[row]
            number.set_position((clear_of_the_line + 0.03, row))
            number.set_text(f"{relative[row]:.2f}")
            number.set_fontweight("bold" if row == chosen else "normal")
        gains = self.table["areas_better"].to_numpy()[1:]
        texts = [
            f"{name}\n{ratio:.2f} of the direct MSE\n{count:.0f} of 57 counties gain"
            for name, ratio, count in zip(self._rules, relative, gains, strict=False)
        ]
        along = np.linspace(1, 0, 20)[:, None] * ends[:-1]
        self.marks = Marks(self.axes, along, rows[:-1], texts, ("rule", self._rules))
