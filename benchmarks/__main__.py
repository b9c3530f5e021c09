"""python -m benchmarks [NAME ...] measures accuracy, speed and memory, and writes results.md."""

import importlib
import io
import os
import platform
import re
import sys
from contextlib import redirect_stdout
from pathlib import Path

PAGE = Path(__file__).with_name("results.md")
OPENING = """# Benchmark results

`make bench` writes this page, in over an hour, and `make bench ARGS=NAME` rewrites one section.
[Evidence](../docs/evidence.md) says what the figures mean. They come from a virtual machine where
times vary by a third between runs, so each time is a median, measured in turn with its baseline.
Memory is the peak that `tracemalloc` sees, unless a section says otherwise.

"""
ACCURACY = ["defaults", "intervals", "rehearsal", "studies", "maps", "designs"]
EXPLORERS = ["explorers", "browser", "lessons", "classroom", "leaks"]
LIBRARY = ["simulation", "estimators", "policy", "microdata", "files", "reading", "map_files"]
NAMES = [*ACCURACY, *EXPLORERS, *LIBRARY]


def measured(name: str) -> str:
    """A section of the page: the benchmark's docstring, which gives its method, and its tables."""
    benchmark = importlib.import_module(f"benchmarks.{name}")
    with redirect_stdout(io.StringIO()) as tables:
        benchmark.main()
    machine = f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores."
    method = (benchmark.__doc__ or "").strip()
    return f"## {name}\n\n{method}\n\n{tables.getvalue().strip()}\n\n{machine}\n\n"


if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark is called {', '.join(sorted(unknown))}. There are: {', '.join(NAMES)}")
stored = re.split(r"(?m)^(?=## )", PAGE.read_text("utf-8"))[1:]
sections = {section.split()[1]: f"{section.strip()}\n\n" for section in stored}
for name in sys.argv[1:] or NAMES:
    print(f"Running {name}…", flush=True)
    sections[name] = measured(name)
    print(sections[name], flush=True)
    page = OPENING + "".join(sections.get(each, "") for each in NAMES)
    PAGE.write_text(f"{page.strip()}\n", "utf-8")
