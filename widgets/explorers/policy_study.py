"""Lesson 13's second explorer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import menu, slider, switch
from ..explorer import Explorer, Settings, Stage
from ..marks import key, label, line
from ..picture import NotebookFigure
from ..style import INK, LOOKS
from ..touch import Marks
from ..words import figures, percent
from .policy import KERNELS
from .policy_plots import ROWS

THRESHOLD, REPLICATIONS = 20, 1000
COUNTRY = 1  # a seed: New draw repeats the surveys, not the country
ALONE, BESIDE_BARS = (0.12, 0.14, 0.86, 0.69), (0.12, 0.14, 0.44, 0.69)


@dataclass(frozen=True)
class Numbers:
    truth: np.ndarray
    losses: sk.StudyLosses


class PolicyStudy(Explorer[Numbers]):
    """Who gets the money under each estimator, and how the best MSE can decide worst."""

    presets: ClassVar = {
        "Equal costs": {"penalty": 1},
        "Dear misses": {"penalty": 50},
        "With last year": {"last_year": True},
    }
    _stages: ClassVar = {
        "funding": Stage("", ("penalty",)),
        "totals": Stage("Add up MSE and loss", ("kernel",)),
        "last_year": Stage("Offer last year's survey", ("last_year",)),
    }
    _is_random = True
    _keeps_up = False

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "penalty": slider("Penalty for a miss R", 10, 0.5, 50, 0.5, ".1f"),
            "kernel": menu("Kernel of the loss", KERNELS),
            "last_year": switch("Borrow from last year's survey too", {"no": False, "yes": True}),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._districts = sk.datasets.sixty_districts(rng=COUNTRY)
        self._left = left = figure.add_axes(BESIDE_BARS, xlim=(7, 27), ylim=(-0.03, 1.03))
        left.set(
            title="Who gets the money",
            xlabel="True rate of unemployment, % (simulated)",
            ylabel="Surveys in which it is funded",
        )
        left.yaxis.set_major_formatter("{x:.0%}")
        left.set_xticks(range(10, 26, 5))
        left.axvspan(THRESHOLD, 27, color="#eaf2f9", linewidth=0)
        left.text(26.7, 0.04, "deserving", ha="right", color=INK, fontsize=10)
        self._funded = {
            name: line(left, f"{name} funded", **LOOKS[name].points(size, alpha=0.8))
            for name, size in zip(ROWS, (6, 4.5, 4), strict=True)  # none hides the one before
        }

        self._bars = {}
        for measure, title, bottom in (("mse", "Total MSE", 0.565), ("total", "Total loss", 0.14)):
            axes = figure.add_axes(
                (0.7, bottom, 0.285, 0.265), xlim=(0, 1.3), ylim=(2.6, -0.6), title=title
            )
            axes.set_yticks(range(3), ROWS)
            axes.set_xticks([])
            axes.spines["bottom"].set_visible(False)
            axes.tick_params(axis="y", length=0, labelcolor=INK)
            for name in ROWS:
                style = {"color": LOOKS[name].colour, "linewidth": 9, "solid_capstyle": "butt"}
                self._bars[measure, name] = (
                    line(axes, f"{name} {measure}", **style),
                    label(axes, fontsize=10),
                )
        key(figure, [LOOKS[name] for name in ROWS])

    def _arrange(self, at: Settings) -> None:
        self._left.set_position(BESIDE_BARS if "totals" in at.shown else ALONE)
        for axes in self.figure.axes[1:]:
            axes.set_visible("totals" in at.shown)

    def _compute(self, at: Settings) -> Numbers:
        districts = self._districts
        loss = sk.Loss(threshold=THRESHOLD, penalty=at.penalty, kernel=at.kernel)

        def used(past: sk.DirectEstimates) -> sk.DirectEstimates | None:
            return past if at.last_year else None

        estimators: dict[str, Callable[..., Any]] = {
            "direct": sk.direct_only,
            "composite": lambda direct, auxiliary: sk.plain_mean_composite(
                direct, auxiliary=used(auxiliary)
            ),
            "policy": lambda direct, auxiliary: sk.policy_estimate(
                direct, loss, auxiliary=used(auxiliary)
            ),
        }
        last_year = sk.NormalPopulation(
            districts["rate_last_year"], districts["variance_last_year"]
        )
        study = sk.simulate(
            sk.NormalPopulation(districts["rate"], districts["variance"]),
            districts["n"],
            estimators=estimators,
            auxiliary=(last_year, districts["n_last_year"]),
            replications=REPLICATIONS,
            rng=at.seed,
            progress=False,
        )
        return Numbers(
            study.truth, sk.expected_losses(study, loss, weights=districts["labour_force"])
        )

    def _draw(self, at: Settings, result: Numbers) -> None:
        for name, marks in self._funded.items():
            marks.set_data(result.truth, result.losses.acted[name].to_numpy())
        for (measure, name), (bar, text) in self._bars.items():
            totals, row = result.losses.totals[measure], ROWS.index(name)
            length = totals[name] / totals.max()
            bar.set_data([0, length], [row, row])
            text.set(text=figures(totals[name]), position=(length + 0.02, row))

    def _touches(self, at: Settings, result: Numbers) -> Iterator[Marks]:
        funded = result.losses.acted[ROWS].to_numpy()
        texts = [
            f"District {number}\nTrue rate {rate:.2f}%, so "
            f"{'deserving' if rate > THRESHOLD else 'not deserving'}\n"
            "Funded in {} of surveys (direct),\n{} (composite) and {} (policy)".format(
                *map(percent, shares)
            )
            for number, (rate, shares) in enumerate(zip(result.truth, funded, strict=True), 1)
        ]
        yield Marks(self._left, result.truth, funded.T, texts)

    def _describe(self, at: Settings, result: Numbers) -> str:
        totals, deserving = result.losses.totals, result.truth > THRESHOLD
        missed = (1 - result.losses.acted[deserving]).sum()
        needless = result.losses.acted[~deserving].sum()
        ranking = (
            f"Lowest MSE: {totals['mse'].idxmin()}. Lowest loss: {totals['total'].idxmin()}; "
            f"highest: {totals['total'].idxmax()}. "
        )
        return (
            (ranking if "totals" in at.shown else "")
            + f"Of {deserving.sum()} deserving districts, the "
            + "three pass over {:.1f} (direct), {:.1f} (composite) and {:.1f} (policy) ".format(
                *missed
            )
            + "on average. "
            + "They fund {:.1f}, {:.1f} and {:.1f} that do not deserve it.".format(*needless)
        )

    def _write_code(self, at: Settings) -> str:
        used = ", auxiliary=auxiliary" if at.last_year else ""
        return f"""
            import saekit as sk

            districts = sk.datasets.sixty_districts(rng={COUNTRY})
            loss = sk.Loss(threshold={THRESHOLD}, penalty={at.penalty}, kernel="{at.kernel}")
            last_year = sk.NormalPopulation(districts.rate_last_year, districts.variance_last_year)
            study = sk.simulate(
                sk.NormalPopulation(districts.rate, districts.variance),
                districts.n,
                estimators={{
                    "direct": sk.direct_only,
                    "composite": lambda direct, auxiliary: sk.plain_mean_composite(direct{used}),
                    "policy": lambda direct, auxiliary: sk.policy_estimate(direct, loss{used}),
                }},
                auxiliary=(last_year, districts.n_last_year),
                replications={REPLICATIONS},
                rng={at.seed},
            )
            losses = sk.expected_losses(study, loss, weights=districts.labour_force)
            print(losses)
        """
