"""The public interface as plain data.

python -m tests.released.interface > tests/released/interface.json records it, at a release.
"""

import argparse
import dataclasses
import inspect
import json

import saekit
import saekit.lessons
import saekit.widgets
from saekit.lessons.checks import KEYS
from saekit.lessons.questions import QUESTIONS
from saekit.tools.cli import _parser

MODULES = (saekit, saekit.datasets, saekit.widgets, saekit.lessons)


def default_of(value):
    return value.__name__ if inspect.isfunction(value) else repr(value)


def parameters(function):
    """[name, kind, default] for each, with None for no default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else default_of(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(cls):
    """Each public member, with its parameters if it is a method."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("saekit")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    found = {name: getattr(cls, name, None) for name in sorted(names) if name[0] != "_"}
    return {name: parameters(m) if callable(m) else None for name, m in found.items()}


def described(thing):
    if inspect.isfunction(thing):
        return {"parameters": parameters(thing)}
    if not inspect.isclass(thing):
        return {}
    found = {"members": members(thing), "bases": [base.__name__ for base in thing.__mro__[1:]]}
    public = {*saekit.__all__, "Explorer", "ValueError", "UserWarning"}
    found["bases"] = [name for name in found["bases"] if name in public]
    if not issubclass(thing, Exception):
        found["parameters"] = parameters(thing)
    return found


def control(widget):
    if hasattr(widget, "options"):
        return {"values": [repr(value) for value in widget._options_values]}
    return {"range": [widget.min, widget.max]} if hasattr(widget, "min") else {}


def explorer(cls):
    opened = cls()
    found = {
        "members": sorted(name for name in vars(opened) if name[0] != "_"),
        "controls": {name: control(widget) for name, widget in opened.controls.items()},
        "presets": list(opened.presets),
        "stages": list(opened.stages),
        "buttons": list(opened.buttons),
    }
    opened.close()
    return found


def commands():
    (chooser,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            flag: {"nargs": action.nargs, "choices": list(action.choices or [])}
            for action in parser._actions
            if action is not chooser
            for flag in action.option_strings or [action.dest]
        }
        for name, parser in {"saekit": _parser(), **chooser.choices}.items()
    }


def interface():
    return {
        "names": {
            f"{module.__name__}.{name}": described(getattr(module, name))
            for module in MODULES
            for name in module.__all__
        },
        "explorers": {name: explorer(cls) for name, cls in saekit.widgets.EXPLORERS.items()},
        "commands": commands(),
        "exercises": sorted(KEYS),
        "questions": sorted(QUESTIONS),
    }


if __name__ == "__main__":
    # A line for each name keeps the file's differences readable.
    parts = []
    for title, part in interface().items():
        entries = part.items() if isinstance(part, dict) else [(name, {}) for name in part]
        lines = ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in entries)
        parts.append(f'"{title}": {{\n{lines}\n}}')
    print("{" + ",\n".join(parts) + "}")
