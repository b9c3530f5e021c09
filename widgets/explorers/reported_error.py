"""Lesson 9's explorer."""

from dataclasses import replace
from typing import ClassVar

import ipywidgets as widgets
import numpy as np
from matplotlib.lines import Line2D

import saekit as sk

from ..controls import count_slider, slider, switch
from ..explorer import Explorer, Settings, Stage
from ..marks import key, label, line, retitle
from ..panel import set_shown
from ..picture import NotebookFigure
from ..style import LOOKS, MUTED, Style
from ..touch import Marks, Touch

REPLICATIONS = 1000
COUNTRY = 1  # a seed: New draw repeats the surveys, not the country
# The two often coincide, so Fay–Herriot's marks are large and pale, and lie underneath.
MARKS: dict[str, Style] = {
    "composite": LOOKS["composite"].points(4.5, zorder=3),
    "Fay–Herriot": LOOKS["Fay–Herriot"].points(11, markerfacecolor="#eda394", markeredgewidth=0),
}
ENDS = {False: ("most ordinary", "most unusual"), True: ("leftmost", "rightmost")}  # by redraw
DASHES = {"composite": "-", "Fay–Herriot": "--"}


class ReportedError(Explorer[sk.Study]):
    """An estimator's reported error beside its true one, for typical and unusual areas."""

    presets: ClassVar = {
        "Areas redrawn": {"redraw": True},
        "Composed MSE": {"report": "composed"},
        "Noisy survey": {"variance": 4},
        "Ten areas": {"areas": 10},
    }
    _stages: ClassVar = {
        "reported": Stage("", ("variance",)),
        "true": Stage("Show the true errors", ("report",)),
        "coverage": Stage("Count the intervals that hold", ("areas", "redraw")),
        "model": Stage("Add Fay–Herriot"),
    }
    _is_random = True
    _keeps_up = False

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "variance": slider("Sampling variance v_d (σ₀² is 1)", 1, 0.1, 4, 0.1, ".1f"),
            "areas": count_slider("Number of areas D", 60, 10, 100, 5),
            "redraw": switch(
                "Between surveys, the true values", {"stay fixed": False, "are redrawn": True}
            ),
            "report": switch(
                "The composite reports its MSE", {"averaged": "averaged", "composed": "composed"}
            ),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._left = left = figure.add_axes((0.085, 0.14, 0.4, 0.69), xlim=(0, 3.5), ylim=(0, 2))
        self._right = right = figure.add_axes(
            (0.59, 0.14, 0.39, 0.69), xlim=(0, 3.5), ylim=(0, 1.06)
        )
        left.set_yticks([0, 0.5, 1, 1.5, 2])
        left.set_ylabel("Root-MSE ÷ direct")
        right.yaxis.set_major_formatter("{x:.0%}")
        for axes, level, text in ((left, 1, "direct"), (right, 0.95, "95%")):
            axes.axhline(level, color=MUTED, linewidth=1.2, linestyle=":")
            place = (0.03, "left") if axes is left else (3.48, "right")
            axes.text(
                place[0], level + 0.025, text, color=MUTED, ha=place[1], va="bottom", fontsize=10
            )
        self._marks = {}
        for name, marks in MARKS.items():
            stroke = {"color": marks["color"], "linestyle": DASHES[name]}
            self._marks[name] = (
                line(left, f"{name} true", **marks),
                line(left, f"{name} reported", **stroke, zorder=2.5),
                line(right, f"{name} coverage", **marks),
            )
        self._names = {
            text: label(left, text, ha="right", color=LOOKS["composite"].colour, fontweight="bold")
            for text in ("true", "reported")
        }
        looks: list[Style] = [
            {**MARKS[name], "linestyle": DASHES[name], "label": name} for name in MARKS
        ]
        handles = [Line2D([], [], **look) for look in looks]
        key(figure, [], *handles, handlelength=3.5)

    def _arrange(self, at: Settings) -> None:
        both, height = "coverage" in at.shown, 0.69 if "model" in at.shown else 0.77
        self._left.set_position((0.085, 0.14, 0.4 if both else 0.89, height))
        self._right.set(position=(0.59, 0.14, 0.39, height), visible=both)
        for part in (*self._marks["Fay–Herriot"], *self.figure.legends):
            part.set_visible("model" in at.shown)
        set_shown(self.buttons["New draw"], "true" in at.shown)  # a report hardly changes
        true, reported, _ = self._marks["composite"]
        for part in (true, self._names["true"]):
            part.set_visible("true" in at.shown)
        reported.set(marker="" if "true" in at.shown else "|", markersize=9)

    def _compute(self, at: Settings) -> sk.Study:
        def composite(direct: sk.DirectEstimates) -> sk.Estimates:
            result = sk.composite(direct)
            return replace(result, mse=getattr(sk.reported_mse(result), at.report))

        truth = sk.random_country(at.areas, between_variance=1, rng=COUNTRY)
        return sk.simulate(
            sk.NormalPopulation(truth, at.variance),
            1,
            estimators={"composite": composite, "Fay–Herriot": sk.fay_herriot},
            replications=REPLICATIONS,
            redraw_areas=at.redraw,
            rng=at.seed,
            progress=False,
        )

    def _measures(self, at: Settings, result: sk.Study) -> dict[str, np.ndarray]:
        """For each estimator, rows of its areas' true errors, reported errors and coverage."""
        true, reported, coverage = result.mse, result.reported_mse, result.coverage
        return {
            name: np.vstack(
                [np.sqrt(np.array([true[name], reported[name]]) / at.variance), coverage[name]]
            )
            for name in MARKS
        }

    def _draw(self, at: Settings, result: sk.Study) -> None:
        order = np.argsort(np.abs(result.truth))
        x, measures = np.abs(result.truth)[order], self._measures(at, result)
        for name, marks in self._marks.items():
            for mark, measure in zip(marks, measures[name], strict=True):
                mark.set_data(x, measure[order])
        true, reported, _ = measures["composite"][:, order[-1]]
        below = min(reported, true, 0.97) - 0.14
        self._names["reported"].set_position((x[-1] + 0.25, below))
        above = 1.1 if 0.77 < true < 0.94 else min(true + 0.16, 1.95)  # clear of the dotted line
        self._names["true"].set_position((x[-1] + 0.1, above))
        across = (
            "Its distance before redrawing"
            if at.redraw
            else r"Distance $|\theta_d - \theta|$, in σ₀"
        )
        retitle(self._left, "Each area's error", across)
        retitle(self._right, "Intervals that hold the truth", across)

    def _touches(self, at: Settings, result: sk.Study) -> list[Touch]:
        measures, x = self._measures(at, result), np.abs(result.truth)
        if "model" not in at.shown:
            del measures["Fay–Herriot"]
        words = "reported {1:.2f}" + ", true {0:.2f}" * ("true" in at.shown)
        words += ", holds {2:.0%}" * ("coverage" in at.shown)
        texts = [f"Area {area}\n{far:.2f} σ₀ from the nation" for area, far in enumerate(x, 1)]
        for name, rows in measures.items():
            for area, numbers in enumerate(rows.T):
                texts[area] += f"\n{name}: {words.format(*numbers)}"
        rows = np.array([*measures.values()])
        errors = rows[:, 0 if "true" in at.shown else 1 : 2].reshape(-1, len(x))
        touches: list[Touch] = [Marks(self._left, x, errors, texts)]
        if "coverage" in at.shown:
            touches.append(Marks(self._right, x, rows[:, 2], texts))
        return touches

    def _describe(self, at: Settings, result: sk.Study) -> str:
        if "model" in at.shown:
            return self._describe_both(at, result)
        distance = np.abs(result.truth)
        true, reported, coverage = self._measures(at, result)["composite"]
        near, far = distance.argmin(), distance.argmax()
        first, last = ENDS[at.redraw]
        if "coverage" in at.shown:
            return (
                f"The composite's 95% intervals hold the truth {coverage.mean():.0%} of the time: "
                f"{coverage[near]:.0%} for the {first} area, and {coverage[far]:.0%} for the "
                f"{last}."
            )
        truly = f" Their true errors are {true[near]:.2f} and {true[far]:.2f}."
        return (
            f"The composite reports {reported[near]:.2f} of the direct root-MSE for the {first} "
            f"area, and {reported[far]:.2f} for the {last}."
        ) + truly * ("true" in at.shown)

    def _describe_both(self, at: Settings, result: sk.Study) -> str:
        coverage, distance = result.coverage, np.abs(result.truth)
        near, far, mean = (
            coverage.iloc[distance.argmin()],
            coverage.iloc[distance.argmax()],
            coverage.mean(),
        )
        areas = (
            "With new true values in every survey, no area stays unusual. They hold it"
            if at.redraw
            else "They hold it"
        )
        ends = ENDS[at.redraw]
        return (
            f"The composite's 95% intervals hold the truth {mean['composite']:.0%} of the time, "
            f"and Fay–Herriot's {mean['Fay–Herriot']:.0%}. {areas} {near['composite']:.0%} and "
            f"{near['Fay–Herriot']:.0%} of the time for the {ends[0]} area, and "
            f"{far['composite']:.0%} and {far['Fay–Herriot']:.0%} for the {ends[1]}."
        )

    def _write_code(self, at: Settings) -> str:
        return f"""
            from dataclasses import replace

            import saekit as sk


            def composite(direct):
                result = sk.composite(direct)
                return replace(result, mse=sk.reported_mse(result).{at.report})


            truth = sk.random_country({at.areas}, between_variance=1, rng={COUNTRY})
            study = sk.simulate(
                sk.NormalPopulation(truth, {at.variance}),  # with n = 1, this variance is v_d
                1,
                estimators={{"composite": composite, "Fay–Herriot": sk.fay_herriot}},
                replications={REPLICATIONS},
                redraw_areas={at.redraw},
                rng={at.seed},
            )
            print(study.to_frame()[["truth", "mse", "reported_mse", "coverage"]])
        """
