# The saved notebooks have no outputs for nbval to compare. test_saved_lessons.py runs them.
collect_ignore_glob = ["version_*"]
