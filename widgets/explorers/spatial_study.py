"""Lesson 7's explorer."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np
from matplotlib.colors import LogNorm, Normalize

import saekit as sk

from ..controls import count_slider, slider, switch
from ..explorer import Explorer, Settings
from ..maps import GAIN_AND_LOSS, VALUES, border, fill_areas
from ..marks import line, retitle
from ..picture import NotebookFigure, moving
from ..style import HARM

REPLICATIONS = 300
OUTLIER, OUTLIER_MEAN = "Pla de l'Estany", 2.18
MEAN, BETWEEN_VARIANCE = 2.76, 0.017  # about those of the other counties
RIVALS = {name: name for name in ("direct", "no map")}


class SpatialStudy(Explorer[sk.Study]):
    """Survey a simulated Catalonia many times, and see where borrowing from neighbours wins."""

    presets: ClassVar = {
        "No similarity": {"similarity": 0, "rival": "no map"},
        "Strong similarity": {"similarity": 0.8, "rival": "no map"},
        "Outlier": {"outlier": True},
        "Large survey": {"one_in": 20},
    }
    _height = 4.5
    _is_random = True
    _keeps_up = False

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "similarity": slider("Similarity of neighbours γ₁/σ₀²", 0.5, 0, 0.8, 0.05),
            "one_in": count_slider("Sampling fraction: one in", 200, 20, 600, 20),
            "outlier": switch("Pla de l'Estany is", {"ordinary": False, "an outlier": True}),
            "rival": switch("Compare the rings with", RIVALS),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._counties = sk.datasets.catalonia_counties()
        self._size = sk.datasets.catalonia_households(rng=0)["size"]
        self._outlier = list(self._size.index).index(OUTLIER)
        titles = {
            "truth": "Truth (simulated)",
            "direct": "Direct, in one survey",
            "rings": "Rings, in the same survey",
            "ratio": "",
        }
        corners = [(0.13, 0.51), (0.5, 0.51), (0.13, 0.01), (0.5, 0.01)]
        means, ratios = Normalize(2.3, 3.2), LogNorm(0.25, 4)
        self._maps, self._marks = {}, []
        for (name, title), corner in zip(titles.items(), corners, strict=True):
            axes = figure.add_axes((*corner, 0.33, 0.43), title=title)
            cmap, norm = (GAIN_AND_LOSS, ratios) if name == "ratio" else (VALUES, means)
            self._maps[name] = moving(
                fill_areas(axes, self._counties, cmap=cmap, norm=norm, gid=name)
            )
            self._marks.append(line(axes, color=HARM, linewidth=1.5))
            self._marks[-1].set_data(border(self._counties, self._outlier))
        self._contest = axes

        bar = figure.colorbar(
            self._maps["truth"], figure.add_axes((0.085, 0.2, 0.018, 0.6)), extend="both"
        )
        bar.ax.yaxis.set(ticks_position="left", label_position="left")
        bar.set_label("Persons per household")
        bar = figure.colorbar(
            self._maps["ratio"], figure.add_axes((0.84, 0.05, 0.018, 0.36)), extend="both"
        )
        bar.set_ticks([0.25, 0.5, 1, 2, 4], labels=["¼", "½ better", "1", "2 worse", "4"])
        bar.minorticks_off()

    def _compute(self, at: Settings) -> sk.Study:
        truth = sk.random_country(
            self._counties,
            between_variance=BETWEEN_VARIANCE,
            similarity=at.similarity,
            mean=MEAN,
            rng=at.seed,
        )
        if at.outlier:
            truth[self._outlier] = OUTLIER_MEAN
        country = sk.NormalPopulation(truth, 1.9, size=self._size)
        estimators: dict[str, Callable[..., Any]] = {
            "direct": sk.direct_only,
            "no map": partial(sk.ring_composite, geography=None, rings=1),
            "rings": partial(sk.ring_composite, geography=self._counties, rings=2),
        }
        n = country.sample_sizes(1 / at.one_in)
        return sk.simulate(
            country, n, estimators=estimators, replications=REPLICATIONS, rng=at.seed
        )

    def _draw(self, at: Settings, result: sk.Study) -> None:
        rmse = result.rmse
        self._maps["truth"].set_array(result.truth)
        for name in ("direct", "rings"):
            self._maps[name].set_array(result.estimates[name][0])
        self._maps["ratio"].set_array(np.asarray(rmse["rings"] / rmse[at.rival]))
        retitle(self._contest, f"Root-MSE: rings ÷ {at.rival}", "")
        for mark in self._marks:
            mark.set_visible(at.outlier)

    def _describe(self, at: Settings, result: sk.Study) -> str:
        comparison, rmse = sk.compare(result), result.rmse
        ratio, wins = comparison.ratio.loc["rings"], comparison.wins.loc["rings"]
        worst = rmse["rings"] / rmse[at.rival]
        return (
            f"Over {REPLICATIONS} surveys, rings (H = 2) give {ratio['direct']:.2f} of the direct "
            f"root-MSE, and win in {wins['direct']} of 41 counties. Against no map (H = 1) they "
            f"give {ratio['no map']:.2f}, with {wins['no map']} wins. The worst "
            f"ratio in the fourth map is {worst.max():.2f}, in {worst.idxmax()}."
        )

    def _write_code(self, at: Settings) -> str:
        outlier = f"truth[counties.names.index({OUTLIER!r})] = {OUTLIER_MEAN}" if at.outlier else ""
        return f"""
            from functools import partial

            import saekit as sk

            counties = sk.datasets.catalonia_counties()
            size = sk.datasets.catalonia_households(rng=0)["size"]
            usual = dict(mean={MEAN}, between_variance={BETWEEN_VARIANCE})
            truth = sk.random_country(counties, **usual, similarity={at.similarity}, rng={at.seed})
            {outlier}
            country = sk.NormalPopulation(truth, 1.9, size=size)
            estimators = {{
                "direct": sk.direct_only,
                "no map": partial(sk.ring_composite, geography=None, rings=1),
                "rings": partial(sk.ring_composite, geography=counties, rings=2),
            }}
            n = country.sample_sizes(1 / {at.one_in})
            draws = dict(replications={REPLICATIONS}, rng={at.seed})
            study = sk.simulate(country, n, estimators=estimators, **draws)
            print(sk.compare(study))
        """
