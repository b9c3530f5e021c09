"""Awkward turns in the data. A single call warns of them once; a simulation counts them."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType
from typing import Literal

import numpy as np

from ..errors import DegenerateDataWarning, InputError
from .arrays import Mask
from .names import Names, areas_where


@dataclass(frozen=True)
class Event:
    """Something that happened in an estimator, to some areas or to a whole survey."""

    kind: str  # a few words, for a table's notes and a simulation's counts
    where: Mask  # (..., D), or (..., 1) for the whole survey
    message: str = ""  # "{areas}" stands for the areas concerned
    severity: Literal["note", "warning", "error"] = "warning"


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


def report(events: Iterable[Event], names: Names | None) -> dict[str, Mask]:
    """Tell the user what happened, in one warning at most, and return it as flags."""
    happened = [event for event in events if np.count_nonzero(event.where)]
    if (collected := _collected.get()) is not None:
        collected.extend(happened)
    elif errors := [event for event in happened if event.severity == "error"]:
        raise InputError(_words(errors[0], names))
    elif notable := [event for event in happened if event.severity == "warning"]:
        warn(" ".join(dict.fromkeys(_words(event, names) for event in notable)))
    return {event.kind: event.where for event in happened}


def warn(message: str) -> None:
    warnings.warn(message, DegenerateDataWarning, stacklevel=_depth_of_user_code())


def _words(event: Event, names: Names | None) -> str:
    message = event.message
    if "{areas}" in message:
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
