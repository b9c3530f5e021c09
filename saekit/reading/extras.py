"""The heavy libraries of the `formats` extra, which are loaded only for a file that needs one."""

from importlib import import_module
from typing import Any

from ..core.errors import InputError


def library(module: str, name: str, kind: str) -> Any:
    """The module that reads the file `name`, which is of this `kind`, such as "a parquet file"."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{name} is {kind}, which needs the extra called formats. In saekit's folder, run: "
            'pip install ".[formats]"'
        ) from None
