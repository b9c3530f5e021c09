"""Open a folder of lessons in JupyterLab."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..server_extension import keep_stills
from .lesson_copies import newer_lessons, shipped_lessons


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
    # Slow to import, and only this command needs them.
    from jupyter_core.application import NoStart
    from jupyterlab.labapp import LabApp

    server = LabApp.initialize_server(lab_arguments(folder, given))  # type: ignore[no-untyped-call]
    if hasattr(server, "contents_manager"):  # it has none after, say, --generate-config
        server.contents_manager.register_pre_save_hook(keep_stills)  # beside any of the user's own
    if notice := newer_lessons(folder):
        server.log.warning("%s", notice)  # again, for by now it has scrolled away
    with suppress(NoStart):
        server.start()
