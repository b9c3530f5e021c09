"""Turning numbers into phrases, and text into safe HTML."""

import re
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_SUBSCRIPT = re.compile(r"(?<!\w)([A-Za-zθσ]̂?)_([dhW])(?![A-Za-z0-9_])")
_CODE = re.compile(r"`([^`]+)`")


def as_plain_html(text: str) -> str:
    # MathJax reads text between dollar signs as a formula, but not across an element.
    return escape(text, quote=False).replace("$", "<span>$</span>")


def as_html(text: str, subscript: str = "<sub>{}</sub>") -> str:
    """Escape text, then set symbols such as v_d with a true subscript, and `code` as code."""
    marked = _SUBSCRIPT.sub(lambda m: m[1] + subscript.format(m[2]), as_plain_html(text))
    return _CODE.sub(r"<code>\1</code>", marked)


def change(new: float, old: float) -> str:
    """How a quantity moved, such as "falls by 58%"."""
    relative = new / old - 1
    if abs(relative) < 0.005:
        return "stays about the same"
    return f"{'rises' if relative > 0 else 'falls'} by {abs(relative):,.0%}"


def percent(share: float | np.floating[Any]) -> str:
    """A share as a percentage that does not round a rare thing down to never."""
    return "under 1%" if 0 < share < 0.005 else f"{share:.0%}"


def figures(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, with a true minus sign and no exponent."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:z,.10f}".rstrip("0").rstrip(".").replace("-", "−")


def span(values: ArrayLike) -> str:
    """The range of some numbers, to follow a plural: "run from 2 to 9"."""
    known = np.asarray(values, float)
    known = known[np.isfinite(known)]
    if known.size == 0:
        return "are all missing"
    return f"run from {figures(known.min())} to {figures(known.max())}"


def as_markdown(text: str) -> str:
    """Like `as_html`, and safe from Markdown too: the star of b* starts no italics."""
    return re.sub(r"[*_\[\]\\]", lambda m: f"&#{ord(m[0])};", as_html(text))
