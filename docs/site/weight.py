"""How much a reader downloads to open a lesson. Further frames come when they are reached for."""

import gzip
import json
import re
from functools import cache
from pathlib import Path

LIMIT = 3_000_000
FRAMES = "_static/frames"
LOADED = re.compile(r'<(?:img|script|link rel="stylesheet")[^>]*? (?:src|href)="([^"?]+)')
RECORDING = re.compile(r'class="frames">(.*?)</script>')


def weight(page: Path) -> int:
    """The bytes of a built lesson and all that it opens with, with text compressed as by a host."""
    text = page.read_text("utf-8")
    loaded = LOADED.findall(text)
    for recording in map(json.loads, RECORDING.findall(text)):
        loaded += [recording["folder"] + name for name in recording["frames"][0][-2:]]
    return sum(map(_sent, {page, *((page.parent / path).resolve() for path in loaded)}))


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
