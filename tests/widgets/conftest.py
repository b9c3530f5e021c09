import pytest

pytest.register_assert_rewrite("tests.widgets.plotted_numbers")
