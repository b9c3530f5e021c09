"""The rules that keep the source readable: who may import whom, and what help() must show."""

import ast
import doctest
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import saekit as sk
import saekit.lessons
import saekit.widgets

MODULES = [
    importlib.import_module(name)
    for name in sorted(
        {
            found.name
            for package in (sk, saekit.widgets, saekit.lessons)
            for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        }
        | {"saekit", "saekit.widgets", "saekit.lessons"}
    )
    if name != "saekit.__main__"
]
PUBLIC = {
    name: getattr(package, name)
    for package in (sk, sk.datasets, saekit.widgets, saekit.lessons)
    for name in package.__all__
    if callable(getattr(package, name))
}
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]
SUBJECTS = {"two_way", "spatial", "models", "survey", "policy"}
# From the floor up. A folder imports only from lower layers, and never from one beside it.
LAYERS = [
    {"core"},
    {"safeguards", "geography"},
    {"auxiliary"},
    SUBJECTS,
    {"methods", "publishing", "simulation", "reading"},
    {"planning", "rehearsal", "datasets"},
    {"own_data", "tournaments", "reproduction", "server_extension"},
    {"cli"},
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}


def folder(name):
    return [*name.split("."), ""][1]


def tree(module):
    return ast.parse(Path(module.__file__).read_text("utf-8"))


def imported(module):
    """Each (module, name) that a module takes from the kit."""
    for node in ast.walk(tree(module)):
        if isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), module.__package__)
            if source.startswith("saekit"):
                yield from ((source, alias.name) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from ((a.name, "") for a in node.names if a.name.startswith("saekit"))


def test_the_core_loads_no_plotting_or_widget_code():
    heavy = {"matplotlib", "ipywidgets", "IPython"}
    probe = f"import sys, saekit.cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"


def test_each_folder_imports_only_from_lower_layers():
    assert {folder(module.__name__) for module in MODULES} == {*HEIGHT, "", "widgets", "lessons"}
    upward = {
        (home, other)
        for module in MODULES
        if (home := folder(module.__name__)) in HEIGHT
        for source, name in imported(module)
        if name != "__version__" and (other := folder(source) or name) != home
        if HEIGHT.get(other, len(LAYERS)) >= HEIGHT[home]
    }
    # The report is loaded only when one is asked for, and the reproduction works as a user would.
    assert upward == {("cli", "widgets"), ("reproduction", "")}


def test_widgets_and_lessons_do_their_statistics_as_a_user_would():
    inside = {
        (source, name)
        for module in MODULES
        if folder(module.__name__) in {"widgets", "lessons"}
        for source, name in imported(module)
        if folder(source)
        not in {"", "widgets", "lessons", "core", "methods", "own_data", "reading"}
    }
    # The each-area interval from any guess, against which a learner's own is marked.
    assert inside == {("saekit.models.hierarchical.each_area_interval", "reach")}


def test_no_package_uses_the_private_members_of_another():
    defined, used = set(), set()
    for module in MODULES:
        # Planning draws units from a population, by the hooks that each kind fills in.
        home = folder(module.__name__).replace("planning", "simulation")
        used |= {(home, name) for source, name in imported(module) if folder(source) != home}
        for node in ast.walk(tree(module)):
            if isinstance(node, ast.FunctionDef):
                defined.add((home, node.name))
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defined.add((home, node.id))
            elif isinstance(node, ast.Attribute):
                own = ast.unparse(node.value) in {"self", "cls", "super()", "sys", "stata"}
                if not own:
                    used.add((home, node.attr))
                elif isinstance(node.ctx, ast.Store):
                    defined.add((home, node.attr))
    assert {(home, name) for home, name in used - defined if re.match("_[a-z]", name)} == set()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_explains_itself(name):
    function = PUBLIC[name]
    parts = re.split(r"^(\w[\w ]*)\n-+\n", inspect.getdoc(function), flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    assert "Returns" in sections
    assert ">>>" in sections["Examples"]

    headings = re.findall(r"^(\S[^:\n]*)", sections.get("Parameters", ""), flags=re.MULTILINE)
    explained = {word.strip(" *") for heading in headings for word in heading.split(",")}
    assert explained == set(inspect.signature(function).parameters)
    if folder(function.__module__) in {*SUBJECTS, "planning", "publishing"}:
        assert re.search(r"Lessons? \d", sections["References"])


@pytest.mark.parametrize("name", PUBLIC)
def test_a_signature_prints_as_it_was_written(name):
    thing = PUBLIC[name]
    members = [m for n, m in vars(thing).items() if n[0] != "_"] if inspect.isclass(thing) else []
    assert thing.__doc__
    for each in [thing, *filter(inspect.isfunction, members)]:
        if not (inspect.isclass(each) and issubclass(each, BaseException)):
            assert not re.search(r"(numpy|typing|pandas|saekit)\.", str(inspect.signature(each)))


def test_the_packages_help_puts_each_name_in_one_group():
    grouped = re.findall(r"`(\w+)`", sk.__doc__.partition("Start here")[2])
    assert sorted(grouped) == sorted(sk.__all__)


@pytest.mark.parametrize(
    "module", [m for m in MODULES if ">>>" in inspect.getsource(m)], ids=lambda m: m.__name__
)
def test_docstring_examples_are_true(module):
    # Only the usual imports are at hand, so that an example also works when pasted.
    result = doctest.testmod(module, globs={"sk": sk, "np": np, "pd": pd, "__name__": "example"})
    assert result.attempted > 0
    assert result.failed == 0
