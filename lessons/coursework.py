"""What the assignments share: each student's own random numbers, and the checks on an answer."""

from __future__ import annotations

import hashlib
import os
import sys
import unicodedata
import warnings
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import saekit as sk


class Student:
    """Whose data a notebook uses: those of the typed id, or in marking of whoever handed it in."""

    def __init__(self, typed: object) -> None:
        self.typed = _tidy("" if typed is None else str(typed))
        # nbgrader passes on no id, but it marks in the folder autograded/STUDENT/ASSIGNMENT.
        marking = os.environ.get("NBGRADER_EXECUTION") == "autograde"
        self.id = _tidy(Path.cwd().parent.name) if marking else self.typed
        if not self.id:
            raise sk.InputError(
                "Your id is missing. Set STUDENT_ID in the cell above, and run both cells again."
            )
        print(f"These data are those of {self.id!r}.")
        if self.typed != self.id:
            print(f"For the marker: {self._mismatch}")

    def tickets(self, purpose: str, *shape: int) -> NDArray[np.float64]:
        """Random numbers between 0 and 1. A hash gives the same ones with any version of NumPy."""
        stream = hashlib.shake_256(f"{purpose}/{self.id}".encode())
        whole = np.frombuffer(stream.digest(4 * int(np.prod(shape))), dtype="<u4")
        return np.asarray((whole.reshape(shape) + 0.5) / 2**32)

    def pick(self, purpose: str, options: Any) -> Any:
        """One of the options, each as likely as another."""
        return options[int(self.tickets(purpose) * len(options))]

    def confirm(self) -> None:
        """Fail unless the student worked on the data that are being marked."""
        if self.typed != self.id:
            raise AssertionError(self._mismatch)

    @property
    def _mismatch(self) -> str:
        named = f"gives the id {self.typed!r}" if self.typed else "gives no id"
        return f"{self.id!r} handed in this notebook, but it {named}."


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def by_hand(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a student's function, and fail if it leaves the work to saekit."""
    called = []

    def watch(frame: FrameType, event: str, _: object) -> None:
        module = frame.f_globals.get("__name__", "")
        if event == "call" and module.partition(".")[0] == "saekit":
            called.append(frame.f_code.co_name)

    # Copies, so that a function which alters its input cannot alter the expected answer.
    copies = [value.copy() if hasattr(value, "copy") else value for value in arguments]
    before = sys.getprofile()
    with warnings.catch_warnings(action="ignore"):  # nbgrader takes a warning for a failure
        sys.setprofile(watch)
        try:
            result = function(*copies)
        finally:
            sys.setprofile(before)
    if called:
        raise AssertionError(f"Write {function.__name__} yourself, without calling saekit.")
    return result


def expect(answer: Any, right: ArrayLike, hint: str = "") -> None:
    """Fail unless the answer has the right shape and values."""
    if answer is None:
        raise AssertionError("The answer is None. Does your function end with `return`?")
    found, wanted = np.asarray(answer, float), np.asarray(right, float)
    if found.shape != wanted.shape:
        raise AssertionError(f"Expected the shape {wanted.shape}, not {found.shape}. {hint}")
    if not np.allclose(found, wanted, rtol=1e-6, atol=1e-9):
        with np.printoptions(precision=6, threshold=12, suppress=True):
            raise AssertionError(f"Expected {wanted}, not {found}. {hint}")
