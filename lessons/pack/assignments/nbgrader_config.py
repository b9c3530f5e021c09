"""nbgrader reads this file when it is run in this folder."""

c = get_config()  # type: ignore[name-defined]  # noqa: F821

c.CourseDirectory.course_id = "saekit"
c.Execute.timeout = 120  # seconds for a cell, as the assignments promise
# A test or a question that a student has deleted is put back before marking.
c.OverwriteCells.add_missing_cells = True
