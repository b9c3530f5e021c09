"""Awkward turns in the data. A single call warns of them once; a simulation counts them."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType
from typing import Any, Literal, TypeAlias

import numpy as np

from ..errors import DegenerateDataWarning, InputError
from .arrays import Mask
from .names import Names, areas_where

Severity: TypeAlias = Literal["note", "warning", "error"]

NO_SPREAD = "between-area variance zero"
# Programs may know that flag by either of these names, so they stay.
NEGATIVE_BIAS, NEGATIVE_SPREAD = (
    "negative squared bias, zero used",
    "negative between-area variance",
)


@dataclass(frozen=True)
class Event:
    """Something that happened in an estimator, to some areas or to a whole survey."""

    kind: str  # a few words, for a table's notes; none for a doubt about the input itself
    where: Mask  # (..., D), or (..., 1) for the whole survey
    message: str = ""  # "{areas}" stands for the areas concerned
    severity: Severity = "warning"
    hint: str = ""  # an argument to try, which is of use only to a Python programmer
    counted_as: str = ""  # its row in `Study.events`, if that is not `kind`


class Flags(dict[str, Mask]):
    """For each kind of event, where it happened."""

    def __missing__(self, kind: str) -> Mask:
        if kind not in self:
            raise KeyError(kind)
        return self[NO_SPREAD]

    def __contains__(self, kind: object) -> bool:
        other_name = kind in (NEGATIVE_BIAS, NEGATIVE_SPREAD)
        return super().__contains__(kind) or (other_name and NO_SPREAD in self)

    def get(self, kind: str, default: Any = None, /) -> Any:
        return self[kind] if kind in self else default  # noqa: SIM401


# Not warnings.catch_warnings, which all of an executor's threads would share.
_collected: ContextVar[list[Event] | None] = ContextVar("collected", default=None)


@contextmanager
def collecting() -> Iterator[list[Event]]:
    """Gather events instead of warning of them or raising them."""
    events: list[Event] = []
    token = _collected.set(events)
    try:
        yield events
    finally:
        _collected.reset(token)


def report(events: Iterable[Event], names: Names | None) -> Flags:
    """Tell the user what happened, in one warning at most, and return it as flags."""
    happened = [event for event in events if np.count_nonzero(event.where)]
    if (collected := _collected.get()) is not None:
        collected.extend(happened)
    elif said := sentences(happened, names, hints=True):
        warnings.warn(" ".join(said), DegenerateDataWarning, stacklevel=_depth_of_user_code())
    return Flags((event.kind, event.where) for event in happened if event.kind)


def warn(message: str) -> None:
    """Report a doubt about the input itself, such as rows that seem to be out of order."""
    report([Event("", np.ones(1, bool), message)], None)


def pass_on_doubts(events: Iterable[Event]) -> None:
    """A simulation counts fallbacks, but must not keep quiet about its input."""
    report((event for event in events if not event.kind), None)


def sentences(events: list[Event], names: Names | None, *, hints: bool = False) -> list[str]:
    """The warnings among these events, in words. An error among them is raised."""
    for event in events:
        if event.severity == "error":
            raise InputError(_words(event, names))
    said = (
        _words(event, names) + (f" See also {event.hint}." if hints and event.hint else "")
        for event in events
        if event.severity == "warning"
    )
    return list(dict.fromkeys(said))


def _words(event: Event, names: Names | None) -> str:
    message = event.message
    if event.kind and "{areas}" in message:
        message = message.replace("{areas}", areas_where(event.where, names))
    if event.where.ndim == 1:
        return message
    surveys = event.where.any(axis=-1)
    return f"In {np.sum(surveys):,} of {surveys.size:,} replications: {message}"


def _depth_of_user_code() -> int:
    frame: FrameType | None = sys._getframe(1)
    depth = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("saekit."):
        frame, depth = frame.f_back, depth + 1
    return depth
