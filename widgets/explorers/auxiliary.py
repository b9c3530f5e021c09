"""Lesson 8's explorer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import slider
from ..explorer import Explorer, Settings
from ..marks import key, line, segments, steady_limit
from ..picture import NotebookFigure
from ..style import FAINT, HARM, INK, LOOKS, MUTED

AREAS, REPLICATIONS = 40, 400
COUNTRY, PAST = 1, 2  # seeds: New draw repeats the surveys, not the country
NAMES = ("composite", "auxiliary")


@dataclass(frozen=True)
class Numbers:
    study: sk.Study
    past: np.ndarray
    changed: int
    ratios: dict[str, np.ndarray]  # root-MSE over direct, in the other areas and the changed one


class Auxiliary(Explorer[Numbers]):
    """What a past census buys, and how it misleads for an area that has changed since."""

    presets: ClassVar = {
        "Unrelated": {"correlation": 0},
        "Very close": {"correlation": 0.98},
        "Only a survey": {"past_variance": 1},
        "One has changed": {"change": 4},
    }
    _is_random = True
    _keeps_up = False

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "correlation": slider("Correlation of past and present ρ", 0.9, 0, 0.98, 0.02),
            "past_variance": slider("Past sampling variance", 0, 0, 3, 0.1, ".1f"),
            "change": slider("Fall in the watched area, in σ₀", 0, 0, 5, 0.25),
            "variance": slider("Present sampling variance v_d", 1, 0.2, 4, 0.1, ".1f"),
        }

    def _build(self, figure: NotebookFigure) -> None:
        left = figure.add_axes((0.085, 0.14, 0.41, 0.69), xlim=(-4, 6), ylim=(-3.5, 3.5))
        left.set(title="40 simulated areas, σ₀² = 1", xlabel="Past figure", ylabel="Truth now")
        left.axline((0, 0), slope=1, color=FAINT, linewidth=1)
        self._noise = line(left, color="#b8c0c9", linewidth=0.8)
        self._cloud = line(left, "areas", color=MUTED, marker="o", markersize=4, linestyle="none")
        self._changed = line(left, color=HARM, marker="o", markersize=7, markevery=[1], linewidth=1)
        left.text(5.9, -3.2, "● the watched area", color=HARM, fontsize=10, ha="right")

        self._right = right = figure.add_axes((0.64, 0.14, 0.34, 0.69), ylim=(1.6, -0.75))
        right.set(title="Root-MSE ÷ direct", xlabel=f"Over {REPLICATIONS} surveys")
        right.set_yticks([0, 1], ["other\nareas", "watched\narea"])
        right.tick_params(axis="y", length=0, labelcolor=INK)
        right.plot([1, 1], [-0.45, 1.6], color=MUTED, linewidth=1.2, linestyle=":")
        right.text(1, -0.6, "direct", color=MUTED, ha="center", va="center", fontsize=10)
        self._bars = {
            name: (
                line(right, color=LOOKS[name].colour, linewidth=3, solid_capstyle="butt"),
                line(right, name, **LOOKS[name].points(9)),
            )
            for name in NAMES
        }
        labels = ("composite without the past", "with the past")
        key(
            figure,
            [replace(LOOKS[n], label=text) for n, text in zip(NAMES, labels, strict=True)],
            loc="upper right",
        )

    def _compute(self, at: Settings) -> Numbers:
        truth = sk.random_country(AREAS, between_variance=1, rng=COUNTRY)
        past = sk.correlated_with(truth, correlation=at.correlation, rng=PAST)
        watched = int(np.argmin(np.abs(truth)))
        past[watched] += at.change
        borrow = partial(sk.ring_composite, geography=None, rings=1)
        estimators: dict[str, Callable[..., Any]] = {
            "direct": sk.direct_only,
            "composite": borrow,
            "auxiliary": lambda direct, auxiliary: borrow(
                direct, auxiliary=auxiliary if at.past_variance else past
            ),
        }
        study = sk.simulate(
            sk.NormalPopulation(truth, at.variance),
            1,
            estimators=estimators,
            auxiliary=(sk.NormalPopulation(past, at.past_variance), 1),
            replications=REPLICATIONS,
            rng=at.seed,
        )
        mse = study.mse
        groups = mse.groupby(mse.index == watched).mean()
        ratios = {name: np.sqrt((groups[name] / groups["direct"]).to_numpy()) for name in NAMES}
        return Numbers(study, past, watched, ratios)

    def _draw(self, at: Settings, result: Numbers) -> None:
        truth, past, error = result.study.truth, result.past, np.sqrt(at.past_variance)
        self._cloud.set_data(past, truth)
        self._noise.set_data(*segments((past - error, truth), (past + error, truth)))
        x, y = past[result.changed], truth[result.changed]
        self._changed.set_data([x - at.change, x], [y, y])
        largest = max(ratio.max() for ratio in result.ratios.values())
        self._right.set_xlim(0, steady_limit(1.05 * largest, usual=2.4, factor=2))
        for offset, (name, (bar, tip)) in zip((-0.14, 0.14), self._bars.items(), strict=True):
            rows = np.arange(2) + offset
            bar.set_data(*segments((0, rows), (result.ratios[name], rows)))
            tip.set_data(result.ratios[name], rows)

    def _describe(self, at: Settings, result: Numbers) -> str:
        without, with_past = (result.ratios[name] for name in NAMES)
        history = f"fallen by {at.change:g} σ₀" if at.change else "seen no special change"
        source = "survey (the grey bars are its standard errors)" if at.past_variance else "census"
        return (
            f"Borrowing from the nation alone gives {without[0]:.2f} of the direct root-MSE. "
            f"Adding the past {source} makes that {with_past[0]:.2f}. For the watched area, which "
            f"has {history}, it goes from {without[1]:.2f} to {with_past[1]:.2f}."
        )

    def _write_code(self, at: Settings) -> str:
        used = "auxiliary" if at.past_variance else "past"
        return f"""
            from functools import partial

            import saekit as sk

            truth = sk.random_country({AREAS}, between_variance=1, rng={COUNTRY})
            past = sk.correlated_with(truth, correlation={at.correlation}, rng={PAST})
            watched = abs(truth).argmin()
            past[watched] += {at.change}

            borrow = partial(sk.ring_composite, geography=None, rings=1)
            study = sk.simulate(
                sk.NormalPopulation(truth, {at.variance}),  # with n = 1, this variance is v_d
                1,
                estimators={{
                    "direct": sk.direct_only,
                    "composite": borrow,
                    "auxiliary": lambda direct, auxiliary: borrow(direct, auxiliary={used}),
                }},
                auxiliary=(sk.NormalPopulation(past, {at.past_variance}), 1),
                replications={REPLICATIONS},
                rng={at.seed},
            )
            group = ["watched" if area == watched else "others" for area in range({AREAS})]
            mse = study.mse.groupby(group).mean()
            ratios = mse.div(mse["direct"], axis=0) ** 0.5
            print(ratios)
        """
