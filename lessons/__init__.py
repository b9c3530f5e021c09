"""The lesson notebooks, and `check`, which marks their exercises."""

from .checks import check
from .checks.verdict import Verdict

__all__ = ["Verdict", "check"]
