"""Read an explorer as a learner would: its plotted numbers, its picture and its code."""

import contextlib
import hashlib
import io
import itertools

import ipywidgets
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


def fingerprint(png):
    """Of the pixels, since the fast compressor now and then packs the same ones differently."""
    return hashlib.sha1(Image.open(io.BytesIO(png)).tobytes()).hexdigest()


def frame(explorer):
    return fingerprint(bytes(explorer.image.value))


def on_page(widget):
    own = widget.value if isinstance(widget, ipywidgets.HTML) else ""
    return own + "".join(map(on_page, getattr(widget, "children", ())))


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


def corners(explorer):
    """Every combination of the controls' ends."""
    for values in itertools.product(*map(ends, explorer.controls.values())):
        yield dict(zip(explorer.controls, values, strict=True))
