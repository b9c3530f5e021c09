"""The lesson notebooks, the `question` that each asks, and `check` for their exercises."""

from .checks import check
from .checks.verdict import Verdict
from .questions import question

__all__ = ["Verdict", "check", "question"]
