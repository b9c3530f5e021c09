"""Lesson 7's explorer."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np
from matplotlib.colors import LogNorm, Normalize

import saekit as sk

from ..controls import count_slider, menu, slider, switch
from ..explorer import Explorer, Settings, Stage
from ..maps import GAIN_AND_LOSS, VALUES, border
from ..marks import label, line, retitle
from ..moving_map import moving_map
from ..picture import NotebookFigure
from ..style import HARM, INK
from ..touch import Outlines, Touch

REPLICATIONS = 300
OUTLIER, OUTLIER_MEAN = "Pla de l'Estany", 2.18
MEAN, BETWEEN_VARIANCE = 2.76, 0.017  # about those of the other counties
RIVALS = {name: name for name in ("direct", "no map")}
TITLES = {
    "truth": "Truth (simulated)",
    "direct": "Direct, in one survey",
    "rings": "Rings, in that survey",
    "ratio": "",
}
# For each stage, the boxes of its maps, and then that of their colour bar.
LAYOUTS = {
    "truth": ([(0.2, 0.02, 0.65, 0.9)], (0.15, 0.2, 0.018, 0.6)),
    "survey": ([(0.125 + 0.29 * i, 0.1, 0.285, 0.8) for i in range(3)], (0.085, 0.2, 0.014, 0.6)),
    "contest": (
        [(x, y, 0.3, 0.43) for y in (0.51, 0.01) for x in (0.12, 0.49)],
        (0.085, 0.2, 0.018, 0.6),
    ),
}


class SpatialStudy(Explorer[sk.Study]):
    """Survey a simulated Catalonia many times, and see where borrowing from neighbours wins."""

    presets: ClassVar = {
        "No similarity": {"similarity": 0, "rival": "no map"},
        "Strong similarity": {"similarity": 0.8, "rival": "no map"},
        "Outlier": {"outlier": True},
        "Large survey": {"one_in": 20},
    }
    _stages: ClassVar = {
        "truth": Stage("", ("similarity", "county")),
        "survey": Stage("Survey it once", ("one_in",)),
        "contest": Stage(f"Survey it {REPLICATIONS} times", ("outlier", "rival")),
    }
    _height = 4.3
    _is_random = True
    _first_seed = 18  # of the first forty countries, that with the median gain from the rings
    _keeps_up = False
    _last: tuple[object, sk.Study] | None = None

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        names = {name: name for name in sk.datasets.catalonia_counties().names or ()}
        return {
            "similarity": slider("Similarity of neighbours γ₁/σ₀²", 0.5, 0, 0.8, 0.05),
            "one_in": count_slider("Sampling fraction: one in", 200, 20, 600, 20),
            "outlier": switch("Pla de l'Estany is", {"ordinary": False, "an outlier": True}),
            "rival": switch("Compare the rings with", RIVALS),
            "county": menu("County", names, "Urgell"),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._counties = sk.datasets.catalonia_counties()
        self._size = sk.datasets.catalonia_households(rng=0)["size"]
        self._outlier = list(self._size.index).index(OUTLIER)
        means, ratios = Normalize(2.3, 3.2), LogNorm(0.25, 4)
        self._axes, self._maps, self._values = {}, {}, {}
        self._marks, self._chosen = [], []
        for (name, title), box in zip(TITLES.items(), LAYOUTS["contest"][0], strict=True):
            self._axes[name] = axes = figure.add_axes(box, title=title)
            cmap, norm = (GAIN_AND_LOSS, ratios) if name == "ratio" else (VALUES, means)
            self._maps[name] = moving_map(axes, self._counties, cmap=cmap, norm=norm, gid=name)
            self._chosen += [
                line(axes, color=c, linewidth=w) for c, w in (("white", 1.8), (INK, 0.8))
            ]
            self._marks.append(line(axes, color=HARM, linewidth=1))
            self._marks[-1].set_data(border(self._counties, self._outlier))
            self._values[name] = label(axes, gid=f"{name} value", transform=axes.transAxes)

        bar = figure.colorbar(
            self._maps["truth"], figure.add_axes(LAYOUTS["contest"][1]), extend="both"
        )
        bar.ax.yaxis.set(ticks_position="left", label_position="left")
        bar.set_label("Persons per household", labelpad=2)
        self._scale = bar.ax
        bar = figure.colorbar(
            self._maps["ratio"], figure.add_axes((0.87, 0.05, 0.018, 0.36)), extend="both"
        )
        bar.set_ticks([0.25, 0.5, 1, 2, 4], labels=["¼", "½ better", "1", "2 worse", "4"])
        bar.minorticks_off()
        self._ratio_scale = bar.ax

    def _arrange(self, at: Settings) -> None:
        boxes, scale = LAYOUTS[at.shown[-1]]
        for place, axes in enumerate(self._axes.values()):
            axes.set_visible(place < len(boxes))
        for axes, box in zip(self._axes.values(), boxes, strict=False):
            axes.set_position(box)
        for value in self._values.values():  # in the sea, or below maps that stand close
            value.set_position((0, -0.1) if at.shown[-1] == "survey" else (0.27, 0.06))
        self._scale.set_position(scale)
        self._ratio_scale.set_visible("contest" in at.shown)

    def _compute(self, at: Settings) -> sk.Study:
        # Choosing a county or a rival only looks at the same surveys in another way.
        asked = at.similarity, at.one_in, at.outlier, at.seed
        if self._last is None or self._last[0] != asked:
            self._last = asked, self._simulate(at)
        return self._last[1]

    def _simulate(self, at: Settings) -> sk.Study:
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
            country,
            n,
            estimators=estimators,
            replications=REPLICATIONS,
            rng=at.seed,
            progress=False,
        )

    def _mapped(self, at: Settings, result: sk.Study) -> dict[str, np.ndarray]:
        """The values on each map that is on show."""
        values = {"truth": result.truth}
        if "survey" in at.shown:
            values |= {name: result.estimates[name][0] for name in ("direct", "rings")}
        if "contest" in at.shown:
            rmse = result.rmse
            values["ratio"] = rmse["rings"].to_numpy() / rmse[at.rival].to_numpy()
        return values

    def _draw(self, at: Settings, result: sk.Study) -> None:
        place = (self._counties.names or ()).index(at.county)
        for name, values in self._mapped(at, result).items():
            self._maps[name].set_array(values)
            self._values[name].set_text(f"{at.county}: {values[place]:.2f}")
        retitle(self._axes["ratio"], f"Root-MSE: rings ÷ {at.rival}", "")
        for outline in self._chosen:
            outline.set_data(border(self._counties, place))
        for mark in self._marks:
            mark.set_visible(at.outlier and at.county != OUTLIER)  # two outlines would hide it

    def _touches(self, at: Settings, result: sk.Study) -> list[Touch]:
        names, mapped = self._counties.names or (), self._mapped(at, result)
        words = {"ratio": f"Root-MSE, rings ÷ {at.rival}"}
        lines = [
            [f"{words.get(kind, kind.capitalize())}: {value:.2f}" for value in values]
            for kind, values in mapped.items()
        ]
        texts = ["\n".join(parts) for parts in zip(names, *lines, strict=True)]
        return [Outlines(self._axes[m], self._counties, texts, ("county", names)) for m in mapped]

    def _describe(self, at: Settings, result: sk.Study) -> str:
        place = (self._counties.names or ()).index(at.county)
        here = {kind: values[place] for kind, values in self._mapped(at, result).items()}
        if "survey" not in at.shown:
            return (
                f"In this simulated country, households average from {result.truth.min():.2f} to "
                f"{result.truth.max():.2f} persons, by county. {at.county} has {here['truth']:.2f}."
            )
        if "contest" not in at.shown:
            return (
                f"The truth in {at.county} is {here['truth']:.2f}. In this survey its direct "
                f"estimate is {here['direct']:.2f}, and the rings make that {here['rings']:.2f}."
            )
        comparison, rmse = sk.compare(result), result.rmse
        ratio, wins = comparison.ratio.loc["rings"], comparison.wins.loc["rings"]
        worst = rmse["rings"] / rmse[at.rival]
        return (
            f"Over {REPLICATIONS} surveys, rings (H = 2) give {ratio['direct']:.2f} of the direct "
            f"root-MSE, and win in {wins['direct']} of 41 counties. Against no map (H = 1) they "
            f"give {ratio['no map']:.2f}, with {wins['no map']} wins. In the fourth map "
            f"{at.county} has {here['ratio']:.2f}, and the worst ratio is {worst.max():.2f}, in "
            f"{worst.idxmax()}."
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
            print(study.rmse.loc[{at.county!r}])
        """
