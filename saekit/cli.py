"""Where an installed `saekit` script looks for the command."""

from .tools.cli import main

__all__ = ["main"]
