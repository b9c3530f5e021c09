"""The static site is whole, stands alone, and gives no answer away."""

import inspect
import re
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup

import saekit
import saekit.lessons
import saekit.widgets
from docs.site.lessons import web_lesson

from . import LESSONS, ROOT, TOGETHER

pytestmark = TOGETHER


@pytest.fixture(scope="module")
def pages(site):
    return {
        file: BeautifulSoup(file.read_text("utf-8"), "html.parser") for file in site.rglob("*.html")
    }


@pytest.fixture(scope="module")
def reference(site, pages):
    """Each entry of the API reference, by its full name."""
    found = (page.select("dt.sig") for file, page in pages.items() if file.parent == site / "api")
    return {entry["id"]: entry.parent for entries in found for entry in entries}


@pytest.fixture(params=LESSONS, ids=lambda path: path.stem)
def lesson(request, site, pages):
    """A lesson's cells, and the article made from them."""
    cells = nbformat.read(request.param, as_version=4).cells
    return cells, pages[site / "lessons" / f"{request.param.stem}.html"].article


def test_every_lesson_and_page_is_in_the_navigation(site, pages):
    listed = {link["href"] for link in pages[site / "index.html"].select(".sidebar-tree a")}
    sheets = ROOT.glob("lessons/*.md")
    for source in [*LESSONS, *ROOT.glob("docs/*.md"), *sheets, *ROOT.glob("C*.md")]:
        assert source.relative_to(ROOT).with_suffix(".html").as_posix() in listed


def test_only_the_formula_sheet_has_its_own_style_for_print(site, pages):
    styled = [file for file, page in pages.items() if page.select("link[href*='sheet.css']")]
    assert styled == [site / "lessons" / "formulas.html"]


def test_the_sources_tables_are_computed_for_it(site, pages):
    misfits = pages[site / "docs" / "reproduction.html"].select("td strong")
    assert "5.50 / 5.561" in [cell.text for cell in misfits]


def test_links_lead_somewhere_and_nothing_is_fetched_from_elsewhere(site, pages):
    anchors = {file: {tag["id"] for tag in page.select("[id]")} for file, page in pages.items()}
    for file, page in pages.items():
        for tag in page.select("[href], [src]"):
            address = urlsplit(tag.get("href", tag.get("src")))
            if address.scheme or address.netloc:
                assert tag.name == "a", (file, tag)
                continue
            target = (file.parent / unquote(address.path)).resolve() if address.path else file
            assert target.is_relative_to(site), (file, tag)
            assert target.is_file(), (file, tag)
            assert not address.fragment or unquote(address.fragment) in anchors[target], (file, tag)
    for sheet in site.rglob("*.css"):
        assert not re.search(r"(url\(|@import )['\"]?(https?:)?//", sheet.read_text("utf-8"))


def test_no_path_of_this_machine_is_published(site):
    for file in filter(Path.is_file, site.rglob("*")):
        for folder in (ROOT / "lessons", ROOT / "saekit", ROOT / "docs", Path(sys.prefix, "lib")):
            assert str(folder).encode() not in file.read_bytes(), file


def test_every_picture_is_described(pages):
    for file, page in pages.items():
        for picture in page.select("img"):
            # Sphinx falls back on the file's name, which is one word.
            assert len(picture.get("alt", "").split()) >= 5, (file, picture)


def test_a_picture_without_alt_text_stops_the_build(tmp_path):
    notebook = nbformat.read(LESSONS[0], as_version=4)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output["metadata"] = {}
    nbformat.write(notebook, tmp_path / "bare.ipynb")
    (tmp_path / "_static").mkdir()
    with pytest.raises(SystemExit, match=r"bare\.ipynb has no alt text"):
        web_lesson(tmp_path / "bare.ipynb", tmp_path, str)


def test_a_lesson_shows_its_stills(lesson):
    cells, article = lesson
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    stored = [
        output.metadata["image/png"] for output in outputs if "image/png" in output.get("data", {})
    ]
    assert [img["alt"] for img in article.select("img")] == [still["alt"] for still in stored]
    assert article.select(".still figcaption")
    assert article.select_one(".note a[download]")["href"].endswith(".ipynb")


def test_a_lesson_gives_no_instruction_that_is_only_for_jupyter(lesson):
    _, article = lesson
    assert not re.search(r"Shift \+ Enter|Run All|[Rr]un the (cell|next)|three dots", article.text)


def test_every_solution_shows_its_result(lesson):
    for solution in lesson[1].select("details:has(.highlight-python)"):
        assert re.search(r"[Tt]he answer is [-−]?\d", solution.text)


def test_a_task_that_needs_a_file_says_so(site, pages):
    tasks = pages[site / "lessons/14_your_own_data.html"].select("article ol > li")[:9]
    assert [task.text.startswith("Needs the live") for task in tasks] == [False] * 5 + [True] * 4


def test_the_home_page_opens_on_an_explorer_and_a_way_in(site, pages):
    home = pages[site / "index.html"].article
    assert home.select_one("figure script.frames")
    assert home.select_one(".way-in a")["href"] == "lessons/00_start_here.html"
    assert home.text.index("Start the first lesson") < home.text.index("make lab")


def test_a_repositorys_address_gives_a_link_to_binder(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# One")])
    nbformat.write(notebook, path := tmp_path / "99_one.ipynb")
    (tmp_path / "_static").mkdir()
    assert "mybinder" not in web_lesson(path, tmp_path, str).cells[0].source
    linked = web_lesson(path, tmp_path, str, repository="https://example.org/a/b").cells[0].source
    assert "/v2/git/https%3A%2F%2Fexample.org%2Fa%2Fb/HEAD?labpath=lessons%2F99_one.ipynb" in linked


def test_a_lesson_gives_no_answer_away(lesson):
    cells, article = lesson
    assert 'question("' not in article.text
    assert len(article.select(".tag_question details")) >= 2
    assert not article.select("details[open]")
    solutions = sum(
        cell.source.count("Show a solution") for cell in cells if cell.cell_type == "markdown"
    )
    assert len(article.select("details:has(.highlight-python)")) == solutions


def test_a_lessons_formulas_are_typeset(lesson):
    _, article = lesson
    prose = (text for text in article.strings if not text.find_parent(["pre", "code"]))
    assert not [text for text in prose if text.count("$") > 1]
    assert not article.select(".math") or article.find_parent("html").select("[src*=mathjax]")


@pytest.mark.parametrize(
    "package", [saekit, saekit.datasets, saekit.widgets, saekit.lessons], ids=lambda p: p.__name__
)
def test_every_public_name_is_in_the_reference(package, reference):
    for name in package.__all__:
        if not inspect.ismodule(getattr(package, name)):
            assert reference[f"{package.__name__}.{name}"].find("dd", recursive=False).text.strip()


def test_docstrings_read_as_they_were_written(reference):
    assert "gives the ideal b*;" in reference["saekit.optimal_weight"].text
    assert "shares: PerArea | None" in reference["saekit.composite"].text
    assert reference["saekit.composite"].select("a[href='#saekit.optimal_weight']")
    assert "saekit.DirectEstimates.standard_error" in reference
    assert '"Outlier"' in reference["saekit.widgets.MseCurve"].text
    for name, entry in reference.items():
        assert not re.search(r"`|:py:|\\[*|_]|numpy\.dtype", entry.text), name
        assert "Type:" not in entry.text, f"A colon in a property's first line splits it: {name}"
        assert not entry.select("ol.upperalpha"), f'A line such as "H. With" starts a list: {name}'
