"""Real kernels for the benchmarks, and the memory that they hold. Linux only."""

import re
import subprocess
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path

import nbformat
import psutil
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient

from tests.lessons.reading import cells

PATIENCE_SECONDS = 600
PRESS_EVERY_BUTTON = """
from saekit.widgets import Explorer

for shown in list(Out.values()):
    for button in shown.buttons.values() if isinstance(shown, Explorer) else ():
        button.click()
        assert shown.error is None
"""
DRAG_THE_FIRST_SLIDER = """
for shown in list(Out.values()):
    for name, slider in [*shown._sliders.items()][:1] if isinstance(shown, Explorer) else ():
        for step in range(101):
            value = slider.min + (slider.max - slider.min) * step / 100
            shown._on_player(shown._panel.pointer, dict(request=0, control=name, value=value), [])
"""


@dataclass
class Kernel:
    manager: AsyncKernelManager

    async def run(self, *sources: str) -> str:
        """Run cells and return what the last one printed. An error in any is raised."""
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
        patient = {"timeout": PATIENCE_SECONDS, "startup_timeout": PATIENCE_SECONDS}
        client = NotebookClient(notebook, km=self.manager, store_widget_state=False, **patient)
        client.iopub_timeout = PATIENCE_SECONDS
        await client.async_execute()
        client.kc.stop_channels()
        return "".join(output.get("text", "") for output in notebook.cells[-1].outputs)

    async def run_lesson(self, lesson: str) -> None:
        await self.run(*(cell.source for cell in cells(lesson) if cell.cell_type == "code"))

    @property
    def process(self) -> psutil.Process:
        return psutil.Process(self.manager.provisioner.pid)


def peak_resident_megabytes(process: psutil.Process) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) * 1024 / 1e6


@asynccontextmanager
async def new_kernel() -> AsyncIterator[Kernel]:
    """Over socket files, as docs/teaching.md advises: kernels that start at once race for ports."""
    with tempfile.TemporaryDirectory() as folder:
        manager = AsyncKernelManager(transport="ipc", connection_file=f"{folder}/kernel.json")
        await manager.start_kernel(stderr=subprocess.DEVNULL)
        try:
            yield Kernel(manager)
        finally:
            await manager.shutdown_kernel(now=True)
