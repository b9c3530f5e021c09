"""A lesson as it reads with no kernel: its stored outputs, and no answers on show."""

from base64 import b64decode
from collections.abc import Callable
from html import escape
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from saekit.widgets.words import as_html

NOTE = """
:::{note}
The pictures on this page are stills, and its cells do not run. For the sliders, and to have your
answers checked, [install saekit](../docs/explorers.md#installing), run `saekit lab`
and open `NOTEBOOK`.
:::
"""


def still_lesson(path: Path, source: Path, relink: Callable[[str], str]) -> NotebookNode:
    """Read a lesson and ready it for Sphinx. Its pictures are written under `source`."""
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type == "markdown":
            cell.source = relink(cell.source)
        if cell.metadata.get("jupyter", {}).get("source_hidden") or 'question("' in cell.source:
            cell.metadata.tags = ["remove-input", "question"]
        for index, output in enumerate(cell.get("outputs", [])):
            data = output.get("data", {})
            if "image/png" in data:
                file = f"_static/{path.stem}_{number}_{index}.png"
                (source / file).write_bytes(b64decode(data["image/png"]))
                output.data = {"text/html": _figure(output, f"../{file}", path.name)}
            elif "text/html" in data:
                data["text/html"] = f'<div class="stored">{data["text/html"]}</div>'

    title, _, rest = notebook.cells[0].source.partition("\n")
    notebook.cells[0].source = f"{title}\n{NOTE.replace('NOTEBOOK', path.name)}{rest}"
    return notebook


def _figure(output: NotebookNode, address: str, lesson: str) -> str:
    """MyST-NB would drop the stored alt text, and an explorer's summary sentence."""
    alt = output.metadata.get("image/png", {}).get("alt")
    if not alt:
        raise SystemExit(f"A picture in {lesson} has no alt text. Set its figure's `alt`.")
    _, _, summary = output.data.get("text/plain", "").partition("\n")
    caption = f"<figcaption>{as_html(summary)}</figcaption>" if summary else ""
    picture = f'<a href="{address}"><img src="{address}" alt="{escape(alt)}"></a>'
    return f'<figure class="still">{picture}{caption}</figure>'
