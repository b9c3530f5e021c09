"""Lesson 11's explorer."""

from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import menu, slider, switch
from ..explorer import Explorer, Settings
from ..marks import line, segments
from ..picture import NotebookFigure
from ..style import FAINT, HARM, INK, LOOKS, MUTED
from ..words import figures
from .california import PAIRINGS, california, data_menu

SCHOOLS, REPLICATIONS, REPLICATES = 600, 100, 30
RULES = ["plug-in", "Purcell–Kish", "sample size, δ set", "sample size, δ chosen", "self-adapting"]
REPORTS = {
    "Assume b is right (mse b)": "b",
    "Unbiased (mse u)": "unbiased",
    "Marker's average": "marker",
}
LONGEST_BAR = 2.2


class CompositeRules(Explorer[sk.Study]):
    """Rules that choose the weight from the sample alone, marked against California's truth."""

    presets: ClassVar = {
        "Plug-in": {"rule": "plug-in", "report": "unbiased"},
        "Self-adapting": {"rule": "self-adapting"},
        "School data": {"data": "unit"},
    }
    _height = 3.5
    _is_random = True
    _keeps_up = False
    _last_sample: sk.Sample | None = None

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "rule": menu("Rule to look at", dict(zip(RULES, RULES, strict=True)), RULES[2]),
            "delta": slider("Borrow below δ × expected sample", 1, 0.5, 6, 0.25),
            "data": data_menu(),
            "report": menu("How the MSE is reported", REPORTS),
            "benchmark": switch("Benchmarking", {"off": False, "on": True}),
        }

    def _build(self, figure: NotebookFigure) -> None:
        left = figure.add_axes((0.08, 0.15, 0.255, 0.74), xlim=(-0.05, 1.1), ylim=(-0.05, 1.1))
        left.set(
            title="Weights b",
            xlabel="Ideal",
            ylabel="The rule's, on average",
            xticks=[0, 0.5, 1],
            yticks=[0, 0.5, 1],
        )
        self._middle = middle = figure.add_axes((0.435, 0.15, 0.255, 0.74))
        middle.set(title="Root-MSE", xlabel="True")
        middle.set_ylabel("Reported", labelpad=0)
        look = LOOKS["composite"].points(4.5, alpha=0.7, clip_on=False)
        for axes in (left, middle):
            axes.axline((0, 0), slope=1, color=FAINT, linewidth=1.2)
        self._weights, self._errors = line(left, "weights", **look), line(middle, "errors", **look)
        self._negative = line(middle, "negative", **(look | {"color": HARM, "marker": "v"}))

        right = figure.add_axes(
            (0.725, 0.15, 0.26, 0.74), xlim=(0, LONGEST_BAR), ylim=(5.45, -0.65), yticks=[]
        )
        right.set(title="MSE ÷ direct", xlabel="Average of counties", xticks=[0, 1, 2])
        for row, name in enumerate([*RULES, "synthetic alone"]):
            right.text(0.04, row - 0.22, name, fontsize=9.5, va="center")
            right.plot([1, 1], [row - 0.02, row + 0.4], color=INK, linewidth=1, zorder=3)
        self._bars = line(right, color="#a9b2bc", linewidth=5, solid_capstyle="butt")
        self._chosen = line(
            right, color=LOOKS["composite"].colour, linewidth=5, solid_capstyle="butt"
        )
        self._tips = line(right, "relative", color=MUTED, marker="|", linestyle="none")

    def _compute(self, at: Settings) -> sk.Study:
        pairing = PAIRINGS[at.data]
        rules = [
            sk.plug_in,
            sk.purcell_kish,
            partial(sk.sample_size_dependent, delta=at.delta),
            partial(sk.sample_size_dependent, delta="auto"),
            sk.self_adapting,
        ]

        def run(sample: sk.Sample, rule: Any) -> sk.Estimates:
            result = rule(
                self._already_bootstrapped(sample),
                direct=pairing.direct,
                synthetic=pairing.synthetic,
                replicates=REPLICATES,
            )
            if at.report != "b":
                result = replace(result, mse=getattr(result.mse_estimates, at.report))
            return sk.benchmark(result) if at.benchmark else result

        estimators = {
            "direct": pairing.direct,
            **{name: partial(run, rule=rule) for name, rule in zip(RULES, rules, strict=True)},
            "synthetic": pairing.synthetic,
        }
        return sk.simulate(
            california(pairing.x),
            SCHOOLS,
            design="simple",
            estimators=estimators,
            replications=REPLICATIONS,
            rng=at.seed,
        )

    def _already_bootstrapped(self, sample: sk.Sample) -> sk.Sample:
        """This sample, or the last if they are equal: it has kept its bootstrap, the slow step."""
        last, parts = self._last_sample, ("y", "x", "weight", "area")
        if last is None or not all(
            np.array_equal(getattr(last, part), getattr(sample, part)) for part in parts
        ):
            last = self._last_sample = sample
        return last

    def _draw(self, at: Settings, result: sk.Study) -> None:
        ideal = result.best_weight("direct", "synthetic").clip(-0.05, 1.1)
        self._weights.set_data(ideal.to_numpy(), result.weight[at.rule].to_numpy())

        reach = 80 if at.data == "unit" else 160
        self._middle.set(xlim=(0, reach), ylim=(0, reach))
        true, reported = (
            result.rmse[at.rule].clip(upper=reach).to_numpy(),
            result.reported_mse[at.rule].to_numpy(),
        )
        self._errors.set_data(
            true, np.sqrt(np.where(reported < 0, np.nan, reported)).clip(max=reach)
        )
        self._negative.set_data(true[reported < 0], 0 * true[reported < 0])

        relative = result.summary()["relative_mse"].to_numpy()[1:].clip(max=LONGEST_BAR)
        rows, chosen = np.arange(len(relative)) + 0.19, RULES.index(at.rule)
        self._bars.set_data(*segments((0, rows), (relative, rows)))
        self._chosen.set_data([0, relative[chosen]], [rows[chosen]] * 2)
        self._tips.set_data(relative, rows)

    def _describe(self, at: Settings, result: sk.Study) -> str:
        row, reported = result.summary().loc[at.rule], result.reported_mse[at.rule]
        negative = f" The {np.sum(reported < 0)} red counties report less than zero." * bool(
            (reported < 0).any()
        )
        return (
            f"The rule “{at.rule}” borrows {result.weight[at.rule].mean():.0%} on average, where "
            f"the ideal is {result.best_weight('direct', 'synthetic').mean():.0%}. Its MSE is "
            f"{row['relative_mse']:.2f} of the direct one, and {row['areas_better']:.0f} of 57 "
            f"counties gain. It reports an average MSE of {figures(reported.mean(), 2)}, "
            f"and the true one is {figures(float(result.mse[at.rule].mean()), 2)}.{negative}"
        )

    def _write_code(self, at: Settings) -> str:
        reported = "result.mse" if at.report == "b" else f"result.mse_estimates.{at.report}"
        return f"""
            from dataclasses import replace
            from functools import partial

            import saekit as sk

            {PAIRINGS[at.data].code()}
            rules = {{
                "plug-in": sk.plug_in,
                "Purcell–Kish": sk.purcell_kish,
                "sample size, δ set": partial(sk.sample_size_dependent, delta={at.delta}),
                "sample size, δ chosen": partial(sk.sample_size_dependent, delta="auto"),
                "self-adapting": sk.self_adapting,
            }}


            def run(sample, rule):
                result = rule(sample, direct=direct, synthetic=synthetic, replicates={REPLICATES})
                result = replace(result, mse={reported})
                return {"sk.benchmark(result)" if at.benchmark else "result"}


            composites = {{name: partial(run, rule=rule) for name, rule in rules.items()}}
            estimators = {{"direct": direct, **composites, "synthetic": synthetic}}
            survey = dict(n={SCHOOLS}, design="simple", replications={REPLICATIONS}, rng={at.seed})
            study = sk.simulate(california, **survey, estimators=estimators)
            ideal = study.best_weight("direct", "synthetic")
            print(study)
        """
