"""For maintainers: run lessons and store their outputs, without anything tied to one session.

python -m saekit.lessons._refresh lessons/*.ipynb
"""

import sys
from hashlib import sha256
from pathlib import Path

import nbformat
from nbclient import NotebookClient

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def edition(notebook: nbformat.NotebookNode) -> str:
    """A mark that changes with a lesson's text or code. A learner's copy keeps the one it had."""
    return sha256("\n".join(cell.source for cell in notebook.cells).encode()).hexdigest()[:12]


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, store_widget_state=False, record_timing=False).execute()
    notebook.metadata = nbformat.from_dict(METADATA | {"saekit": {"edition": edition(notebook)}})
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        refresh(Path(name))
        print("Refreshed", name)
