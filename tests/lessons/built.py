"""The functions in the folded solutions of later lessons, as written or with a slip typed in."""

import re

import numpy as np
from scipy import stats

from .reading import LESSONS, cells


def mistyped(number, name, right, wrong):
    lesson = next(lesson for lesson in LESSONS if lesson.startswith(f"{number}_"))
    skeleton, folded = (cell.source for cell in cells(lesson) if f"def {name}(" in cell.source)
    solution = re.search(r"```python\n(.*?)```", folded, re.S)[1]
    assert right in solution
    found = {"np": np, "stats": stats}
    exec(skeleton[: skeleton.index("\ncheck(")], found)
    exec(solution.replace(right, wrong), found)
    return found[name]


def solution(number, name):
    return mistyped(number, name, "", "")
