"""Which pages the site has, in what order, and the files they link to."""

import os
import re
import shutil
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

import nbformat

from saekit.widgets.touch import joined

from .lessons import web_lesson

ROOT = Path(__file__).resolve().parents[2]
# Sphinx warns of any page that is left out of these, and a warning fails the build.
NAVIGATION = {
    "Lessons": ["lessons/[0-9]*"],
    "Learning and teaching": [
        "docs/explorers",
        "lessons/glossary",
        "lessons/formulas",
        "docs/teaching",
        "lessons/pack/README",
        "lessons/pack/in_class",
    ],
    "Using the library": ["docs/how_to", "docs/own_data", "docs/methods"],
    "Checks": [
        "docs/evidence",
        "benchmarks/results",
        "docs/reproduction",
        "saekit/reproduction/DEPARTURES",
        "tests/reference/README",
    ],
    "API reference": [],  # filled from the packages
    "Project": ["CHANGELOG", "CONTRIBUTING", "saekit/datasets/SOURCES", "licence"],
}
MARKDOWN = [
    "README.md",
    "CHANGELOG.md",
    "CONTRIBUTING.md",
    "docs/*.md",
    "benchmarks/results.md",
    "lessons/*.md",
    "lessons/pack/README.md",
    "lessons/pack/in_class.md",
    "saekit/*/*.md",
    "tests/reference/*.md",
]
WAY_IN = """
A survey reached few people in your town. Trust its noisy estimate, or the national figure?
Drag the pile of dots to mix them.

```{raw} html
EXPLORER
```

{.way-in}
[Start the first lesson ▸](lessons/00_start_here.ipynb) It takes five minutes, and needs no Python.

## About saekit
"""
RENAMED = {ROOT / "README.md": ROOT / "index.md", ROOT / "LICENSE": ROOT / "licence.md"}
LINK = re.compile(r"(?<=\]\()([^\s()#:]*)(#[^\s()]*)?(?=\))")


def gather_pages(
    source: Path, workers: Executor, *, reference: list[str], quick: bool, repository: str | None
) -> None:
    """Copy every page into `source`. `reference` names the API pages that are already there."""
    gather = partial(_gather_lesson, source=source, quick=quick, repository=repository)
    first, *_ = workers.map(gather, sorted(ROOT.glob("lessons/*.ipynb")))
    for page in (page for pattern in MARKDOWN for page in ROOT.glob(pattern)):
        text = page.read_text("utf-8")
        if page == ROOT / "README.md":
            text = _home(text, first) + _contents(NAVIGATION | {"API reference": reference})
        _place(page, source).write_text(_relinked(text, page, source), "utf-8")

    licence = ROOT / "LICENSE"
    _place(licence, source).write_text(f"# {licence.read_text('utf-8')}", "utf-8")


def gather_static(folder: Path) -> None:
    """The site's scripts and styles, with the pointer layer and player of the live explorers."""
    shutil.copytree(Path(__file__).with_name("static"), folder)
    for name, shared in {"js": ("pointer.js", "player.js"), "css": ("pointer.css",)}.items():
        file = folder / f"recording.{name}"
        file.write_text(joined(*shared) + file.read_text("utf-8"), "utf-8")


def _gather_lesson(
    page: Path, source: Path, quick: bool, repository: str | None
) -> nbformat.NotebookNode:
    relink = partial(_relinked, page=page, source=source)
    lesson = web_lesson(page, source, relink, quick=quick, repository=repository)
    nbformat.write(lesson, _place(page, source))
    return lesson


def _home(readme: str, first_lesson: nbformat.NotebookNode) -> str:
    """The README, which opens on the first lesson's explorer in place of a picture of it."""
    explorer = first_lesson.cells[1].outputs[0].data["text/html"].replace('"../', '"')
    title, _, rest = re.sub(r"(?m)^!\[.*\n", "", readme, count=1).partition("\n")
    return f"{title}\n{WAY_IN.replace('EXPLORER', explorer)}{rest}"


def _contents(groups: dict[str, list[str]]) -> str:
    return "".join(
        "\n".join(["\n```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *pages, "```\n"])
        for caption, pages in groups.items()
    )


def _place(file: Path, source: Path) -> Path:
    place = source / RENAMED.get(file, file).relative_to(ROOT)
    place.parent.mkdir(parents=True, exist_ok=True)
    return place


def _relinked(text: str, page: Path, source: Path) -> str:
    """Make Markdown's links fit the site, and bring along the pictures and files they lead to."""

    def relink(link: re.Match[str]) -> str:
        path, anchor = link.groups("")
        target = (page.parent / path).resolve()
        if target in RENAMED:
            path = Path(os.path.relpath(RENAMED[target], page.parent)).as_posix()
        elif target.is_file() and not _place(target, source).exists():
            shutil.copy(target, _place(target, source))
        return path + anchor.lower()  # Jupyter's anchors keep their capitals; MyST's do not

    return LINK.sub(relink, text)
