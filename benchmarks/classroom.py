"""Thirty learners' kernels at once on one machine, beside one learner alone.

The kernels start together, run a lesson and press every button. There is no hub and no browser, and
they talk over socket files. Memory is what they then hold, with shared libraries counted once. A
learner who drags asks for 101 frames.
"""

import asyncio
import tempfile
import time
from contextlib import AsyncExitStack
from functools import partial
from pathlib import Path

import psutil

from tests.browser import lab
from tests.lessons.reading import LESSONS

from .kernels import (
    DRAG_THE_FIRST_SLIDER,
    PRESS_EVERY_BUTTON,
    Kernel,
    new_kernel,
    peak_resident_megabytes,
)
from .measuring import print_table

LIGHT, HEAVIEST = "02_the_mse_curve.ipynb", "12_designing_the_survey.ipynb"
CLASSES = {
    "One learner, lesson 2": [LIGHT],
    "Thirty, lesson 2": [LIGHT] * 30,
    "Thirty, lesson 2, each dragging": [LIGHT] * 30,
    "Thirty, lesson 12": [HEAVIEST] * 30,
    "Thirty, two on each of lessons 1 to 14": LESSONS[1:] * 2,
}


async def learn(kernel: Kernel, lesson: str, drags: bool) -> None:
    await kernel.run_lesson(lesson)
    await kernel.run(PRESS_EVERY_BUTTON + DRAG_THE_FIRST_SLIDER * drags)


async def row(name: str, lessons: list[str]) -> list[str]:
    async with AsyncExitStack() as running:
        start = time.perf_counter()
        kernels = [await running.enter_async_context(new_kernel()) for _ in lessons]
        learners = map(partial(learn, drags="dragging" in name), kernels, lessons)
        outcomes = await asyncio.gather(*learners, return_exceptions=True)
        seconds = time.perf_counter() - start
        # Proportional sizes count once the libraries that the kernels share.
        held = sum(kernel.process.memory_full_info().pss for kernel in kernels) / 1e6
    errors = [outcome for outcome in outcomes if outcome is not None]
    told = f"{len(errors)}, such as {errors[0]!r}" if errors else "0"
    return [name, told, f"{seconds:.0f} s", f"{held:,.0f} MB", f"{held / len(lessons):.0f} MB"]


def server_megabytes() -> float:
    with tempfile.TemporaryDirectory() as home, lab.serve(Path(home)) as server:
        return peak_resident_megabytes(psutil.Process(server["pid"]))


def main() -> None:
    print_table(
        ["Class", "Errors", "Until the last is done", "Memory held", "A learner"],
        (asyncio.run(row(name, lessons)) for name, lessons in CLASSES.items()),
    )
    print(f"A JupyterLab server takes {server_megabytes():.0f} MB more.")
