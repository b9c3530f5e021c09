"""Run the manual's examples: python -m docs.site.examples [PAGE ...] rewrites their output.

An example is a `python` block, or an `sh` block of `saekit` commands. The `text` block straight
after it shows what it prints. The examples under one `##` heading share their variables and an
empty working folder.
"""

import io
import re
import shlex
import sys
import tempfile
import textwrap
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from saekit import DegenerateDataWarning
from saekit.cli import main

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLE = re.compile(
    r"^(?P<block>```(?P<language>python|sh(?=\nsaekit ))\n(?P<code>.*?)^```\n)"
    r"(?:\n```text\n.*?^```\n)?",
    re.MULTILINE | re.DOTALL,
)
LONGEST_LINE, FOLDED_WIDTH = 100, 88


class Terminal(io.TextIOWrapper):
    """Collects what is printed. The command aligns its columns only for a terminal."""

    def isatty(self) -> bool:
        return True


def refreshed(page: str) -> str:
    """The page's text, with what each example prints today below it."""
    return "".join(map(_section, re.split(r"(?m)^(?=## )", page)))


def _section(text: str) -> str:
    variables: dict[str, Any] = {}

    def with_output(example: re.Match[str]) -> str:
        output = _wrapped(_printed(example["language"], example["code"], variables))
        return example["block"] + (f"\n```text\n{output}\n```\n" if output else "")

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return EXAMPLE.sub(with_output, text)


def _printed(language: str, code: str, variables: dict[str, Any]) -> str:
    screen = io.BytesIO()
    terminal = Terminal(screen, "utf-8", newline="\n", write_through=True)
    with redirect_stdout(terminal), warnings.catch_warnings():
        warnings.simplefilter("always", DegenerateDataWarning)
        warnings.showwarning = _show_warning
        if language == "python":
            exec(code, variables)  # its standard error has only progress bars and others' logs
        else:
            for command in code.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(command, comments=True)
                with redirect_stderr(terminal):
                    if program != "saekit" or main(arguments) != 0:
                        raise RuntimeError(f"This failed: {command}\n{screen.getvalue()!r}")
    # A progress bar, on a slow machine, is overwritten after a carriage return.
    return re.sub(r".*\r", "", screen.getvalue().decode())


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    """Show the kit's warnings, without the path of the file. Others depend on the machine."""
    if issubclass(category, DegenerateDataWarning):
        print(f"{category.__name__}: {message}")


def _wrapped(output: str) -> str:
    """Fold long sentences, as a terminal would. A table's rows, which have gaps, stay whole."""
    lines = [line.rstrip() for line in output.strip("\n").splitlines()]
    for number, line in enumerate(lines):
        if len(line) > LONGEST_LINE and "  " not in line:
            indent = "  " if line.startswith("- ") else ""
            lines[number] = textwrap.fill(
                line, FOLDED_WIDTH, subsequent_indent=indent, break_on_hyphens=False
            )
    return "\n".join(lines)


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or PAGES:
        stored = path.read_text("utf-8")
        if (fresh := refreshed(stored)) != stored:
            path.write_text(fresh, "utf-8")
            print(f"Rewrote {path.name}. Check that its prose still fits the output.")
