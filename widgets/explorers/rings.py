"""Lesson 6's explorer."""

from dataclasses import dataclass
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np
from contourpy import contour_generator
from matplotlib.colors import PowerNorm
from matplotlib.patches import Patch

import saekit as sk

from ..controls import menu, slider, switch
from ..explorer import Explorer, Settings
from ..maps import SHARES, border, centres, fill_areas
from ..marks import label, line, retitle, shape, spread_out
from ..picture import NotebookFigure, moving
from ..style import INK, LOOKS, Style
from ..touch import Outlines, Touch
from ..words import change, figures

SIMILARITIES = np.linspace(0, 0.7, 15)
GRID = np.linspace(0, 1, 41)
# Bands of MSE, as multiples of the MSE at the chosen weights.
LEVELS = {1.25: "#b9a9e0", 2: "#d9d0f0", 4: "#f0ecf9"}
RING_STYLES: dict[str, Style] = {
    "own": {"color": LOOKS["direct"].colour, "linestyle": ":"},
    "ring 1": {"color": LOOKS["rings"].colour, "linestyle": "-"},
    "ring 2": {"color": "#007c89", "linestyle": "-."},
    "the rest": {"color": LOOKS["composite"].colour, "linestyle": "--"},
}


@dataclass(frozen=True)
class Numbers:
    result: sk.RingEstimates
    place: int
    weights: dict[str, float]
    by_similarity: dict[str, np.ndarray]
    surface: np.ndarray  # MSE over (b2, b1), or over b1 alone if there is one ring


