"""Lesson 11's explorer."""

from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import menu, slider, switch
from ..explorer import Explorer, Settings, Stage
from ..picture import NotebookFigure
from ..touch import Touch
from ..words import figures
from .california import PAIRINGS, california, data_menu
from .composite_rules_panels import Contest, Reports, RuleWeights

SCHOOLS, REPLICATIONS, REPLICATES = 600, 100, 30
RULES = ["plug-in", "Purcell–Kish", "sample size, δ set", "sample size, δ chosen", "self-adapting"]
REPORTS = {
    "Assume b is right (mse b)": "b",
    "Unbiased (mse u)": "unbiased",
    "Marker's average": "marker",
}


class CompositeRules(Explorer[sk.Study]):
    """Rules that choose the weight from the sample alone, marked against California's truth."""

    presets: ClassVar = {
        "Plug-in": {"rule": "plug-in", "report": "unbiased"},
        "Self-adapting": {"rule": "self-adapting"},
        "School data": {"data": "unit"},
    }
    _stages: ClassVar = {
        "weights": Stage("", ("rule", "delta")),
        "contest": Stage("Compare the rules", ("data", "benchmark")),
        "reports": Stage("Show the reported errors", ("report",)),
    }
    _height = 4.3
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
        self._weights, self._reports = RuleWeights(figure), Reports(figure)
        self._contest = Contest(figure, RULES)

    def _arrange(self, at: Settings) -> None:
        bottom = 0.52 if "contest" in at.shown else 0.12
        width = 0.385 if "reports" in at.shown else 0.89
        self._weights.axes.set_position((0.09, bottom, width, 0.935 - bottom))
        self._contest.axes.set_visible("contest" in at.shown)
        self._reports.axes.set_visible("reports" in at.shown)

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
            progress=False,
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
        self._weights.show(result, at.rule)
        self._contest.show(result, at.rule)
        self._reports.show(result, at.rule, reach=80 if at.data == "unit" else 160)

    def _touches(self, at: Settings, result: sk.Study) -> list[Touch]:
        panels = self._weights, self._contest, self._reports
        return [panel.marks for panel in panels if panel.axes.get_visible()]

    def _describe(self, at: Settings, result: sk.Study) -> str:
        row, reported = self._contest.table.loc[at.rule], result.reported_mse[at.rule]
        negative = f" The {np.sum(reported < 0)} red counties report less than zero." * bool(
            (reported < 0).any()
        )
        sentences = {
            "weights": f"The rule “{at.rule}” borrows {result.weight[at.rule].mean():.0%} on "
            f"average, where the ideal is {self._weights.ideal.mean():.0%}.",
            "contest": f"Its MSE is {row['relative_mse']:.2f} of the direct one, and "
            f"{row['areas_better']:.0f} of 57 counties gain.",
            "reports": f"It reports an average MSE of {figures(reported.mean(), 2)}, and the true "
            f"one is {figures(float(result.mse[at.rule].mean()), 2)}.{negative}",
        }
        return " ".join(sentences[stage] for stage in at.shown)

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
