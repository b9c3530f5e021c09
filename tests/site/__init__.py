from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LESSONS = sorted(ROOT.glob("lessons/*.ipynb"))
# These tests stay on one worker, so that the site is built once.
TOGETHER = pytest.mark.xdist_group("site")