class Rings(Explorer[Numbers]):
    """Whom one Catalan county borrows from, ring by ring, as its neighbours grow more alike."""

    presets: ClassVar = {
        "No similarity": {"similarity": 0},
        "Three rings": {"rings": 3},
        "One neighbour": {"county": "Montsià"},
        "Beside Barcelona": {"county": "Maresme", "variance": 0.02},
    }
    _height = 4.3

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        counties = {name: name for name in sk.datasets.catalonia_counties().names or ()}
        return {
            "county": menu("County", counties, "Urgell"),
            "similarity": slider("Similarity of neighbours γ₁/σ₀²", 0.45, 0, 0.7, 0.05),
            "variance": slider("Own sampling variance v_d", 0.04, 0.01, 0.3, 0.01),
            "between_variance": slider(
                "Between-area variance σ₀²", 0.025, 0.005, 0.1, 0.005, ".3f"
            ),
            "rings": switch("Number of rings H", {"1": 1, "2": 2, "3": 3}, 2),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._counties = sk.datasets.catalonia_counties()
        self._size = sk.datasets.catalonia_households(rng=0)["size"]
        self._centres = centres(self._counties)

        self._map_axes = axes = figure.add_axes((0.005, 0.13, 0.5, 0.8))
        axes.set_title("Whose data make the estimate")
        scale = PowerNorm(0.5, 0, 1)
        self._map = moving(fill_areas(axes, self._counties, cmap=SHARES, norm=scale, gid="shares"))
        self._chosen = line(axes, color=INK, linewidth=2)
        self._numbers = [label(axes, ha="center", fontsize=9) for _ in self._centres]
        bar = figure.colorbar(
            self._map, figure.add_axes((0.19, 0.125, 0.28, 0.025)), orientation="horizontal"
        )
        bar.set_ticks([0, 0.05, 0.25, 0.5, 1], labels=["0", "5", "25", "50", "100"], fontsize=9)
        bar.set_label("County's share, %", labelpad=1)

        axes = figure.add_axes((0.6, 0.645, 0.285, 0.28), xlim=(0, 0.7), ylim=(0, 1))
        axes.set(title="Weight on each ring", xlabel="Similarity γ₁/σ₀²", yticks=[0, 0.5, 1])
        axes.xaxis.labelpad = 1
        self._now = line(axes, color=INK, linewidth=0.8)
        self._curves = {
            name: (line(axes, name, **style), label(axes, name, color=style["color"], fontsize=10))
            for name, style in RING_STYLES.items()
        }

        self._surface = axes = figure.add_axes((0.6, 0.115, 0.255, 0.31), xlim=(0, 1), ylim=(0, 1))
        axes.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1], ylabel=" ")
        axes.xaxis.labelpad = 1
        self._bands = [shape(axes, f"within {k:g}", color=c, zorder=-k) for k, c in LEVELS.items()]
        swatches = [Patch(color=c, label=f"≤ {k:g}") for k, c in LEVELS.items()]
        self._key = axes.legend(
            handles=swatches,
            title="× MSE at ✚",
            title_fontsize=9,
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            fontsize=9,
            handlelength=1,
            borderaxespad=0.1,
        )
        self._curve = line(axes, "mse", color=INK)
        self._point = line(axes, "weights", **LOOKS["rings"].points(9, clip_on=False))

    def _fit(self, at: Settings, similarity: np.ndarray) -> sk.RingEstimates:
        variance = np.where(self._size.index == at.county, at.variance, 1.9 / (self._size / 200))
        # With the parameters known, the weights do not depend on the estimates themselves.
        anything = np.zeros((*similarity.shape, len(variance)))
        direct = sk.DirectEstimates(
            anything, variance, size=self._size.to_numpy(), names=self._counties.names
        )
        covariances = at.between_variance * similarity[..., None] ** np.arange(1, at.rings)
        known: Style = {"between_variance": at.between_variance, "ring_covariances": covariances}
        return sk.ring_composite(direct, self._counties, rings=at.rings, **known)

    def _compute(self, at: Settings) -> Numbers:
        place = list(self._size.index).index(at.county)
        result = self._fit(at, np.array(at.similarity))
        names = [*list(RING_STYLES)[: at.rings], "the rest"]
        weights = result.ring_weights[place]
        trial = np.tile(weights[1:], (GRID.size, GRID.size, 1))
        trial[..., 0] = GRID
        trial[..., 1:2] = GRID[:, None, None]
        return Numbers(
            result,
            place,
            dict(zip(names, weights, strict=True)),
            dict(zip(names, self._fit(at, SIMILARITIES).ring_weights[:, place].T, strict=True)),
            result.mse_at(at.county, trial if at.rings > 1 else trial[0]),
        )

    def _draw(self, at: Settings, result: Numbers) -> None:
        shares = result.result.shares_in(at.county).to_numpy()
        self._map.set_array(shares)
        self._chosen.set_data(border(self._counties, result.place))
        rings = self._counties.rings_around(at.county, rings=at.rings).to_numpy()
        for text, centre, ring, share in zip(
            self._numbers, self._centres, rings, shares, strict=True
        ):
            text.set_visible(bool(0 < ring < at.rings))
            if text.get_visible():
                text.set(text=str(ring), position=centre, color="white" if share > 0.45 else INK)

        self._now.set_data([at.similarity] * 2, [0, 1])
        ends = spread_out([curve[-1] for curve in result.by_similarity.values()], 0.14, 0.04, 1)
        heights = dict(zip(result.by_similarity, ends, strict=True))
        for name, (curve, text) in self._curves.items():
            curve.set_visible(name in heights)
            text.set_visible(name in heights)
            if name in heights:
                curve.set_data(SIMILARITIES, result.by_similarity[name])
                text.set_position((0.72, heights[name]))
        for part in (*self._bands, self._key):
            part.set_visible(at.rings > 1)
        self._curve.set_visible(at.rings == 1)
        (self._draw_surface if at.rings > 1 else self._draw_curve)(at, result)

    def _draw_surface(self, at: Settings, result: Numbers) -> None:
        names, (_, b1, b2, *_) = list(result.weights), result.weights.values()
        title = "MSE with other weights" if at.rings == 2 else "MSE, with $b_3$ held fixed"
        retitle(self._surface, title, "$b_1$, on ring 1", f"$b_2$, on {names[2]}")
        tracer = contour_generator(GRID, GRID, result.surface / result.result.mse[result.place])
        for band, level in zip(self._bands, LEVELS, strict=True):
            pieces: Any = tracer.filled(-1, level)[0]
            band.set_xy(max(pieces, key=len, default=np.zeros((3, 2))))
        self._point.set_data([b1], [b2])

    def _draw_curve(self, at: Settings, result: Numbers) -> None:
        retitle(self._surface, "MSE, relative to direct", "$b_1$, on the rest", "")
        self._curve.set_data(GRID, result.surface / at.variance)
        self._point.set_data(
            [result.weights["the rest"]], [result.result.mse[result.place] / at.variance]
        )

    def _touches(self, at: Settings, result: Numbers) -> list[Touch]:
        shares = result.result.shares_in(at.county)
        texts = [f"{name}\n{share:.1%} of {at.county}'s estimate" for name, share in shares.items()]
        return [Outlines(self._map_axes, self._counties, texts, ("county", list(shares.index)))]

    def _describe(self, at: Settings, result: Numbers) -> str:
        rings = self._counties.rings_around(at.county, rings=at.rings).to_numpy()
        own, *borrowed = result.weights.values()
        parts = []
        for ring, (name, weight) in enumerate(
            zip(list(result.weights)[1:], borrowed, strict=True), 1
        ):
            count = np.sum(rings == ring)
            parts.append(f"{weight:.0%} from {name} ({count} count{'y' if count == 1 else 'ies'})")
        taken = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
        mse = result.result.mse[result.place]
        largest = result.result.shares_in(at.county).drop(at.county).nlargest(1)
        return (
            f"{at.county} keeps {own:.0%} of its own estimate, and takes {taken}. "
            f"The largest lender is {largest.index[0]}, with {largest.iloc[0]:.0%}. "
            f"If {at.county} is typical, its MSE {change(mse, at.variance)}, to {figures(mse, 2)}."
        )

    def _write_code(self, at: Settings) -> str:
        covariances = [
            round(at.between_variance * at.similarity**h, 12) for h in range(1, at.rings)
        ]
        return f"""
            import saekit as sk

            county = {at.county!r}
            size = sk.datasets.catalonia_households(rng=0)["size"]
            variance = 1.9 / (size / 200)  # a survey of one household in 200
            variance[county] = {at.variance}
            direct = sk.DirectEstimates(0 * size, variance, size=size)  # any estimates will do

            result = sk.ring_composite(
                direct,
                sk.datasets.catalonia_counties(),
                rings={at.rings},
                between_variance={at.between_variance},
                ring_covariances={covariances},
            )
            print(result.weights_by_ring().loc[county])
            print(result.shares_in(county).nlargest(6))
        """
