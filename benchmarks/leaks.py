"""What 2,000 updates leave behind in a kernel, beside an explorer that is made to leak.

The updates are random slider moves, after 300 to fill the caches, and every fiftieth presses a
button. Memory in use is what the C heap has handed out, and resident memory also counts the gaps in
it. The Workbench grows when it first opens a map or a rehearsal, so its next 2,000 are shown.
"""

import asyncio
import json

from saekit.widgets import EXPLORERS

from .kernels import new_kernel
from .measuring import print_table

WARM_UP, UPDATES = 300, 2000
# Sliders go to random steps. Now and then a button brings in the other controls, or a new draw.
PLAY = """
import ctypes, gc, random, time, psutil

class Heap(ctypes.Structure):  # glibc's mallinfo2
    _fields_ = [(f"field{number}", ctypes.c_size_t) for number in range(10)]

heap = ctypes.CDLL(None).mallinfo2
heap.restype = Heap
random.seed(0)
sliders = [control for control in explorer.controls.values() if hasattr(control, "max")]

def play(updates):
    for update in range(updates):
        if update % 50 == 0:
            random.choice(list(explorer.buttons.values())).click()
        slider = random.choice(sliders)
        steps = range(round((slider.max - slider.min) / slider.step) + 1)
        values = (slider.min + step * slider.step for step in steps)
        slider.value = random.choice([v for v in values if abs(v - slider.value) > 1e-9])
        assert explorer.error is None
    explorer.reset()
    gc.collect()
    time.sleep(0.5)  # for the last frames to be sent
    in_use = heap().field4 + heap().field7  # large blocks, and the rest
    return [in_use / 1e6, len(gc.get_objects()), psutil.Process().memory_info().rss / 1e6]
"""
LEAK = "frames = []; explorer.image.observe(frames.append, 'value')"


async def row(name: str, fault: str = "", warm_up: int = WARM_UP) -> list[str]:
    async with new_kernel() as kernel:
        await kernel.run(f"import saekit.widgets as w; explorer = w.{name}()", fault, PLAY)
        before, after = [
            json.loads(await kernel.run(f"print(play({updates}))"))
            for updates in (warm_up, UPDATES)
        ]
    label = f"`{name}`" + ", keeping every frame" * bool(fault)
    label += ", the next 2,000" * (warm_up > WARM_UP)
    in_use, objects, resident = (new - old for new, old in zip(after, before, strict=True))
    return [label, f"{in_use:+z.1f} MB", f"{objects:+,}", f"{resident:+z.1f} MB"]


def main() -> None:
    cases = [("MseCurve", LEAK), *((name, "") for name in EXPLORERS)]
    cases.append(("Workbench", "", WARM_UP + UPDATES))  # the warm-up does not reach all its views
    print_table(
        ["Explorer", "Memory in use", "Python objects", "Resident memory"],
        (asyncio.run(row(*case)) for case in cases),
    )
