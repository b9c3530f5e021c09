"""python -m benchmarks [NAME ...] prints the tables of the docs: speed, memory and accuracy."""

import importlib
import os
import platform
import sys

NAMES = [
    "explorers",
    "browser",
    "lessons",
    "classroom",
    "leaks",
    "simulation",
    "estimators",
    "microdata",
    "files",
    "reading",
    "studies",
    "defaults",
    "intervals",
    "maps",
    "map_files",
    "designs",
    "policy",
    "rehearsal",
]

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark is called {', '.join(sorted(unknown))}. There are: {', '.join(NAMES)}")
print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
for name in sys.argv[1:] or NAMES:
    print(f"\n## {name}\n", flush=True)
    importlib.import_module(f"benchmarks.{name}").main()
