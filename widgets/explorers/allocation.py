"""Lesson 12's explorer."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import ipywidgets as widgets
import pandas as pd

import saekit as sk

from ..controls import count_slider, slider, switch
from ..explorer import Explorer, Settings, Stage
from ..panel import set_shown
from ..picture import NotebookFigure
from ..touch import Marks
from ..words import figures
from .allocation_plots import RANGES, Frontiers, SampleSizes

REPLICATIONS = 200
STEPS = 50  # the smaller sample is found to the nearest fiftieth of the one chosen
COMPOSITES = {"alternative": sk.alternative_composite, "classic": sk.classic_composite}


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
    _stages: ClassVar = {
        "sizes": Stage("", ("k",)),
        "frontier": Stage("Show the MSEs", ("total", "summary")),
        "composites": Stage("Add the composites", ("composite",)),
    }
    _height = 3.8
    _is_random = True
    _first_seed = 20  # of the first forty draws, that with the median gain from the composite
    _keeps_up = False

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "k": slider("Proportional fraction k", 0.35, 0, 1, 0.01),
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
        self._frontier_for: object = None
        self._size = counties["size"]
        self._frontiers, self._sizes = Frontiers(figure), SampleSizes(figure, self._size)

    def _arrange(self, at: Settings) -> None:
        composites = "composites" in at.shown
        self._sizes.arrange(alone="frontier" not in at.shown)
        self._frontiers.axes.set_visible("frontier" in at.shown)
        self._frontiers.arrange(composites=composites)
        # Until the composites come, nothing on show is simulated.
        set_shown(self.buttons["New draw"], composites)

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
        if self._frontier_for != (design := (at.total, at.summary, at.seed)):
            self._frontier = sk.frontier(
                self._country,
                total=at.total,
                summary=at.summary,
                replace=True,
                replications=REPLICATIONS,
                rng=at.seed,
            )
            self._frontier_for = design
        n = sk.allocate(self._size, total=at.total, k=at.k, replace=True)
        return Numbers(self._frontier, self._frontier.points(at.k, estimator=at.composite), n)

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
        self._frontiers.draw(result.frontier, result.points, at.total, at.summary)
        self._sizes.draw(result.n)

    def _touches(self, at: Settings, result: Numbers) -> Iterator[Marks]:
        if "frontier" in at.shown:
            yield self._frontiers.designs(result.frontier, at.summary)
        yield self._sizes.counties(result.n)

    def _describe(self, at: Settings, result: Numbers) -> str:
        if "frontier" not in at.shown:
            large, small, size = str(self._size.idxmax()), str(self._size.idxmin()), self._size
            return (
                f"{large} has {size[large] / size.sum():.0%} of the enterprises, and gets "
                f"{result.n[large]:,} of the {at.total:,} interviews. The smallest county, "
                f"{small}, gets {result.n[small]:,}."
            )
        (_, national, direct), (_, _, composite), (k, better, _) = result.points.to_numpy()
        start = (
            f"A: direct estimates give an MSE of {figures(national)} for Catalonia and a "
            f"{at.summary} of {figures(direct)} for the counties."
        )
        if "composites" not in at.shown:
            return start
        start += f" B: the {at.composite} composite makes that {figures(composite)}"
        if composite >= direct:
            return f"{start}, which is no gain. So there is no point C, and no sample to save."
        saving = " No smaller sample matches A on both counts."
        if (plan := self._smallest_sample(at, national, direct)).total < at.total:
            saving = f" Or match A with a sample that is {1 - plan.total / at.total:.0%} smaller."
        if k - at.k < 0.005:
            return f"{start}. That leaves no room to raise k, so C is B.{saving}"
        return f"{start}. C: or go to k = {k:.2f}, for {figures(better)} in Catalonia.{saving}"

    def _write_code(self, at: Settings) -> str:
        if "frontier" not in at.shown:
            return f"""
                import saekit as sk

                size = sk.datasets.catalonia_enterprises().set_index("area")["size"]
                n = sk.allocate(size, total={at.total}, k={at.k}, replace=True)
                print(n)
            """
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
