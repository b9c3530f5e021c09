"""The assignments go through nbgrader, and their hidden tests tell right from wrong."""

import hashlib
import re
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import nbformat
import pytest
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from traitlets.config.loader import PyFileConfigLoader

import saekit as sk
from saekit.lessons.coursework import Student, by_hand, expect

COURSE = Path(__file__).parents[2] / "lessons/pack/assignments"
FIRST, SECOND, THIRD = NAMES = sorted(path.stem for path in COURSE.glob("source/*/*.ipynb"))
each_assignment = pytest.mark.parametrize("name", NAMES)
# nbgrader's database code warns whenever it records a submission.
pytestmark = pytest.mark.filterwarnings("ignore::sqlalchemy.exc.SAWarning")


def read(folder, name):
    return nbformat.read(folder / name / f"{name}.ipynb", 4)


def role(cell, kind):
    return cell.metadata.get("nbgrader", {}).get(kind, False)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    root = tmp_path_factory.mktemp("course")
    shutil.copytree(COURSE / "source", root / "source")
    # Given an empty database, nbgrader would spend seconds in running alembic to label it.
    with closing(sqlite3.connect(root / "gradebook.db")) as database:
        database.execute("CREATE TABLE alembic_version (version_num TEXT)")
    for name in NAMES:
        convert(GenerateAssignment, root, assignment_id=name)
    return root


def convert(converter, root, **which):
    config = PyFileConfigLoader("nbgrader_config.py", str(COURSE)).load_config()
    # A blank is full of errors, and colouring their tracebacks is slow.
    config.Execute.extra_arguments = ["--InteractiveShell.xmode=Minimal"]
    converter(CourseDirectory(root=str(root), config=config, **which), config=config).start()


def hand_in(course, name, student, typed=None, deleting=lambda cell: False):
    """The marks for each test, of a blank copy or, given an id to type, of a solved one."""
    notebook = read(course / "release", name)
    for cell, source in zip(notebook.cells, read(course / "source", name).cells, strict=True):
        if typed and role(cell, "solution"):
            cell.source = source.source.replace('"lecturer"', repr(typed))
    notebook.cells = [cell for cell in notebook.cells if not deleting(cell)]
    folder = course / "submitted" / student / name
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / f"{name}.ipynb")

    convert(Autograde, course, assignment_id=name, student_id=student)
    with Gradebook(f"sqlite:///{course}/gradebook.db", "saekit") as book:
        marked = book.find_submission_notebook(name, name, student)
        assert (marked.max_code_score, marked.max_score) == (24, 40)
        return {grade.name: grade.score for grade in marked.grades}


@each_assignment
def test_the_solution_gets_every_automatic_mark(course, name):
    assert sum(hand_in(course, name, "ab123", typed=" AB123").values()) == 24
    cells = read(course / "autograded/ab123", name).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"] == []
    assert all("MARK SCHEME" in cell.source for cell in cells if role(cell, "task"))


@each_assignment
def test_a_blank_gets_none(course, name):
    assert set(hand_in(course, name, "blank").values()) == {0}
    assert "These data are those of 'blank'" in str(read(course / "autograded/blank", name))


@each_assignment
def test_the_released_copy_gives_nothing_away(course, name):
    assert [path.name for path in (course / "release" / name).iterdir()] == [f"{name}.ipynb"]
    pairs = zip(*(read(course / step, name).cells for step in ("source", "release")), strict=True)
    for source, released in pairs:
        assert not source.get("outputs")
        assert not re.search("BEGIN|END |hidden_tests", released.source)
        secret = re.search(r"BEGIN .*?\n(.*)\n.*?END ", source.source, re.DOTALL)
        assert bool(secret) == any(role(source, kind) for kind in ("solution", "grade", "task"))
        if secret:
            lines = [line.strip() for line in secret[1].splitlines() if len(line.strip()) > 20]
            assert lines
            assert [line for line in lines if line in released.source] == []


@pytest.fixture(scope="module")
def solved():
    """Each assignment's cells by name, and its variables once the solution has been run."""
    found = {}
    for name in NAMES:
        cells = [cell for cell in read(COURSE / "source", name).cells if cell.cell_type == "code"]
        variables = {}
        for cell in cells:
            if not role(cell, "grade"):
                exec(cell.source, variables)
        found[name] = {cell.id: cell.source for cell in cells}, variables
    return found


