"""A lesson as it reads with no kernel: stored outputs, recorded explorers, and no answers."""

import json
import shutil
from base64 import b64decode
from collections.abc import Callable
from html import escape
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote

import nbformat
from nbformat import NotebookNode

from saekit.widgets.words import as_html

from .exercises import ready_exercise
from .recording import call_in, record
from .tasks import Task, answers, tasks_in
from .weight import FRAMES

NOTE = """
:::{{note}}
The explorers here are recordings, and the code does not run. For the live lesson, {binder}
<a download href="../{notebook}">download the notebook</a> and
[install saekit](../docs/explorers.md#installing).
:::
"""
BINDER = "[open it on Binder](https://mybinder.org/v2/git/{}/HEAD?labpath=lessons%2F{}), or"
NO_SCRIPT = (
    '<noscript><p class="aside">This is a still. Its recording needs JavaScript.</p></noscript>'
)
ONLY_IN_JUPYTER = {
    "Click the cell below and press **Shift + Enter**. Then survey": "Survey",
    " Each weight that you try leaves a mark at its MSE.": "",
    " Replace the three dots and run the cell.": "",
    " In each lesson choose **Run ▸ Run All Cells**, then read from the top.": "",
    " Until you do, the explorers are only pictures. Each begins": " Each explorer begins",
    " Once your function is right, run the cell again to give it a row of its own.": "",
    "Once your function is right, this cell": "In the live lesson, this cell",
}


def web_lesson(
    path: Path,
    source: Path,
    relink: Callable[[str], str],
    *,
    quick: bool = False,
    repository: str | None = None,
) -> NotebookNode:
    """Read a lesson and ready it for Sphinx. Its pictures are written under `source`."""
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    unused = answers(path.stem)
    for number, (cell, after) in enumerate(pairwise([*notebook.cells, nbformat.v4.new_raw_cell()])):
        if cell.cell_type == "markdown":
            cell.source = relink(cell.source)
            for words, instead in ONLY_IN_JUPYTER.items():
                cell.source = cell.source.replace(words, instead)
        if cell.metadata.get("jupyter", {}).get("source_hidden") or 'question("' in cell.source:
            cell.metadata.tags = ["remove-input", "question"]
        for index, output in enumerate(cell.get("outputs", [])):
            data = output.get("data", {})
            if "image/png" in data:
                if not output.metadata.get("image/png", {}).get("alt"):
                    raise SystemExit(f"A picture in {path.name} has no alt text. Set its `alt`.")
                file = f"_static/{path.stem}_{number}_{index}.png"
                recording = _recording(output, after, unused, source, path.stem, quick)
                output.data = {"text/html": _figure(output, source, file, recording)}
            elif "text/html" in data:
                data["text/html"] = f'<div class="stored">{data["text/html"]}</div>'
        if cell.cell_type == "code":
            ready_exercise(cell, after)

    shutil.copy(path, source / "_static")
    binder = BINDER.format(quote(repository, safe=""), path.name) if repository else ""
    note = NOTE.format(binder=binder, notebook=f"_static/{path.name}")
    title, _, rest = notebook.cells[0].source.partition("\n")
    notebook.cells[0].source = f"{title}\n{note}{rest}"
    return notebook


def _figure(output: NotebookNode, source: Path, file: str, recording: str) -> str:
    """A picture as HTML, since MyST-NB would drop its alt text and its sentence."""
    alt = output.metadata["image/png"]["alt"]
    (source / file).write_bytes(b64decode(output.data["image/png"]))
    sentence = as_html(output.data.get("text/plain", "").partition("\n")[2])
    caption = f"<figcaption><div>{sentence}</div></figcaption>" if sentence else ""
    picture = f'<a href="../{file}"><img src="../{file}" alt="{escape(alt)}"></a>'
    return f'<figure class="still">{picture}{recording}{caption}</figure>'


def _recording(
    output: NotebookNode,
    after: NotebookNode,
    unused: list[str],
    source: Path,
    stem: str,
    quick: bool,
) -> str:
    """The list of frames goes in the page, as a browser will not fetch data from file://."""
    if not (call := call_in(output.data.get("text/plain", ""))):
        return ""
    tasks = [Task(text, unused.pop(0)) for text in tasks_in(after.source)]
    for task in (task for task in tasks if task.needs_a_file):
        after.source = after.source.replace(task.text, f"*Needs the live lesson:* {task.text}")
    folder = f"{FRAMES}/{stem}"
    recording = record(call, tasks, source / folder, quick=quick) | {"folder": f"../{folder}/"}
    text = json.dumps(recording, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return f'{NO_SCRIPT}<script type="application/json" class="frames">{text}</script>'
