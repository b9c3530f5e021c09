"""How the tests, and nbval's runs of the lessons, are shared among workers."""

import os

import pytest

# Every core has a worker already. Workers, and the kernels that they start, inherit this.
for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

# These need a student, so nbgrader runs them and nbval does not.
collect_ignore = ["lessons/pack/assignments"]

# What `make quick` leaves out, by the start of a test's id. Workers take these first, in this
# order, so the longest are at the top and the short ones fill the gaps at the end.
SLOW = (
    "tests/browser/",
    "tests/site/",
    "tests/lessons/test_exercises.py::test_an_exercise_opens",
    "tests/released/test_saved_lessons.py::test_a_saved_lesson_runs",
    "tests/released/",
    "tests/test_wheel.py",
    "tests/lessons/test_assignments.py",
    "tests/widgets/test_tour.py",
    "tests/core/test_invariance.py",
    "tests/core/test_reproduce.py",
    "tests/core/test_ring_safeguards.py",
    "tests/test_guides.py",
    "tests/lessons/test_tasks.py",
    "tests/core/test_simulate.py::test_any_number_of_workers",
    "tests/core/test_survey_simulation.py",
    "tests/core/test_rehearsal.py",
    "tests/widgets/test_workbench.py",
    "tests/core/test_catalan_studies.py",
    "tests/core/test_dask.py",
    "lessons/",
)


def place_in_slow(item):
    return next((i for i, start in enumerate(SLOW) if item.nodeid.startswith(start)), len(SLOW))


def pytest_itemcollected(item):
    if item.nodeid.startswith(SLOW):
        item.add_marker("slow")
    if not item.get_closest_marker("xdist_group"):
        # A file stays on one worker: its fixtures are made once, and a lesson's cells run in order.
        item.add_marker(pytest.mark.xdist_group(item.nodeid.partition("::")[0]))


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if hasattr(config, "workerinput"):
        items.sort(key=place_in_slow)
