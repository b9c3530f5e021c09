"""Lesson 13's first explorer."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import menu, slider
from ..explorer import Explorer, Settings, Stage
from ..picture import NotebookFigure
from ..touch import Drag
from ..words import figures, percent
from .policy_plots import MEAN, ROWS, VARIANCES, Distributions, Floats, WeightAndFocus

KERNELS = {"Quadratic": "quadratic", "Linear": "linear", "Absolute (a count)": "absolute"}
JUST_BELOW = 1e-6


@dataclass(frozen=True)
class Numbers:
    """Each estimator's sampling distribution and what it costs; then the curves against v_d."""

    mean: Floats
    sd: Floats
    loss: Floats
    wrong: Floats
    weight: Floats  # the policy estimator's, at the chosen v_d first and then at `VARIANCES`
    focus: Floats
    bayes: Floats  # the composite's weight, likewise


class Policy(Explorer[Numbers]):
    """One area against a threshold: each estimator's wrong decisions, and their cost."""

    presets: ClassVar = {
        "Equal costs": {"penalty": 1},
        "Just undeserving": {"truth": 18.5, "threshold": 20},
        "At the threshold": {"truth": 20, "threshold": 20},
        "Undecided": {"variance": 10, "between_variance": 1, "threshold": 17},
    }
    _stages: ClassVar = {
        "direct": Stage("", ("truth", "threshold")),
        "composite": Stage("Add the composite"),
        "policy": Stage("Add the policy estimator", ("penalty", "kernel")),
        "weights": Stage("Show the weights", ("variance", "between_variance")),
    }
    _height = 3.9

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "truth": slider("The area's true rate θ_d", 21.5, 14, 26, 0.25),
            "penalty": slider("Penalty for a miss R", 10, 0.5, 100, 0.5, ".1f"),
            "threshold": slider("Threshold T", 20, 14, 24, 0.5, ".1f"),
            "variance": slider("Sampling variance v_d", 2.5, 0.5, 10, 0.25),
            "between_variance": slider("Between-area variance σ₀²", 6.25, 1, 30, 0.25),
            "kernel": menu("Kernel of the loss", KERNELS),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._rows, self._small = Distributions(figure), WeightAndFocus(figure)

    def _arrange(self, at: Settings) -> None:
        self._rows.arrange(min(len(at.shown), len(ROWS)), alone="weights" not in at.shown)
        for axes in self._small.panels:
            axes.set_visible("weights" in at.shown)

    def _compute(self, at: Settings) -> Numbers:
        # Rates are measured from the threshold, so that moving it needs no new z*.
        loss, counting = _loss(at.penalty, at.kernel), _loss(1, "absolute")
        truth, national = at.truth - at.threshold, MEAN - at.threshold
        direct = _areas(at.variance)
        policy = _policy(direct, loss, national, at.between_variance)
        bayes = sk.optimal_weight(variance=direct.variance, squared_bias=at.between_variance)
        # At b = 1 the policy estimator decides as it does at a b just below 1.
        own = np.array([1, 1 - bayes[0], max(1 - policy.weight[0], JUST_BELOW)])
        # Each estimator is linear, so its mean is what it makes of the truth itself.
        leaning = truth + loss.equilibrium * np.sqrt(at.variance)
        mean = np.array([truth, own[1] * truth + bayes[0] * national, own[2] * leaning])
        sd = own * np.sqrt(at.variance)
        cost, wrong = (each.expected(truth, mean=mean, sd=sd).total for each in (loss, counting))
        focus = policy.focus + at.threshold
        return Numbers(mean + at.threshold, sd, cost, wrong, policy.weight, focus, bayes)

    def _draw(self, at: Settings, result: Numbers) -> None:
        self._rows.draw(at.threshold, at.truth, result.mean, result.sd)
        self._rows.mark(result.wrong, result.loss)
        if "weights" in at.shown:
            self._small.draw(at.variance, result.weight, result.focus, result.bayes)

    def _touches(self, at: Settings, result: Numbers) -> Iterator[Drag]:
        yield Drag(self._rows.axes, "threshold", x=at.threshold)
        yield Drag(self._rows.axes, "truth", x=at.truth)
        if "weights" in at.shown:
            for axes, values in zip(self._small.panels, (result.weight, result.focus), strict=True):
                yield Drag(axes, "variance", at.variance, np.nan_to_num(values[0]), anywhere=True)

    def _describe(self, at: Settings, result: Numbers) -> str:
        mistake = (
            "deserves help, and is passed over"
            if at.truth > at.threshold
            else "deserves no help, but gets it"
        )
        direct, composite, policy = map(percent, result.wrong)
        start = f"This area {mistake} in {direct} of surveys"
        if "composite" not in at.shown:
            return f"{start}, going by its direct estimate."
        if "policy" not in at.shown:
            return (
                f"{start} (direct) and {composite} (composite). The composite borrows "
                f"{result.bayes[0]:.0%} from the mean of {MEAN:g}."
            )
        losses = "The average losses are {:.2f}, {:.2f} and {:.2f}.".format(*result.loss)
        sentence = f"{start} (direct), {composite} (composite) and {policy} (policy). {losses}"
        if at.truth == at.threshold:
            loss = _loss(at.penalty, at.kernel)
            above = loss.expected(JUST_BELOW, mean=result.mean - at.threshold, sd=result.sd).total
            sentence += " A hair above T, they would be {:.2f}, {:.2f} and {:.2f}.".format(*above)
        if result.weight[0] == 1:
            return (
                f"{sentence} The policy weight is b = 1: it returns T, and the data only pick "
                "the side."
            )
        if "weights" in at.shown:
            return f"{sentence} The policy weight is b = {figures(result.weight[0], 2)}."
        return sentence

    def _write_code(self, at: Settings) -> str:
        return f"""
            import saekit as sk

            truth, variance, between = {at.truth}, {at.variance}, {at.between_variance}
            loss = sk.Loss(threshold={at.threshold}, penalty={at.penalty}, kernel="{at.kernel}")

            # Each estimator is linear, so its mean is what it makes of the truth itself.
            direct = sk.DirectEstimates([truth], variance)
            known = dict(squared_bias=between, national={MEAN}, national_variance=0)
            results = {{
                "direct": direct,
                "composite": sk.composite(direct, **known),
                "policy": sk.policy_estimate(direct, loss, mean={MEAN}, between_variance=between),
            }}
            mean = [result.estimate[0] for result in results.values()]
            sd = [(1 - result.weight[0]) * variance**0.5 for result in results.values()]
            if results["policy"].weight[0] == 1:  # it decides as it does at a b just below 1
                beyond = truth + loss.equilibrium * variance**0.5 - loss.threshold
                mean[2] = loss.threshold + {JUST_BELOW} * beyond
                sd[2] = {JUST_BELOW} * variance**0.5
            expected = loss.expected(truth, mean=mean, sd=sd)
            print(expected, results["policy"], sep="\\n")
        """


@lru_cache(maxsize=256)
def _loss(penalty: float, kernel: Any) -> sk.Loss:
    return sk.Loss(threshold=0, penalty=penalty, kernel=kernel)


@lru_cache(maxsize=2)
def _areas(variance: float) -> sk.DirectEstimates:
    """An area for each v_d. Weights and foci do not depend on the estimates."""
    variances = np.append(variance, VARIANCES)
    return sk.DirectEstimates(np.zeros(variances.size), variances)


@lru_cache(maxsize=2)
def _policy(
    direct: sk.DirectEstimates, loss: sk.Loss, mean: float, between: float
) -> sk.PolicyEstimates:
    return sk.policy_estimate(direct, loss, mean=mean, between_variance=between, safeguards=False)
