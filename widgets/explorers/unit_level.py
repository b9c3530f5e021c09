"""Lesson 11b's explorer."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import ClassVar

import ipywidgets as widgets
import numpy as np
from numpy.typing import NDArray

import saekit as sk

from ..controls import count_slider, menu, switch
from ..explorer import Explorer, Settings, Stage
from ..marks import label, line, spread_out
from ..picture import NotebookFigure
from ..style import INK, LOOKS, MUTED, Look
from ..touch import Drag, Marks, Touch

PIXELS, HECTARES = np.array([130, 480]), (20, 250)
OWN = "#5b3f9e"
MARKS = {
    "sample": Look("sample mean", LOOKS["direct"].colour, "o"),
    "own": Look("own, slid", OWN, "s"),
    "synthetic": LOOKS["synthetic"],
    "composite": LOOKS["composite"],
}


@dataclass(frozen=True)
class County:
    fit: sk.NestedEstimates
    place: int
    points: NDArray[np.float64]  # (2, segments): pixels and hectares
    ours: NDArray[np.bool_]
    pixels: float  # the mean of all its segments

    @property
    def sample(self) -> NDArray[np.float64]:
        return np.asarray(self.points[:, self.ours].mean(axis=1))

    @property
    def heights(self) -> dict[str, float]:
        parts = self.fit.survey_regression, self.fit.synthetic, self.fit.estimate
        return dict(zip(MARKS, [self.sample[1], *(own[self.place] for own in parts)], strict=True))


_iowa = cache(sk.datasets.iowa_corn)


@lru_cache(maxsize=256)
def _county(name: str, pixels: int, lift: int, outlier: bool) -> County:
    segments, counties = _iowa()
    segments, place = segments[outlier | ~segments["outlier"]], [*counties["area"]].index(name)
    ours = (segments["area"] == name).to_numpy()
    segments = segments.assign(y=segments["corn_hectares"] + lift * ours)
    means = counties["corn_pixels"] + pixels * (counties["area"] == name)
    areas = counties.assign(corn_pixels=means)
    sample = sk.Sample(segments, area="area", y="y", weight="weight", x="corn_pixels", areas=areas)
    points = segments[["corn_pixels", "y"]].to_numpy(float).T
    return County(sk.nested_error(sample, safeguards=False), place, points, ours, means[place])


class UnitLevel(Explorer[County]):
    """An Iowa county's sample, slid along the regression of corn on pixels, and mixed with it."""

    presets: ClassVar = {
        "One segment": {"county": "Worth"},
        "Odd sample": {"county": "Humboldt"},
        "Five segments": {"county": "Hardin"},
    }
    _stages: ClassVar = {
        "sample": Stage("", ("county",)),
        "slide": Stage("Add the line", ("pixels",)),
        "mix": Stage("Add the composite", ("lift", "outlier")),
    }
    _height = 4.0

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "county": menu("County", {name: name for name in _iowa()[1]["area"]}, "Humboldt"),
            "pixels": count_slider("Add to the county's mean pixels", 0, -100, 120, 5),
            "lift": count_slider("Add to its sampled hectares", 0, -40, 40, 2),
            "outlier": switch("Hardin's odd segment", {"out": False, "in": True}),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._axes = axes = figure.add_axes((0.095, 0.125, 0.65, 0.8))
        axes.set(xlim=PIXELS, ylim=HECTARES, xlabel="Corn pixels, by satellite")
        axes.set_ylabel("Hectares of corn, by interview")
        self._others = line(axes, "others", color="#b9c0c9", marker="o", markersize=4.5, ls="none")
        self._whole = line(axes, "county's pixels", color=MUTED, linewidth=1.2, linestyle=":")
        self._whole_name = label(axes, "the whole county", color=MUTED, ha="center")
        self._line = line(axes, "line", color=MARKS["synthetic"].colour, linewidth=1.5)
        self._slide = line(axes, "slide", color=OWN, linewidth=1.5, linestyle="--")
        self._ours = line(axes, "ours", color=INK, marker="x", markeredgewidth=1.6, ls="none")
        self._leads = line(axes, color="#d5dae0", linewidth=0.8, clip_on=False, zorder=1)
        self._marks = {gid: line(axes, gid, **look.points(8)) for gid, look in MARKS.items()}
        self._names = {gid: label(axes, color=look.colour) for gid, look in MARKS.items()}

    def _on_show(self, at: Settings) -> list[str]:
        return [*MARKS][: {"sample": 1, "slide": 3, "mix": 4}[at.shown[-1]]]

    def _arrange(self, at: Settings) -> None:
        for gid in MARKS:
            self._marks[gid].set_visible(gid in self._on_show(at))
            self._names[gid].set_visible(gid in self._on_show(at))
        for stroke in (self._line, self._slide):
            stroke.set_visible("slide" in at.shown)

    def _compute(self, at: Settings) -> County:
        return _county(at.county, at.pixels, at.lift, at.outlier)

    def _draw(self, at: Settings, result: County) -> None:
        heights, shown = result.heights, self._on_show(at)
        self._others.set_data(result.points[:, ~result.ours])
        self._ours.set_data(result.points[:, result.ours])
        self._whole.set_data([result.pixels] * 2, HECTARES)
        self._whole_name.set_position((result.pixels, HECTARES[1] + 8))
        self._line.set_data(PIXELS, np.polyval(result.fit.coefficients[::-1], PIXELS))
        self._slide.set_data([result.sample[0], result.pixels], [heights["sample"], heights["own"]])
        rows, leads = spread_out([heights[gid] for gid in shown], 15, *HECTARES), []
        for gid, row in zip(shown, rows, strict=True):
            x, y = result.sample[0] if gid == "sample" else result.pixels, heights[gid]
            self._marks[gid].set_data([x], [y])
            self._names[gid].set(position=(PIXELS[1] + 14, row), text=f"{MARKS[gid].label} {y:.1f}")
            leads += [(x, y), (PIXELS[1], y), (PIXELS[1] + 11, row), (np.nan, np.nan)]
        self._leads.set_data(np.transpose(leads))

    def _touches(self, at: Settings, result: County) -> list[Touch]:
        segments = _iowa()[0]
        homes = segments["area"][at.outlier | ~segments["outlier"]].tolist()
        texts = [
            f"{home}\n{y:.0f} hectares, {x:.0f} pixels"
            for home, x, y in zip(homes, *result.points, strict=True)
        ]
        x, y = result.points
        touches: list[Touch] = [Marks(self._axes, x, y, texts, ("county", homes))]
        if "slide" in at.shown:
            origin = result.pixels - at.pixels
            touches.append(Drag(self._axes, "pixels", x=result.pixels, origin=origin))
        if "mix" in at.shown:
            x, y = result.sample
            touches.append(Drag(self._axes, "lift", x, y, along="y", origin=y - at.lift))
        return touches

    def _describe(self, at: Settings, result: County) -> str:
        fit, heights, n = result.fit, result.heights, result.ours.sum()
        said = (
            f"{at.county}'s sample of {n} has {heights['sample']:.1f} hectares and "
            f"{result.sample[0]:.0f} pixels a segment. The whole county has {result.pixels:.0f}."
        )
        if "slide" in at.shown:
            said += (
                f" At {fit.coefficients[1]:.2f} hectares a pixel, the sample slides to "
                f"{heights['own']:.1f}."
            )
        if "mix" in at.shown:
            said += (
                f" With σ₀² = {fit.between_variance:.0f} and σₑ² = {fit.within_variance:.0f}, it "
                f"borrows {fit.weight[result.place]:.0%} from the line, for "
                f"{heights['composite']:.1f}."
            )
        return said

    def _write_code(self, at: Settings) -> str:
        kept = "segments" if at.outlier else 'segments[~segments["outlier"]].copy()'
        return f"""
            import saekit as sk

            segments, counties = sk.datasets.iowa_corn()
            corn = {kept}
            corn.loc[corn["area"] == "{at.county}", "corn_hectares"] += {at.lift}
            counties.loc[counties["area"] == "{at.county}", "corn_pixels"] += {at.pixels}
            sample = sk.Sample(
                corn, area="area", y="corn_hectares", weight="weight",
                x="corn_pixels", areas=counties,
            )
            fit = sk.nested_error(sample)
            print(fit)
        """
