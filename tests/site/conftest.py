import subprocess
import sys

import pytest

from . import ROOT


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site").resolve()
    # tests/core/test_reproduce.py computes the slow tables, and checks how they are shown.
    command = [sys.executable, "-m", "docs.site", "--quick", folder]
    build = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert build.returncode == 0, build.stderr
    return folder
