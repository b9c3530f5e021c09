"""Awkward turns in the data. A single call warns of them once; a simulation counts them.

A *note* is a few words that mark some areas, as in a result's table. A *remark* is a sentence for
the reader. A serious note comes with one.
"""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType
from typing import Literal, TypeAlias

import numpy as np

from .arrays import Mask
from .errors import DegenerateDataWarning, InputError
from .names import Names, areas_where

Severity: TypeAlias = Literal["quiet", "warning", "error"]

NO_SPREAD = "between-area variance zero"


@dataclass(frozen=True)
class Note:
    """Something that happened in an estimator, to some areas or to a whole survey."""

    label: str  # none if there is only a remark, about the input itself
    where: Mask  # (..., D), or (..., 1) for the whole survey
    remark: str = ""  # "{areas}" stands for the areas concerned
    severity: Severity = "warning"
    hint: str = ""  # an argument to try, which is of use only to a Python programmer


# Not warnings.catch_warnings, which all of an executor's threads would share.
_collected: ContextVar[list[Note] | None] = ContextVar("collected", default=None)


@contextmanager
def collecting() -> Iterator[list[Note]]:
    """Gather notes instead of warning of them or raising them."""
    notes: list[Note] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)


def report(notes: Iterable[Note], names: Names | None) -> dict[str, Mask]:
    """Tell the user what happened, in one warning at most, and return where each note applies."""
    happened = [note for note in notes if np.count_nonzero(note.where)]
    if (collected := _collected.get()) is not None:
        collected.extend(happened)
    elif said := remarks_of(happened, names, hints=True):
        warnings.warn(" ".join(said), DegenerateDataWarning, stacklevel=_depth_of_user_code())
    return {note.label: note.where for note in happened if note.label}


def warn(*remarks: str, severity: Severity = "warning") -> None:
    """Remark on the input itself, such as weights that do not add up to the population."""
    report([Note("", np.ones(1, bool), remark, severity) for remark in remarks], None)


def pass_on_remarks(notes: Iterable[Note]) -> None:
    """A simulation counts fallbacks, but must not keep quiet about its input."""
    report((note for note in notes if not note.label), None)


def remarks_of(notes: list[Note], names: Names | None, *, hints: bool = False) -> list[str]:
    """The warnings among these notes, in words. An error among them is raised."""
    for note in notes:
        if note.severity == "error":
            raise InputError(_words(note, names))
    said = (
        _words(note, names) + (f" See also {note.hint}." if hints and note.hint else "")
        for note in notes
        if note.severity == "warning"
    )
    return list(dict.fromkeys(said))


def _words(note: Note, names: Names | None) -> str:
    remark = note.remark
    if note.label and "{areas}" in remark:
        remark = remark.replace("{areas}", areas_where(note.where, names))
    if note.where.ndim == 1:
        return remark
    surveys = note.where.any(axis=-1)
    return f"In {np.sum(surveys):,} of {surveys.size:,} replications: {remark}"


def _depth_of_user_code() -> int:
    frame: FrameType | None = sys._getframe(1)
    depth = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("saekit."):
        frame, depth = frame.f_back, depth + 1
    return depth
