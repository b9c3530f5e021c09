import doctest
import importlib
import pkgutil
import subprocess
import sys

import pytest

import saekit as sk


def test_the_core_loads_no_plotting_or_widget_code():
    heavy = {"matplotlib", "ipywidgets", "IPython"}
    probe = f"import sys, saekit.cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"


@pytest.mark.parametrize("name", sk.__all__)
def test_every_public_name_is_documented(name):
    assert getattr(sk, name).__doc__


def test_docstring_examples_are_true():
    modules = [found.name for found in pkgutil.walk_packages(sk.__path__, "saekit.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in modules]
    assert sum(result.attempted for result in results) > 5
    assert sum(result.failed for result in results) == 0
