"""A lesson's numbered tasks as presses and moves, read from its text and the lecturer's key."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

from saekit.widgets import Explorer

from .controls import NEEDS_A_FILE

KEY = (Path(__file__).parents[2] / "lessons/pack/key.md").read_text("utf-8")
BOLD = r"\*\*([^*]+)\*\*"
MOVE = r"`([A-Z]\w+\(.*?\))`"
Step = tuple[str, Any]  # a control and its new value, or a button and None


@dataclass(frozen=True)
class Task:
    text: str
    answer: str

    @property
    def moves(self) -> list[tuple[list[str], dict[str, Any]]]:
        return [arguments_of(written) for written in re.findall(MOVE, self.answer)]

    @property
    def needs_a_file(self) -> bool:
        return any(NEEDS_A_FILE in values.values() for _, values in self.moves)

    def play(self, explorer: Explorer[Any]) -> Iterator[Step]:
        """Do the task as a reader would, and tell of each step when it has been taken."""
        named = re.findall(BOLD, self.text)
        for name in named:
            if name == explorer._more.description.removesuffix(" ▸"):
                explorer._show_more()
                yield name, None
            elif name in explorer.buttons and name != "New draw" and f'"{name}"' not in self.answer:
                explorer.buttons[name].click()
                yield name, None
        start = explorer.values
        for presets, values in self.moves:
            goal = dict(start)
            for name in presets:
                explorer.use_preset(name)
                yield name, None
                goal |= explorer.presets[name]
                start |= explorer.presets[name] if name in named else {}
            unnamed = {name: value for name, value in goal.items() if name not in values}
            for name, value in (unnamed | values).items():
                if name in values or explorer.values[name] != value:
                    explorer.set(**{name: value})
                    yield name, explorer.values[name]


def arguments_of(written: str) -> tuple[list[str], dict[str, Any]]:
    """The arguments of a call, which must all be plain values."""
    call = ast.parse(written, mode="eval").body
    if not isinstance(call, ast.Call) or not all(each.arg for each in call.keywords):
        raise ValueError("It is not a plain call.")
    values = {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
    return [ast.literal_eval(each) for each in call.args], values


def tasks_in(text: str) -> list[str]:
    items = re.findall(r"^(\d+)\. (.*)", text, re.M)
    in_turn = takewhile(lambda item: item[0] == int(item[1][0]), enumerate(items, 1))
    return [task for _, (_, task) in in_turn]


def answers(lesson: str) -> list[str]:
    number = lesson.partition("_")[0].lstrip("0") or "0"
    sections = re.findall(rf"^## Lesson {number}\b(.*?)(?=^## |\Z)", KEY, re.M | re.S)
    return re.findall(r"^\d+\. (.*?)(?=^\d+\. |^#|\Z)", "".join(sections), re.M | re.S)
