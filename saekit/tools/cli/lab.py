"""Open a folder of lessons in JupyterLab."""

from collections.abc import Sequence
from pathlib import Path

from .lessons import shipped_lessons


def lab_arguments(folder: Path, given: Sequence[str]) -> list[str]:
    """Say where to open, unless the user has. Jupyter's token and address are left alone."""
    ours = {
        ("root_dir", "notebook-dir"): f"--ServerApp.root_dir={folder.resolve()}",
        ("default_url",): f"--LabApp.default_url=/lab/tree/{shipped_lessons()[0].name}",
    }
    options = [argument.partition("=")[0] for argument in given if argument.startswith("-")]
    wanted = [text for ends, text in ours.items() if not any(o.endswith(ends) for o in options)]
    return [*wanted, *given]


def open_lab(folder: Path, given: Sequence[str]) -> None:
    from jupyterlab.labapp import LabApp  # slow to import, and only this command needs it

    LabApp.launch_instance(argv=lab_arguments(folder, given))  # type: ignore[no-untyped-call]
