"""Each lesson's time and memory in a new kernel, beside a kernel that only imports the kit.

A time runs from starting the kernel to the end of the last cell, over three runs. Memory is the
kernel's peak resident size, after every button has been pressed too. It includes 25 to 45 MB for
packages that only the benchmarks install.
"""

import asyncio
import statistics
import time

from tests.lessons.reading import LESSONS

from .kernels import PRESS_EVERY_BUTTON, new_kernel, peak_resident_megabytes
from .measuring import print_table

ROUNDS = 3


async def measure(lesson: str | None) -> tuple[float, float]:
    start = time.perf_counter()
    async with new_kernel() as kernel:
        await (kernel.run_lesson(lesson) if lesson else kernel.run("import saekit.widgets"))
        seconds = time.perf_counter() - start
        await kernel.run(PRESS_EVERY_BUTTON)
        return seconds, peak_resident_megabytes(kernel.process)


def row(lesson: str | None) -> list[str]:
    seconds, megabytes = zip(*(asyncio.run(measure(lesson)) for _ in range(ROUNDS)), strict=True)
    name = lesson.split("_")[0].removeprefix("0") if lesson else "Only `import saekit.widgets`"
    return [name, f"{statistics.median(seconds):.1f} s", f"{max(megabytes):.0f} MB"]


def main() -> None:
    print_table(["Lesson", "Start and Run All", "Peak memory"], map(row, [None, *LESSONS]))
