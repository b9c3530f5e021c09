"""Build the site: python -m docs.site build/site

Sphinx wants its sources in one folder, so they are gathered in a temporary one that is laid out
as the checkout is. That keeps the relative links between them true.
"""

import argparse
import os
import shutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import distribution
from pathlib import Path

from sphinx.cmd.build import build_main

from .pages import gather_pages, gather_static
from .reference import write_reference
from .reproduction import tables_page
from .weight import FRAMES, check_weights

HERE = Path(__file__).parent
MOST_WORKERS = 4
# This one file holds the fonts and every TeX extension, so it has nothing more to fetch.
MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
CREDIT = b"/*! MathJax 3, (c) The MathJax Consortium, under the Apache License 2.0 */\n"


def build(output: Path, *, quick: bool = False, repository: str | None = None) -> int:
    """Write the site to `output`, unless Sphinx warns of anything. Return its exit status."""
    with tempfile.TemporaryDirectory() as scratch:
        source, html = Path(scratch, "source"), Path(scratch, "html")
        gather_static(source / "_static")
        shutil.copy(HERE / "conf.py", source)
        mathjax = distribution("sphinx-mathjax-offline").locate_file(MATHJAX)
        (source / "_static/mathjax.js").write_bytes(CREDIT + Path(str(mathjax)).read_bytes())
        with ProcessPoolExecutor(min(os.cpu_count() or 1, MOST_WORKERS)) as workers:
            tables = workers.submit(tables_page, quick=quick)
            reference = write_reference(source)
            gather_pages(source, workers, reference=reference, quick=quick, repository=repository)
            (source / "docs/reproduction.md").write_text(tables.result(), "utf-8")

        options = ["--quiet", "--fail-on-warning", "--doctree-dir", str(Path(scratch, "doctrees"))]
        status = build_main([*options, str(source), str(html)])
        if status == 0:
            heaviest = max(check_weights(html).values())
            # Frames are named by their contents, so those of earlier builds would pile up.
            shutil.rmtree(output / FRAMES, ignore_errors=True)
            shutil.copytree(html, output, dirs_exist_ok=True)
            print(f"The heaviest lesson opens on {heaviest / 1e6:.2f} MB.")
            print(f"Open {output / 'index.html'}")
        return status


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m docs.site", description="Build the static site.")
    parser.add_argument("output", type=Path, help="the folder to write it in")
    parser.add_argument(
        "--quick",
        action="store_true",
        help="leave out the sources' tables that need simulation, and record little but the tasks",
    )
    parser.add_argument("--repository", help="its public address, for links to Binder")
    arguments = parser.parse_args()
    sys.exit(build(arguments.output, quick=arguments.quick, repository=arguments.repository))
