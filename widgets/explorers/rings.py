"""Lesson 6's explorer."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np
from contourpy import contour_generator
from matplotlib.patches import Patch

import saekit as sk

from ..controls import menu, slider, switch
from ..explorer import Explorer, Settings, Stage
from ..marks import label, line, retitle, shape, spread_out
from ..picture import NotebookFigure
from ..style import INK, LOOKS, Style
from ..touch import Drag, Outlines, Touch
from ..words import change, figures
from .rings_map import LENDERS_NAMED, RING_COLOURS, LenderMap, counties, ring_numbers

SIMILARITIES = np.linspace(0, 0.7, 8)
GRID = np.linspace(0, 1, 33)
# Bands of MSE, as multiples of the MSE at the chosen weights.
LEVELS = {1.25: "#b9a9e0", 2: "#d9d0f0", 4: "#f0ecf9"}
TINTS = {"own": "#c3c8cf", "ring 1": "#8f76c9", "ring 2": "#7cc7cf", "the rest": "#c4def2"}


@dataclass(frozen=True)
class Numbers:
    named: tuple[int, ...]  # the county's place, and then its chief lenders'
    shares: np.ndarray
    weights: dict[str, float]
    mse: float
    similarities: np.ndarray
    by_similarity: np.ndarray  # a column of weights for each ring
    surface: np.ndarray  # MSE over (b2, b1), or over b1 alone if there is one ring


@cache
def _sizes() -> np.ndarray:
    return sk.datasets.catalonia_households(rng=0)["size"].to_numpy()


def _fit(place: int, v_d: float, between: float, rings: int, similarity: Any) -> sk.RingEstimates:
    variance = 1.9 / (_sizes() / 200)
    variance[place] = v_d
    # With the parameters known, the weights do not depend on the estimates themselves.
    anything = np.zeros((*np.shape(similarity), len(variance)))
    direct = sk.DirectEstimates(anything, variance, size=_sizes())
    covariances = between * np.asarray(similarity)[..., None] ** np.arange(1, rings)
    known: Style = {"between_variance": between, "ring_covariances": covariances}
    return sk.ring_composite(direct, counties(), rings=rings, **known)


@cache
def _shares_within_rings(place: int, rings: int) -> np.ndarray:
    """Each county's part of its ring's weight, which no slider changes."""
    fit = _fit(place, 1, 1, rings, 0)
    weights = fit.ring_weights[place, ring_numbers(place, rings)]
    return np.asarray(fit.shares_in(place) / weights)


class Rings(Explorer[Numbers]):
    """Whom one Catalan county borrows from, ring by ring, as its neighbours grow more alike."""

    presets: ClassVar = {
        "No similarity": {"similarity": 0},
        "Three rings": {"rings": 3},
        "One neighbour": {"county": "Montsià"},
        "Beside Barcelona": {"county": "Maresme", "variance": 0.02},
    }
    _stages: ClassVar = {
        "map": Stage("", ("county", "similarity")),
        "weights": Stage("Show each ring's weight", ("variance", "between_variance", "rings")),
        "error": Stage("Show the MSE of other weights"),
    }
    _height = 4.3

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        names = {name: name for name in counties().names or ()}
        return {
            "county": menu("County", names, "Urgell"),
            "similarity": slider("Similarity of neighbours γ₁/σ₀²", 0.45, 0, 0.7, 0.05),
            "variance": slider("Own sampling variance v_d", 0.04, 0.01, 0.3, 0.01),
            "between_variance": slider(
                "Between-area variance σ₀²", 0.025, 0.005, 0.1, 0.005, ".3f"
            ),
            "rings": switch("Number of rings H", {"1": 1, "2": 2, "3": 3}, 2),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._names = counties().names or ()
        self._map = LenderMap(figure)

        self._stack = axes = figure.add_axes((0.6, 0.57, 0.235, 0.365), xlim=(0, 0.7), ylim=(0, 1))
        axes.set(title="Weight on each ring", xlabel="Similarity γ₁/σ₀²", yticks=[0, 0.5, 1])
        axes.yaxis.set_major_formatter("{x:.0%}")
        axes.xaxis.labelpad = 1
        self._now = line(axes, color=INK, linewidth=1.6)
        self._layers = {
            name: (shape(axes, name, color=TINTS[name]), label(axes, color=colour))
            for name, colour in RING_COLOURS.items()
        }

        self._surface = axes = figure.add_axes((0.6, 0.11, 0.235, 0.27), xlim=(0, 1), ylim=(0, 1))
        axes.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1], ylabel=" ")
        axes.xaxis.labelpad = axes.yaxis.labelpad = 1
        self._bands = [shape(axes, f"within {k:g}", color=c, zorder=-k) for k, c in LEVELS.items()]
        swatches = [Patch(color=c, label=f"≤ {k:g} ×") for k, c in LEVELS.items()]
        self._key = axes.legend(
            handles=swatches,
            title="MSE, against\nthat at ✚",
            title_fontsize=10,
            loc="center left",
            bbox_to_anchor=(1, 0.45),
            handlelength=1,
            labelspacing=0.3,
            borderaxespad=0.1,
        )
        self._curve = line(axes, "mse", color=INK)
        self._point = line(axes, "weights", **LOOKS["rings"].points(9, clip_on=False))

    def _arrange(self, at: Settings) -> None:
        self._map.move_to(0.005 if "weights" in at.shown else 0.235)
        self._stack.set_visible("weights" in at.shown)
        self._surface.set_visible("error" in at.shown)
        bottom = 0.57 if "error" in at.shown else 0.11
        self._stack.set_position((0.6, bottom, 0.235, 0.935 - bottom))

    def _compute(self, at: Settings) -> Numbers:
        # One call gives the weights at the chosen similarity, and at a few others on either side.
        place, row = self._names.index(at.county), np.searchsorted(SIMILARITIES, at.similarity)
        similarities = np.insert(SIMILARITIES, row, at.similarity)
        fits = _fit(place, at.variance, at.between_variance, at.rings, similarities)
        parts = ("estimate", "ring_variances", "bias_products")
        chosen = replace(fits, **{part: getattr(fits, part)[row] for part in parts})

        weights = fits.ring_weights[row, place]
        shares = weights[ring_numbers(place, at.rings)] * _shares_within_rings(place, at.rings)
        lenders = [other for other in np.argsort(-shares).tolist() if other != place]
        trial = np.tile(weights[1:], (GRID.size, GRID.size, 1))
        trial[..., 0] = GRID
        trial[..., 1:2] = GRID[:, None, None]
        return Numbers(
            (place, *lenders[:LENDERS_NAMED]),
            shares,
            dict(zip([*list(TINTS)[: at.rings], "the rest"], weights, strict=True)),
            fits.mse[row, place],
            similarities,
            fits.ring_weights[:, place],
            chosen.mse_at(place, trial if at.rings > 1 else trial[0]),
        )

    def _draw(self, at: Settings, result: Numbers) -> None:
        self._map.show(result.named, result.shares, at.rings)
        self._draw_stack(at, result)
        for part in (*self._bands, self._key):
            part.set_visible(at.rings > 1)
        self._curve.set_visible(at.rings == 1)
        (self._draw_surface if at.rings > 1 else self._draw_curve)(at, result)

    def _draw_stack(self, at: Settings, result: Numbers) -> None:
        self._now.set_data([at.similarity] * 2, [0, 1])
        tops = result.by_similarity.cumsum(axis=1).T
        bottoms = tops - result.by_similarity.T
        heights = spread_out((tops + bottoms)[:, -1] / 2, 0.13, 0.05, 0.95)
        x = np.append(result.similarities, result.similarities[::-1])
        for name, parts in self._layers.items():
            for part in parts:
                part.set_visible(name in result.weights)
        for ring, (name, weight) in enumerate(result.weights.items()):
            layer, text = self._layers[name]
            layer.set_xy(np.column_stack([x, np.append(tops[ring], bottoms[ring, ::-1])]))
            text.set_text(f"{name}: {weight:.0%}")
            text.set_position((0.72, heights[ring]))

    def _draw_surface(self, at: Settings, result: Numbers) -> None:
        names, (_, b1, b2, *_) = list(result.weights), result.weights.values()
        title = "MSE with other weights" if at.rings == 2 else "MSE, with $b_3$ held fixed"
        retitle(self._surface, title, "$b_1$, on ring 1", f"$b_2$, on {names[2]}")
        tracer = contour_generator(GRID, GRID, result.surface / result.mse)
        for band, level in zip(self._bands, LEVELS, strict=True):
            pieces: Any = tracer.filled(-1, level)[0]
            band.set_xy(max(pieces, key=len, default=np.zeros((3, 2))))
        self._point.set_data([b1], [b2])

    def _draw_curve(self, at: Settings, result: Numbers) -> None:
        retitle(self._surface, "MSE, relative to direct", "$b_1$, on the rest", "")
        self._curve.set_data(GRID, result.surface / at.variance)
        self._point.set_data([result.weights["the rest"]], [result.mse / at.variance])

    def _touches(self, at: Settings, result: Numbers) -> list[Touch]:
        titles = ["The chosen county", *(f"In {name}" for name in list(result.weights)[1:])]
        rings = ring_numbers(result.named[0], at.rings).tolist()
        texts = [
            f"{name}\n{titles[ring]}\n{share:.1%} of {at.county}'s estimate"
            for name, ring, share in zip(self._names, rings, result.shares.tolist(), strict=True)
        ]
        touches: list[Touch] = [
            Outlines(self._map.axes, counties(), texts, ("county", self._names))
        ]
        if "weights" in at.shown:
            touches.append(Drag(self._stack, "similarity", x=at.similarity, anywhere=True))
        return touches

    def _describe(self, at: Settings, result: Numbers) -> str:
        place, largest, *_ = result.named
        counts = np.bincount(ring_numbers(place, at.rings))
        _, *parts = (
            f"{weight:.0%} from {name} ({count} count{'y' if count == 1 else 'ies'})"
            for (name, weight), count in zip(result.weights.items(), counts, strict=True)
        )
        taken = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
        return (
            f"{at.county} keeps {result.weights['own']:.0%} of its own estimate, and takes "
            f"{taken}. The largest lender is {self._names[largest]}, with "
            f"{result.shares[largest]:.0%}. If {at.county} is typical, its MSE "
            f"{change(result.mse, at.variance)}, to {figures(result.mse, 2)}."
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
