"""Read an explorer as a learner would: its plotted numbers, its picture and its code."""

import contextlib
import io
import itertools

import numpy as np
from PIL import Image

from tests.core.surveys import quietly


def artist(figure, gid):
    (found,) = figure.findobj(lambda candidate: candidate.get_gid() == gid)
    return found


def plotted(explorer, gid):
    return artist(explorer.figure, gid).get_xydata().T


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def run_code(explorer):
    namespace = {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        quietly(exec, explorer.code, namespace)  # a slider can lead to data worth a warning
    assert printed.getvalue().strip()
    return namespace


def ends(control):
    if hasattr(control, "options"):
        return [control.options[0][1], control.options[-1][1]]
    return [control.min, control.max]


def tour(explorer):
    """Visit the opening state, each control's two ends, each preset and a new draw."""
    yield explorer
    for control in explorer.controls.values():
        for value in ends(control):
            control.value = value
            yield explorer
        explorer.reset()
    for button in explorer.buttons.values():
        button.click()
        yield explorer


def corners(explorer):
    """Every combination of the controls' ends."""
    for values in itertools.product(*map(ends, explorer.controls.values())):
        yield dict(zip(explorer.controls, values, strict=True))
