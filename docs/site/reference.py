"""The API reference: a page for each group in `help(saekit)`, and for each other package."""

import ast
import inspect
import re
from pathlib import Path
from types import ModuleType
from typing import Any

import saekit
import saekit.lessons
import saekit.widgets

PACKAGES = (saekit, saekit.datasets, saekit.widgets, saekit.lessons)
PUBLIC: dict[str, Any] = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in PACKAGES
    for name in package.__all__
    if not isinstance(getattr(package, name), ModuleType)
}
# In the package's docstring: a heading, one indented sentence, and the names in backquotes.
GROUP = re.compile(r"^(\w.*)\n    (.+)\n\n((?:    .+\n)+)", re.MULTILINE)


def write_reference(source: Path) -> list[str]:
    """Write the pages under `source`, and return their names in reading order."""
    pages = {}
    for title, about, listed in GROUP.findall(saekit.__doc__ or ""):
        names = re.findall(r"`(\w+)`", listed)
        pages[f"api/{title.lower().replace(' ', '_')}"] = _page(title, about, saekit, names)
    for package in PACKAGES[1:]:
        title, about = package.__name__, inspect.getdoc(package) or ""
        names = sorted(package.__all__, key=lambda n: not inspect.isfunction(getattr(package, n)))
        pages[f"api/{title.split('.')[1]}"] = _page(title, about, package, names)
    pages["api/types"] = _type_names()
    (source / "api").mkdir()
    for name, lines in pages.items():
        (source / f"{name}.rst").write_text("\n".join(lines), "utf-8")
    return list(pages)


def _page(title: str, about: str, package: ModuleType, names: list[str]) -> list[str]:
    home, things = package.__name__, {name: getattr(package, name) for name in names}
    lines = [title, "=" * len(title), "", about, ""]
    lines += [f".. {'module' if title == home else 'currentmodule'}:: {home}", ""]
    lines += [f"Import these from ``{home}``. In the examples, ``sk`` is saekit.", ""]
    lines += [".. autosummary::", "   :nosignatures:", ""]
    lines += [f"   {name}" for name, thing in things.items() if not isinstance(thing, dict)]
    for name, thing in things.items():
        if not isinstance(thing, ModuleType):  # which has a page of its own
            lines += ["", *_entry(name, thing)]
    return lines


def _entry(name: str, thing: Any) -> list[str]:
    if inspect.isclass(thing):
        return [f".. autoclass:: {name}", "   :members:"]
    if callable(thing):
        return [f".. autofunction:: {name}"]
    # A constant has no docstring of its own.
    keys = ", ".join(f"`{key}`" for key in thing)
    return [f".. data:: {name}", "", f"   A {type(thing).__name__} of {keys}."]


def _type_names() -> list[str]:
    """The aliases that the signatures use, which autodoc would spell out at great length."""
    lines = ["Type names", "==========", "", "Shorthand in the signatures. Do not import these."]
    signatures = " ".join(filter(None, map(written_signature, _callables())))
    files = Path(saekit.__file__).parent.rglob("*.py")
    alias = re.compile(r"^(\w+): TypeAlias = (.+?)(?:  #.*)?$", re.MULTILINE)
    aliases = {found for file in files for found in alias.findall(file.read_text("utf-8"))}
    for name, meaning in sorted(aliases):
        if re.search(rf"\b{name}\b", signatures):
            lines += ["", f".. type:: {name}", f"   :canonical: {meaning}"]
    return lines


def _callables() -> list[Any]:
    classes = filter(inspect.isclass, PUBLIC.values())
    members = (getattr(cls, name) for cls in classes for name in vars(cls) if name[0] != "_")
    return [*PUBLIC.values(), *members]


def written_signature(thing: Any) -> str | None:
    """A signature as the source has it, or None if it has no source, as for a dataclass."""
    if not callable(thing):
        return None
    function = thing.__init__ if inspect.isclass(thing) else thing
    try:
        # A method's source is indented, which is legal under an `if`.
        text = inspect.getsource(function)
        tree = ast.parse(f"if True:\n{text}" if text[0] == " " else text)
    except (OSError, TypeError):
        return None
    node = next(node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
    arguments = re.sub(r"^(self|cls)\b(, )?", "", ast.unparse(node.args))
    result = f" -> {ast.unparse(node.returns)}" if node.returns and function is thing else ""
    return re.sub(r"\bsk\.", "", f"({arguments}){result}")  # Sphinx links only the bare names
