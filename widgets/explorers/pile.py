"""One town's surveys, as a pile of dots between its truth and the national figure."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes

import saekit as sk

from ..marks import label, line
from ..scaled_drag import ScaledDrag
from ..style import INK, LOOKS, SQUARED_BIAS
from ..touch import Marks, Touch

TRUTH = 20.0
LOW, HIGH = 13.5, 26.5
MOST_SURVEYS, MOST_NAMED = 200, 100
COLUMN = 0.2  # standard errors wide
TALLEST_POINTS = 145  # the room that a column of dots has
BIAS_LEVEL = 1.1  # the tallest column ends at 1
TOP = 1.27


@dataclass(frozen=True)
class Draws:
    """Each survey's error, in standard errors, and the place that its dot keeps in the pile."""

    error: np.ndarray
    column: np.ndarray
    row: np.ndarray


@lru_cache(maxsize=4)
def draws(seed: int) -> Draws:
    standard = sk.NormalPopulation([0], 1).draw(1, replications=MOST_SURVEYS, rng=seed)
    error = standard.estimate[:, 0]
    column = np.round(error / COLUMN) * COLUMN
    beneath = np.tril(column[:, None] == column, -1).sum(axis=1)
    return Draws(error, column, beneath)


@dataclass(frozen=True)
class Surveys:
    """The surveys so far. `estimates` and `columns` are pairs: the direct ones, then the mixed."""

    national: float
    centre: float  # of the mixed estimates, over all possible surveys
    estimates: np.ndarray
    columns: np.ndarray
    rows: np.ndarray


class Pile:
    """The panel. A dot keeps its height as b moves, so the eye can follow it."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        axes.set(xlim=(LOW, HIGH), ylim=(0, TOP), yticks=[], xticks=range(14, 27, 2))
        axes.set_xlabel("Mean journey to work, in minutes (simulated)")
        axes.spines["left"].set_visible(False)
        truth = line(axes, "truth", color=INK, zorder=3, clip_on=False)
        truth.set_data([TRUTH] * 2, [0, TOP * 1.1])
        axes.text(TRUTH - 0.15, TOP * 1.055, "The town's truth", ha="right", va="center", size=12)

        blue, nation = LOOKS["composite"].colour, LOOKS["synthetic"].colour
        self._national = line(axes, "national", color=nation, linestyle="--", clip_on=False)
        self._national_name = label(axes, "The nation", color=nation, fontsize=12)
        dots = {"linestyle": "none", "marker": "o", "markeredgewidth": 0.5}
        self._direct = line(axes, "direct", color="#c3c9d1", markeredgecolor="white", **dots)
        self._mixed = line(axes, "mixed", color=blue, markeredgecolor="white", **dots)
        self._centre = line(axes, "centre", color=blue, linewidth=1, zorder=1)
        self._bias = line(axes, color=SQUARED_BIAS, linewidth=4, solid_capstyle="butt")
        self._bias_name = label(axes, "bias", color=SQUARED_BIAS, ha="right")
        self._bias_name.set_position((TRUTH - 0.15, BIAS_LEVEL))
        self._count = label(axes, color=blue, fontsize=12)
        self._count.set_position((LOW, 0.93))
        self._before = label(axes, "Grey: before mixing", color=LOOKS["direct"].colour)
        self._before.set_position((LOW, 0.8))

    def draw(self, surveys: Surveys) -> None:
        self._national.set_data([surveys.national] * 2, [0, TOP * 1.1])
        self._national_name.set_position((surveys.national + 0.15, TOP * 1.055))
        for dots, columns in zip((self._direct, self._mixed), surveys.columns, strict=True):
            dots.set_data(columns, self._heights(surveys))
            dots.set_markersize(TALLEST_POINTS / self._room(surveys))
        self._centre.set_data([surveys.centre] * 2, [0, TOP])
        self._bias.set_data([TRUTH, surveys.centre], [BIAS_LEVEL] * 2)
        for artist in (self._direct, self._centre, self._bias, self._bias_name, self._before):
            artist.set_visible(surveys.centre > TRUTH)
        count = len(surveys.rows)
        each = ", a dot each" if self._is_wide else ""
        self._count.set_text(f"{count} surveys{each}" if count > 1 else "One survey")

    @property
    def _is_wide(self) -> bool:
        return bool(self.axes.bbox.width > 0.8 * self.axes.figure.bbox.width)

    def _room(self, surveys: Surveys) -> int:
        """How many dots a column holds. They start large, and shrink once the pile is full."""
        return max(int(surveys.rows.max()) + 1, 11 if self._is_wide else 16)

    def _heights(self, surveys: Surveys) -> np.ndarray:
        return np.asarray((surveys.rows + 0.55) / self._room(surveys))

    def touches(self, surveys: Surveys) -> list[Touch]:
        gap = surveys.national - TRUTH
        ends = (LOW - TRUTH) / gap, (HIGH - TRUTH) / gap
        # In a full pile the dots are too close to point at, and only slow the drag down.
        drag = ScaledDrag(self.axes, "b", surveys.centre, anywhere=True, ends=ends)
        if len(surveys.rows) > MOST_NAMED:
            return [drag]
        texts = [
            f"Survey {number}\nDirect {direct:.1f}, mixed {mixed:.1f}"
            for number, (direct, mixed) in enumerate(surveys.estimates.T.tolist(), 1)
        ]
        return [drag, Marks(self.axes, surveys.columns[1], self._heights(surveys), texts)]
