# The saved lessons have no outputs for nbval to compare. test_saved_lessons.py runs them.
collect_ignore = ["lessons"]