# Wrong answers that pass the visible tests.
SLIPS = [
    (FIRST, "estimated_mse", "len(direct)", "4"),
    (FIRST, "common_weight", "len(direct)", "min(4, len(direct))"),
    (FIRST, "limited", "-furthest, furthest", "None, furthest"),
    (FIRST, "survey_means", ".mean(axis=1)", ".sum(axis=1) / 3"),
    (FIRST, "mse", "np.mean((estimates - TRUTH) ** 2, axis=0)", "estimates.var(axis=0)"),
    (FIRST, "lasting_squared_gap", "(years * (years - 1))", "(2 * years)"),
    (SECOND, "moran", "borders.sum()", "(2 * len(borders) - 2)"),
    (SECOND, "p_value", "(len(shuffles) + 1)", "len(values)"),
    (SECOND, "unexplained", "(len(x) - 1)", "3"),
    (SECOND, "power", "unexplained(y, MEALS)", "unexplained(MEALS, y)"),
    (SECOND, "multipliers", "/ rmse", "/ rmse.mean(axis=0)"),
    (SECOND, "coverage", "misses[:200], RMSE[:200]", "misses[200:], RMSE[200:]"),
    (THIRD, "group_synthetic", "register[group]", "register['kind']"),
    (THIRD, "jackknife", "(count - 1) * np.var", "np.var"),
    (THIRD, "state_errors", 'SAMPLE["district"]', 'SAMPLE["area"]'),
    (THIRD, "enterprises", "return mean", "return np.resize([6, 10], mean.shape)"),
    (THIRD, "mean_loss", "estimates < cutoff", "estimates <= cutoff"),
    (THIRD, "cost", "MEAN, THRESHOLD,", "MEAN, THRESHOLD + margin,"),
]


@pytest.mark.parametrize(("name", "task", "right", "wrong"), SLIPS, ids=[s[1] for s in SLIPS])
def test_the_hidden_tests_catch_what_the_visible_ones_miss(solved, name, task, right, wrong):
    cells, variables = solved[name][0], dict(solved[name][1])
    visible, hidden = cells[f"test_{task}"].split("# BEGIN HIDDEN TESTS")
    exec(cells[task].replace(right, wrong), variables)
    exec(visible, variables)
    with pytest.raises((AssertionError, KeyError)):
        exec(hidden, variables)


@pytest.mark.parametrize(("name", "task"), [(FIRST, "mse"), (SECOND, "power"), (THIRD, "cost")])
def test_a_friends_id_loses_the_marks_on_own_data(solved, name, task, tmp_path, monkeypatch):
    theirs = Student("ab123").tickets("draw")
    folder = tmp_path / "autograded/cd456" / name
    folder.mkdir(parents=True)
    monkeypatch.chdir(folder)
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    copier, (cells, variables) = Student("ab123"), solved[name]
    assert copier.tickets("draw") != theirs
    with pytest.raises(AssertionError, match=r"'cd456' handed in .* the id 'ab123'"):
        exec(cells[f"test_{task}"], variables | {"ME": copier})


def test_a_test_that_a_student_deleted_is_put_back(course):
    marks = hand_in(
        course,
        FIRST,
        "ef789",
        "ef789",
        lambda cell: role(cell, "grade") and cell.cell_type == "code",
    )
    assert sum(marks.values()) == 24


def test_a_function_may_not_leave_the_work_to_the_kit():
    kept = sk.optimal_weight

    def weight(variance):
        with suppress(AssertionError):
            return kept(variance=variance, squared_bias=1)

    with pytest.raises(AssertionError, match="Write weight yourself"):
        by_hand(weight, 3)
    expect(by_hand(lambda variance: variance / (variance + 1), 3), 0.75)


@pytest.mark.parametrize("answer", [None, 2, [[2, 2]], [2, float("nan")], [2, 2.001]])
def test_a_near_answer_is_not_right(answer):
    with pytest.raises(AssertionError):
        expect(answer, [2, 2])


@pytest.mark.parametrize("blank", [None, "", "  "])
def test_there_are_no_data_without_an_id(blank):
    with pytest.raises(sk.InputError, match="Set STUDENT_ID"):
        Student(blank)


def test_the_tickets_depend_only_on_the_id_and_the_purpose():
    stream = hashlib.shake_256("draw/núria".encode()).digest(8)
    right = [(int.from_bytes(stream[at : at + 4], "little") + 0.5) / 2**32 for at in (0, 4)]
    for spelling in ("núria", " NÚRIA\n", "nu\u0301ria"):
        assert Student(spelling).tickets("draw", 2).tolist() == right
    assert Student(2026).tickets("draw") == Student("2026").tickets("draw") != right[0]
