"""Lesson 10's explorer."""

from dataclasses import dataclass
from typing import ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import count_slider, menu
from ..explorer import Explorer, Settings, Stage
from ..marks import line
from ..picture import NotebookFigure
from ..style import FAINT, INK, LOOKS, Style
from ..touch import Touch
from ..words import figures
from .california import PAIRINGS, california, data_menu, on_lines, told

REPLICATIONS = 150
REACH = 160  # anything larger is drawn on the edge
NAMES = ("direct", "synthetic")
SMOOTHING = {
    "Whole sample (pooled)": "pooled",
    "Variance function (gvf)": "gvf",
    "Within counties (anova)": "anova",
}
TITLES = {sk.hajek: "Hájek", sk.modified_greg: "modified GREG"}


@dataclass(frozen=True)
class Numbers:
    study: sk.Study
    raw: sk.DirectEstimates
    smoothed: sk.DirectEstimates


class DirectAndSynthetic(Explorer[Numbers]):
    """Direct and synthetic estimates for California, with the noise and the bias of each."""

    presets: ClassVar = {
        "Half of all schools": {"n": 3000},
        "County data": {"data": "area"},
        "School data": {"data": "unit", "smoothing": "anova"},
    }
    _stages: ClassVar = {
        "errors": Stage("", ("n",)),
        "auxiliary": Stage("Bring in auxiliary data", ("data",)),
        "variances": Stage("Show the standard errors", ("smoothing",)),
    }
    _height = 4.0
    _is_random = True
    _keeps_up = False

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "n": count_slider("Schools in the sample n", 400, 200, 3000, 100),
            "data": data_menu(),
            "smoothing": menu("Smooth the variances by", SMOOTHING),
        }

    def _build(self, figure: NotebookFigure) -> None:
        self._left = left = figure.add_axes(
            (0.09, 0.13, 0.39, 0.79), xlim=(0, REACH), ylim=(0, REACH)
        )
        left.set(
            title=f"Each county, {REPLICATIONS} surveys",
            xlabel="Standard deviation",
            ylabel="Size of the bias",
        )
        self._errors = {
            name: line(left, name, **LOOKS[name].points(6.5, alpha=0.75, clip_on=False))
            for name in NAMES
        }

        self._right = right = figure.add_axes(
            (0.595, 0.13, 0.39, 0.79), xscale="log", xlim=(2.4, 1800), ylim=(0, REACH)
        )
        right.set(
            title="Direct error, one survey",
            xlabel="Schools in the county",
            ylabel="Standard error",
        )
        right.set_xticks([3, 10, 30, 100, 300, 1000], ["3", "10", "30", "100", "300", "1000"])
        right.minorticks_off()
        styles: dict[str, Style] = {
            "true": {"color": INK, "marker": "_", "markersize": 8, "markeredgewidth": 1.8},
            "raw": {
                "color": LOOKS["direct"].colour,
                "marker": "o",
                "markersize": 5.5,
                "markerfacecolor": "none",
            },
            "smoothed": {
                "color": LOOKS["composite"].colour,
                "marker": "+",
                "markersize": 7,
                "markeredgewidth": 1.4,
            },
        }
        self._spreads = {
            name: line(right, name, linestyle="none", clip_on=False, **s)
            for name, s in styles.items()
        }
        for axes, marks in ((left, self._errors), (right, self._spreads)):
            words: Style = {"labelcolor": "linecolor", "prop": {"weight": "bold", "size": 11}}
            words |= {"frameon": True, "edgecolor": FAINT}  # or its markers would pass for counties
            legend = axes.legend(marks.values(), marks, loc="upper right", borderaxespad=0, **words)
            for handle in legend.get_lines():
                handle.set_animated(False)

    def _arrange(self, at: Settings) -> None:
        both = "variances" in at.shown
        self._left.set_position((0.09, 0.13, 0.39 if both else 0.88, 0.79))
        self._right.set_visible(both)

    def _compute(self, at: Settings) -> Numbers:
        pairing = PAIRINGS[at.data]
        state = california(pairing.x)
        estimators = {"direct": pairing.direct, "synthetic": pairing.synthetic}
        study = sk.simulate(
            state,
            at.n,
            design="simple",
            estimators=estimators,
            replications=REPLICATIONS,
            rng=at.seed,
            progress=False,
        )
        raw = pairing.direct(state.draw_sample(at.n, design="simple", rng=at.seed))
        return Numbers(study, raw, sk.smooth_variances(raw, method=at.smoothing))

    def _draw(self, at: Settings, result: Numbers) -> None:
        spread, bias = result.study.variance**0.5, result.study.bias.abs()
        for name, marks in self._errors.items():
            marks.set_data(np.minimum(spread[name], REACH), np.minimum(bias[name], REACH))

        errors = [spread["direct"], result.raw.standard_error, result.smoothed.standard_error]
        for marks, error in zip(self._spreads.values(), errors, strict=True):
            marks.set_data(np.asarray(result.raw.size), np.minimum(np.asarray(error), REACH))

    def _touches(self, at: Settings, result: Numbers) -> list[Touch]:
        study, raw = result.study, result.raw
        spreads, biases = study.variance.to_numpy() ** 0.5, study.bias.abs().to_numpy()
        texts = [
            f"{county}\nDirect: standard deviation {told(sd[0])}, bias {told(bias[0])}"
            f"\nSynthetic: standard deviation {told(sd[1])}, bias {told(bias[1])}"
            for county, sd, bias in zip(raw.names or (), spreads, biases, strict=True)
        ]
        touches: list[Touch] = [on_lines(self._left, self._errors.values(), texts)]
        if "variances" in at.shown:
            errors = spreads[:, 0], raw.standard_error, result.smoothed.standard_error
            numbers = np.column_stack([np.asarray(raw.n), np.asarray(raw.size), *errors])
            texts = [
                f"{county}\n{n:.0f} of {size:,.0f} schools sampled\n"
                f"Standard error: true {told(true)}, raw {told(own)}, smoothed {told(smoothed)}"
                for county, (n, size, true, own, smoothed) in zip(
                    raw.names or (), numbers, strict=True
                )
            ]
            touches.append(on_lines(self._right, self._spreads.values(), texts))
        return touches

    def _describe(self, at: Settings, result: Numbers) -> str:
        typical = result.study.summary()[["variance", "squared_bias"]] ** 0.5
        direct, synthetic = (
            f"a standard deviation of {figures(sd, 2)} and a bias of {figures(bias, 2)}"
            for sd, bias in typical.to_numpy()
        )
        n = np.asarray(result.raw.n)
        thin = f" On the right, {np.sum(n == 0)} counties have no sampled school"
        thin += f", and {np.sum(n == 1)} have one."
        return (
            f"With {at.n:,} schools, direct estimates ({TITLES[PAIRINGS[at.data].direct]}) "
            f"typically have {direct}; synthetic ones {synthetic}."
        ) + thin * ("variances" in at.shown)

    def _write_code(self, at: Settings) -> str:
        return f"""
            import saekit as sk

            {PAIRINGS[at.data].code()}

            survey = dict(n={at.n}, design="simple", rng={at.seed})
            estimators = {{"direct": direct, "synthetic": synthetic}}
            study = sk.simulate(
                california, **survey, estimators=estimators, replications={REPLICATIONS}
            )
            print(study.summary()[["variance", "squared_bias"]] ** 0.5)

            raw = direct(california.draw_sample(**survey))
            smoothed = sk.smooth_variances(raw, method="{at.smoothing}")
        """
