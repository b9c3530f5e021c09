"""The shape of a lesson, and what may be stored in it. nbval checks the outputs themselves."""

import re

import nbformat
import pytest

from saekit.lessons._refresh import edition

from .reading import FOLDER, LESSONS, cells, stored_text

pytestmark = pytest.mark.parametrize("lesson", LESSONS)

NUMBER = r"[-−]?\d[\d,]*(?:\.\d+)?"


def value(text):
    return float(text.replace(",", "").replace("−", "-"))


def test_every_bold_number_in_the_prose_comes_from_the_cell_above(lesson):
    shown, quoted = [], 0
    for cell in cells(lesson):
        if cell.cell_type == "code":
            shown = [value(found) for found in re.findall(NUMBER, stored_text(cell))]
            continue
        for text in re.findall(rf"\*\*({NUMBER})%?\*\*", cell.source):
            rounding = 0.5 * 10 ** -len(text.partition(".")[2]) + 1e-9
            assert any(abs(value(text) - number) <= rounding for number in shown), text
            quoted += 1
    assert quoted


def test_it_has_the_parts_of_a_lesson(lesson):
    text = "\n".join(cell.source for cell in cells(lesson))
    for part in ("minutes", 'question("', "Remember", "**Source.**", "**Next:**"):
        assert part in text
    assert text.count("\ncheck(") == text.count("Show a solution") >= 2
    assert any(
        "image/png" in o.get("data", {}) for c in cells(lesson) for o in c.get("outputs", [])
    )


def test_every_picture_says_what_it_shows(lesson):
    outputs = [output for cell in cells(lesson) for output in cell.get("outputs", [])]
    for output in outputs:
        if "image/png" in output.get("data", {}):
            assert re.search(r"\d.*\.$", output.metadata["image/png"]["alt"])


def test_links_lead_somewhere_and_the_syllabus_lists_it(lesson):
    text = "\n".join(cell.source for cell in cells(lesson))
    links = re.findall(r"\]\((\w+\.ipynb)", text)
    assert set(links) <= set(LESSONS)
    assert links[-1] == LESSONS[(LESSONS.index(lesson) + 1) % len(LESSONS)]
    assert lesson == LESSONS[0] or lesson in (FOLDER / LESSONS[0]).read_text("utf-8")


def test_its_edition_mark_is_that_of_its_text(lesson):
    notebook = nbformat.read(FOLDER / lesson, as_version=4)
    assert notebook.metadata.saekit.edition == edition(notebook), "run make refresh"


def test_nothing_from_one_machine_or_kernel_is_stored(lesson):
    raw = (FOLDER / lesson).read_text("utf-8")
    for trace in ("vnd.jupyter.widget", '"stderr"', '"error"', "ipykernel_", "site-packages"):
        assert trace not in raw
    # nbval does not compare a cell that was never run.
    assert all(cell.execution_count for cell in cells(lesson) if cell.cell_type == "code")
