"""A lesson as it reads with no kernel: stored outputs, recorded explorers, and no answers."""

import json
from base64 import b64decode
from collections.abc import Callable
from dataclasses import asdict, replace
from html import escape
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from saekit.widgets.words import as_html

from .recording import Take, call_in, record, sketch
from .weight import FRAMES, ROOM_FOR_PICTURES

NOTE = """
:::{note}
Here the cells do not run, and the explorers are recordings that move one control at a time. To do
all that the text asks, [install saekit](../docs/explorers.md#installing),
run `saekit lab` and open `NOTEBOOK`.
:::
"""
NO_SCRIPT = (
    '<noscript><p class="aside">This is a still. Its recording needs JavaScript.</p></noscript>'
)


def web_lesson(
    path: Path, source: Path, relink: Callable[[str], str], *, quick: bool = False
) -> NotebookNode:
    """Read a lesson and ready it for Sphinx. Its pictures are written under `source`."""
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    stills: dict[str, NotebookNode] = {}
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type == "markdown":
            cell.source = relink(cell.source)
        if cell.metadata.get("jupyter", {}).get("source_hidden") or 'question("' in cell.source:
            cell.metadata.tags = ["remove-input", "question"]
        for index, output in enumerate(cell.get("outputs", [])):
            data = output.get("data", {})
            if "image/png" in data:
                stills[f"_static/{path.stem}_{number}_{index}.png"] = output
            elif "text/html" in data:
                data["text/html"] = f'<div class="stored">{data["text/html"]}</div>'
    _show_pictures(stills, path, source, quick=quick)

    title, _, rest = notebook.cells[0].source.partition("\n")
    notebook.cells[0].source = f"{title}\n{NOTE.replace('NOTEBOOK', path.name)}{rest}"
    return notebook


def _show_pictures(
    stills: dict[str, NotebookNode], lesson: Path, source: Path, *, quick: bool
) -> None:
    """Write each picture as HTML, since MyST-NB would drop its alt text and its sentence."""
    room = ROOM_FOR_PICTURES
    for file, output in stills.items():
        if not output.metadata.get("image/png", {}).get("alt"):
            raise SystemExit(f"A picture in {lesson.name} has no alt text. Set its figure's `alt`.")
        room -= (source / file).write_bytes(b64decode(output.data["image/png"]))

    calls = {file: call_in(output.data.get("text/plain", "")) for file, output in stills.items()}
    controls = sum(len(call.values) for call in calls.values() if call)
    folder = f"{FRAMES}/{lesson.stem}"
    for file, output in stills.items():
        address, alt = f"../{file}", output.metadata["image/png"]["alt"]
        sentence = as_html(output.data.get("text/plain", "").partition("\n")[2])
        parts = f'<a href="{address}"><img src="{address}" alt="{escape(alt)}"></a>'
        if call := calls[file]:
            share = room * len(call.values) // controls
            album = source / folder
            takes = sketch(call, album) if quick else record(call, album, room=share)
            takes[0].opening = replace(takes[0].opening, alt=alt, sentence=sentence)
            parts += NO_SCRIPT + _script(takes, f"../{folder}/", lesson.name)
        if sentence:
            parts += f"<figcaption><div>{sentence}</div></figcaption>"
        output.data = {"text/html": f'<figure class="still">{parts}</figure>'}


def _script(takes: list[Take], folder: str, lesson: str) -> str:
    """The recording goes in the page, as a browser will not fetch data from a file:// address."""
    recording = {"folder": folder, "lesson": lesson, "takes": [asdict(take) for take in takes]}
    text = json.dumps(recording, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json" class="takes">{text}</script>'
