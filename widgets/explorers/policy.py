"""Lesson 13's first explorer."""

from dataclasses import dataclass
from typing import ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import menu, slider
from ..explorer import Explorer, Settings
from ..marks import label, line, shape, spread_out
from ..picture import NotebookFigure
from ..style import FAINT, HARM, INK, LOOKS, MUTED
from ..words import figures, percent

MEAN = 16.0
KERNELS = {"Quadratic": "quadratic", "Linear": "linear", "Absolute (a count)": "absolute"}
ROWS = ["direct", "composite", "policy"]
VARIANCES = np.linspace(0.1, 10, 100)
JUST_BELOW = 1e-6
STANDARD = np.linspace(-4, 4, 65)


@dataclass(frozen=True)
class Numbers:
    """Each estimator's sampling distribution and what it costs; then the curves against v_d."""

    mean: np.ndarray
    sd: np.ndarray
    loss: np.ndarray
    wrong: np.ndarray
    policy: sk.PolicyEstimates  # the chosen v_d first, then `VARIANCES`
    composite: sk.CompositeEstimates


class Policy(Explorer[Numbers]):
    """One area against a threshold: each estimator's wrong decisions, and their cost."""

    presets: ClassVar = {
        "Equal costs": {"penalty": 1},
        "Just undeserving": {"truth": 18.5},
        "At the threshold": {"truth": 20},
        "Undecided": {"variance": 10, "between_variance": 1, "threshold": 17},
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
        left = figure.add_axes((0.125, 0.13, 0.42, 0.73), xlim=(10, 33), ylim=(3, -0.05))
        left.set(xlabel="Estimated rate, %; costly in red", xticks=range(10, 31, 5))
        left.set_title("Sampling distributions", pad=19)
        left.set_yticks(np.arange(3) + 0.6, ROWS)
        left.tick_params(axis="y", length=0, labelcolor=INK)
        left.spines["left"].set_visible(False)
        self._rows = {}
        for row, name in enumerate(ROWS):
            left.axhline(row + 1, color=FAINT, linewidth=1)
            self._rows[name] = (
                line(left, name, color=LOOKS[name].colour, linewidth=1.8),
                shape(left, f"{name} tail", color=HARM, alpha=0.45),
            )
        self._levels = [
            (
                line(left, color=INK, linewidth=1.1, linestyle=dashes),
                label(left, text, ha="center", fontsize=10),
            )
            for text, dashes in (("T", "-"), ("truth", ":"))
        ]

        upper = figure.add_axes((0.635, 0.6, 0.24, 0.31), xlim=(0, 10), ylim=(-0.6, 1.08))
        lower = figure.add_axes((0.635, 0.13, 0.24, 0.31), xlim=(0, 10), ylim=(-40, 80))
        upper.set_title("Weight b")
        upper.axhline(0, color=MUTED, linewidth=0.6)
        lower.set(title="Focus: what it borrows", xlabel="Sampling variance $v_d$")
        lower.axhline(MEAN, color=LOOKS["composite"].colour, linestyle="--", linewidth=1.5)
        lower.text(10.3, MEAN, "composite", color=LOOKS["composite"].colour, va="center", size=9.5)
        self._bayes = line(
            upper, "bayes", color=LOOKS["composite"].colour, linestyle="--", linewidth=1.5
        )
        self._names = [
            label(upper, name, color=LOOKS[name].colour, fontsize=9.5)
            for name in ("policy", "composite")
        ]
        self._curves = {
            name: (
                line(axes, name, color=LOOKS["policy"].colour),
                line(axes, f"chosen {name}", **LOOKS["policy"].points(7)),
            )
            for name, axes in (("weight", upper), ("focus", lower))
        }

    def _compute(self, at: Settings) -> Numbers:
        loss = sk.Loss(threshold=at.threshold, penalty=at.penalty, kernel=at.kernel)
        counting = sk.Loss(threshold=at.threshold, penalty=1, kernel="absolute")
        # Each estimator is linear, so its mean is what it makes of the truth itself.
        variances = np.append(at.variance, VARIANCES)
        direct = sk.DirectEstimates(np.full(variances.size, at.truth), variances)
        composite = sk.composite(
            direct, squared_bias=at.between_variance, national=MEAN, national_variance=0
        )
        policy = sk.policy_estimate(direct, loss, mean=MEAN, between_variance=at.between_variance)
        # At b = 1 the policy estimator decides as it does at a b just below 1.
        own = np.array([1, 1 - composite.weight[0], max(1 - policy.weight[0], JUST_BELOW)])
        beyond = at.truth + loss.equilibrium * np.sqrt(at.variance) - at.threshold
        mean = np.array([at.truth, composite.estimate[0], at.threshold + own[2] * beyond])
        sd = own * np.sqrt(at.variance)
        cost, wrong = (each.expected(at.truth, mean=mean, sd=sd).total for each in (loss, counting))
        return Numbers(mean, sd, cost, wrong, policy, composite)

    def _draw(self, at: Settings, result: Numbers) -> None:
        side = -1 if at.truth > at.threshold else 1  # where a wrong estimate lies
        for row, (curve, tail) in enumerate(self._rows.values()):
            mean, sd = result.mean[row], max(result.sd[row], 0.02)
            cut = np.clip((at.threshold - mean) / result.sd[row], -4, 4)
            costly = np.linspace(cut, 4 * side, 33)
            peak = min(0.9, 1.1 / sd)  # equal areas, until a narrow curve reaches the row above
            curve.set_data(mean + sd * STANDARD, row + 1 - peak * np.exp(-(STANDARD**2) / 2))
            x, y = mean + sd * costly, row + 1 - peak * np.exp(-(costly**2) / 2)
            tail.set_xy(np.column_stack([[x[0], *x, x[-1]], [row + 1, *y, row + 1]]))
        levels = [at.threshold, at.truth]
        for (rule, text), level, place in zip(
            self._levels, levels, spread_out(levels, 2.2, 11, 29), strict=True
        ):
            rule.set_data([level, level], [0, 3])
            text.set_position((place, -0.14))

        weight, bayes = result.policy.weight, result.composite.weight
        self._bayes.set_data(VARIANCES, bayes[1:])
        for text, end in zip(
            self._names, spread_out([weight[-1], bayes[-1]], 0.22, -0.5, 1), strict=True
        ):
            text.set_position((10.3, end))
        focus = result.policy.focus.copy()
        focus[2:][np.sign(weight[2:]) != np.sign(weight[1:-1])] = np.nan  # it leaps where b is 0
        for (curve, point), values in zip(self._curves.values(), (weight, focus), strict=True):
            curve.set_data(VARIANCES, values[1:])
            point.set_data([at.variance], values[:1])

    def _describe(self, at: Settings, result: Numbers) -> str:
        mistake = (
            "deserves help, and is passed over"
            if at.truth > at.threshold
            else "deserves no help, but gets it"
        )
        wrong, cost = map(percent, result.wrong), (f"{value:.2f}" for value in result.loss)
        shrinkage = f"The policy weight is b = {figures(result.policy.weight[0], 2)}."
        if result.policy.weight[0] == 1:
            shrinkage = "The policy weight is b = 1: it returns T, and the data only pick the side."
        return (
            f"This area {mistake} in "
            + "{} of surveys (direct), {} (composite) and {} (policy). ".format(*wrong)
            + "The average losses are {}, {} and {}. ".format(*cost)
            + shrinkage
        )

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
