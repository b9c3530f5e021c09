"""Open the explorers of the lessons and the decks, and do in them what the text says."""

import re
from itertools import pairwise

from matplotlib.text import Text

from docs.site.controls import is_shown
from saekit.datasets.real import example_file
from saekit.widgets import EXPLORERS

from ..widgets.test_workbench import upload
from .reading import FOLDER, LESSONS, cells

DECKS = [f"pack/{path.name}" for path in sorted(FOLDER.glob("pack/slides_*.ipynb"))]
NOTEBOOKS = [*LESSONS, *DECKS]
ANY_EXPLORER = "|".join(EXPLORERS)
NUMBER = r"−?\d[\d,]*\d(?:\.\d+)?%?|−?\d(?:\.\d+)?%?"


def explorers_in(notebook):
    """The call that opens each explorer, and the text that follows it."""
    for code, text in pairwise(cells(notebook)):
        call = re.search(rf"^({ANY_EXPLORER})\(.*", code.source, re.M)
        if call and code.cell_type == "code":
            yield call[0], text.source


def opened(call):
    explorer = eval(call, dict(EXPLORERS))
    explorer._picture.frame = bytes  # painting takes most of the time
    return explorer


def press(explorer, name):
    """Press the button of this name, if the explorer has one at any stage. It must be on show."""
    invitations = [stage.invitation for stage in explorer._stages.values()]
    if name in invitations:
        assert explorer._more.description == f"{name} ▸", f"{name} is not on offer"
        explorer._show_more()
    elif name in explorer.buttons:
        assert is_shown(explorer.buttons[name]), f"{name} is hidden"
        explorer.buttons[name].click()
    assert explorer.error is None


def move(explorer, preset=None, **values):
    """Do as a move in the key says, from wherever the explorer is."""
    if values.get("data") == "upload":
        census = example_file("tri_cities")
        upload(explorer, "table", census.name, census.read_bytes())
    press(explorer, preset)
    assert all(is_shown(explorer.controls[name]) for name in values), f"{values} is hidden"
    explorer.set(**values)


def on_show(explorer, answer):
    """The numbers in its sentence, labels and notes, and the tips of the areas that are named."""
    axes = [axes for axes in explorer.figure.axes if axes.get_visible()]
    labels = [t.get_text() for a in axes for t in a.get_children() if isinstance(t, Text)]
    scene = explorer._panel.pointer.scene
    tips = [tip for group in scene["marks"] + scene["maps"] for tip in group["texts"]]
    tips = [tip for tip in tips if tip.partition("\n")[0] in " ".join(answer.split())]
    notes = [explorer._notes.value] if hasattr(explorer, "_notes") else []
    return re.findall(NUMBER, " ".join([explorer.summary, *labels, *tips, *notes]))
