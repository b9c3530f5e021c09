"""Lesson 12's explorer."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import ipywidgets as widgets
import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

import saekit as sk

from ..controls import count_slider, slider, switch
from ..explorer import Explorer, Settings
from ..marks import clearest, key, label, line, segments
from ..picture import NotebookFigure
from ..style import INK, LOOKS
from ..words import figures

REPLICATIONS = 200
STEPS = 50  # the smaller sample is found to the nearest fiftieth of the one chosen
COMPOSITES = {"alternative": sk.alternative_composite, "classic": sk.classic_composite}
# What the axes show at n = 8,200. They halve or double with it, in jumps.
NATIONAL_RANGE = (0.3, 12)
BESIDE = np.array([(0, 25), (-18, 18), (18, 18), (-25, 0), (25, 0), (-18, -18)])  # pixels
RANGES = {"median": (1, 11), "mean": (1.2, 45), "max": (3, 1500)}


@dataclass(frozen=True)
class Numbers:
    frontier: sk.Frontier
    points: pd.DataFrame
    n: "pd.Series[int]"


class Allocation(Explorer[Numbers]):
    """Share a sample among Catalonia's counties, trading national against county precision."""

    presets: ClassVar = {
        "Equal": {"k": 0},
        "Proportional": {"k": 1},
        "Small budget": {"total": 2050},
        "Worst county": {"summary": "max"},
    }
    _height = 3.8
    _is_random = True
    _keeps_up = False

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "k": slider("Proportional fraction k", 0.35, 0, 1, 0.05),
            "total": count_slider("Enterprises in the sample n", 8200, 2050, 16400, 50),
            "summary": switch("Sum up the counties by", {name: name for name in RANGES}),
            "composite": switch("Composite at B and C", {name: name for name in COMPOSITES}),
        }

    def _build(self, figure: NotebookFigure) -> None:
        counties = sk.datasets.catalonia_enterprises().set_index("area")
        self._country = sk.SkewedPopulation(
            counties["mean"], counties["variance"], size=counties["size"]
        )
        self._drawn_with: int | None = None
        self._rank = counties["size"].rank(method="first").to_numpy()

        self._left = left = figure.add_axes((0.11, 0.135, 0.505, 0.71), xscale="log", yscale="log")
        left.set(title="From k = 1 (left) to k = 0 (right)", xlabel="MSE for Catalonia")
        right = figure.add_axes(
            (0.72, 0.135, 0.265, 0.71), yscale="log", xlim=(0, 42), ylim=(0.7, 8000)
        )
        right.set(title="Sample sizes $n_d$", xlabel="Counties, small to large", xticks=[])
        for axes, margin in ((left, -0.14), (right, 0)):
            # Left to place its own words, matplotlib would slow each change of scale.
            axes.set_title(axes.get_title("left"), y=1)
            axes.xaxis.set_label_coords(0.5, -0.1)
            axes.yaxis.set_label_coords(margin, 0.5)
        for axis in (left.xaxis, left.yaxis, right.yaxis):
            axis.set_major_locator(LogLocator(subs=(1,) if axis is right.yaxis else (1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_locator(LogLocator(subs=()))

        names = ["direct", "classic", "alternative"]
        self._curves = {
            name: line(
                left, name, **LOOKS[name].points(4.5, linestyle="-", linewidth=1.4, markevery=5)
            )
            for name in names
        }
        ring = {"marker": "o", "markersize": 10, "markerfacecolor": "none", "markeredgewidth": 1.5}
        self._points = line(left, "points", color=INK, linestyle="none", **ring)
        self._letters = [label(left, letter, ha="center", fontweight="bold") for letter in "ABC"]
        self._sizes = line(
            right, "sizes", color=LOOKS["direct"].colour, linewidth=2.2, solid_capstyle="butt"
        )
        key(figure, [LOOKS[name] for name in names], loc="upper left", bbox_to_anchor=(0.07, 1))

    def _settings(self) -> Settings:
        # A typed value can fall between the sliders' steps, where the search would never look.
        at = super()._settings()
        at.k, at.total = round(at.k * 20) / 20, round(at.total / STEPS) * STEPS
        return at

    def _compute(self, at: Settings) -> Numbers:
        if at.seed != self._drawn_with:
            # A population keeps its units, so after the largest sample no slider waits for more.
            largest = self.controls["total"].max
            sk.frontier(
                self._country,
                total=largest,
                k=(0, 1),
                replace=True,
                replications=REPLICATIONS,
                rng=at.seed,
            )
            self._drawn_with = at.seed
        frontier = sk.frontier(
            self._country,
            total=at.total,
            summary=at.summary,
            replace=True,
            replications=REPLICATIONS,
            rng=at.seed,
        )
        n = sk.allocate(self._country.to_frame()["size"], total=at.total, k=at.k, replace=True)
        return Numbers(frontier, frontier.points(at.k, estimator=at.composite), n)

    def _smallest_sample(self, at: Settings, national_mse: float, area_mse: float) -> sk.Plan:
        """Only the sentence needs this search, so the picture does not wait for it."""
        return sk.smallest_sample(
            self._country,
            national_mse=national_mse,
            area_mse=area_mse,
            estimator=partial(COMPOSITES[at.composite], safeguards=False),  # as in the frontier
            summary=at.summary,
            step=at.total // STEPS,
            most=at.total,
            replace=True,
            replications=REPLICATIONS,
            rng=at.seed,
        )

    def _draw(self, at: Settings, result: Numbers) -> None:
        scale = 2.0 ** np.round(np.log2(8200 / at.total))
        low, high = scale * np.array(RANGES[at.summary]) * (1 if scale < 2 else 0.7, 1)
        self._left.set(xlim=scale * np.array(NATIONAL_RANGE), ylim=(low, high))
        self._left.yaxis.label.set_text(f"{at.summary.capitalize()} MSE of the counties")
        for name, curve in self._curves.items():
            curve.set_data(result.frontier.national_mse, result.frontier.area_mse[name])
        x, y = result.points["national_mse"].to_numpy(), result.points["area_mse"].to_numpy()
        self._points.set_data(x, y)
        margin = (high / low) ** 0.1  # keeps a letter in sight
        self._place_letters(x, y.clip(low * margin, high / margin))
        self._sizes.set_data(*segments((self._rank, 0.7), (self._rank, result.n.to_numpy())))

    def _place_letters(self, x: np.ndarray, y: np.ndarray) -> None:
        """Put each letter beside its point: A and B on their outer sides, if there is room."""
        scale, outward = self._left.transData, 1 if y[1] <= y[0] else -1
        taken = [*self._curves.values(), self._points]
        for letter, point, up in zip(
            self._letters, np.transpose([x, y]), (outward, -outward, -1), strict=True
        ):
            letter.set_visible(bool(np.isfinite(point).all()))
            if letter.get_visible():
                around = scale.transform(point) + BESIDE * (1, up)
                place = clearest(letter, scale.inverted().transform(around), taken)
                letter.set_position(place)
                taken.append(Line2D(place[:1], place[1:]))

    def _describe(self, at: Settings, result: Numbers) -> str:
        (_, national, direct), (_, _, composite), (k, better, _) = result.points.to_numpy()
        start = (
            f"A: direct estimates give an MSE of {figures(national)} for Catalonia and a "
            f"{at.summary} of {figures(direct)} for the counties. B: the {at.composite} composite "
            f"makes that {figures(composite)}"
        )
        if composite >= direct:
            return f"{start}, which is no gain. So there is no point C, and no sample to save."
        saving = " No smaller sample matches A on both counts."
        if (plan := self._smallest_sample(at, national, direct)).total < at.total:
            saving = (
                f" Or match A with n = {plan.total:,} and k = {plan.k:.2f}, saving "
                f"{1 - plan.total / at.total:.0%}."
            )
        if k - at.k < 0.005:
            return f"{start}. That leaves no room to raise k, so C is B.{saving}"
        return f"{start}. C: or go to k = {k:.2f}, for {figures(better)} in Catalonia.{saving}"

    def _write_code(self, at: Settings) -> str:
        return f"""
            from functools import partial

            import saekit as sk

            counties = sk.datasets.catalonia_enterprises().set_index("area")
            size = counties["size"]
            catalonia = sk.SkewedPopulation(counties["mean"], counties["variance"], size=size)
            n = sk.allocate(size, total={at.total}, k={at.k}, replace=True)

            options = dict(replace=True, replications={REPLICATIONS}, rng={at.seed})
            options["summary"] = "{at.summary}"
            frontier = sk.frontier(catalonia, total={at.total}, **options)
            points = frontier.points({at.k}, estimator="{at.composite}")
            print(points)

            a, b = points.loc["A"], points.loc["B"]
            if b.area_mse < a.area_mse:
                plan = sk.smallest_sample(
                    catalonia,
                    national_mse=a.national_mse,
                    area_mse=a.area_mse,
                    estimator=partial(sk.{at.composite}_composite, safeguards=False),
                    step={at.total // STEPS},
                    most={at.total},
                    **options,
                )
                print(plan)
        """
