"""A small explorer with stages, whose sentences can be worked out by eye."""

from typing import ClassVar

from saekit.widgets import Explorer
from saekit.widgets.controls import count_slider, menu, slider, switch
from saekit.widgets.explorer import Stage
from saekit.widgets.marks import line


class Staged(Explorer):
    """A line that rises with x, with its lift, and by 10 at each new draw."""

    presets: ClassVar = {"Far": {"x": 0.9}, "Lifted": {"lift": 3}}
    _stages: ClassVar = {"plain": Stage(""), "lifted": Stage("Lift it", ("lift", "sign"))}
    _height = 1.5
    _is_random = True

    def _make_controls(self):
        return {
            "name": menu("Name", {"A <b> & </script>": "</script><b>"}),
            "x": slider("Place x_d", 0.5, 0, 1, 0.01),
            "lift": count_slider("Lift", 0, 0, 5),
            "sign": switch("Sign", {"plus": 1, "minus": -1}),
        }

    def _build(self, figure):
        self._line = line(figure.add_axes((0.1, 0.2, 0.8, 0.7), xlim=(0, 1), ylim=(0, 6)), "weight")

    def _compute(self, at):
        return at.sign * (at.x + at.lift + 10 * (at.seed - 1))

    def _draw(self, at, result):
        self._line.set_data([0, at.x], [len(at.shown), result])

    def _describe(self, at, result):
        return f"{at.name} is {result:.2f} when {at.shown[-1]}."

    def _write_code(self, at):
        return ""
