"""How much a reader downloads for a lesson, having looked at every frame of its recordings."""

import gzip
import re
from functools import cache
from pathlib import Path

LIMIT = 3_000_000
# The rest of the limit is for the page's text, the theme and MathJax.
ROOM_FOR_PICTURES = 2_100_000
FRAMES = "_static/frames"
LOADED = re.compile(r'<(?:img|script|link rel="stylesheet")[^>]*? (?:src|href)="([^"?]+)')


def weight(page: Path) -> int:
    """The bytes of a built lesson and all that it loads, with text compressed as by a host."""
    loaded = {(page.parent / path).resolve() for path in LOADED.findall(page.read_text("utf-8"))}
    frames = (page.parents[1] / FRAMES / page.stem).glob("*")
    return sum(_sent(file) for file in {page, *loaded, *frames})


def check_weights(site: Path) -> dict[str, int]:
    """Each lesson's weight. One that is over the limit stops the build."""
    weights = {page.name: weight(page) for page in sorted(site.glob("lessons/[0-9]*.html"))}
    if heavy := [f"{name} is {size:,} bytes" for name, size in weights.items() if size >= LIMIT]:
        raise SystemExit(f"A lesson must stay under {LIMIT:,} bytes, but {', '.join(heavy)}.")
    return weights


def _sent(file: Path) -> int:
    is_text = file.suffix in {".html", ".css", ".js"}
    return _compressed(file.read_bytes()) if is_text else file.stat().st_size


@cache
def _compressed(text: bytes) -> int:
    return len(gzip.compress(text, compresslevel=6))
