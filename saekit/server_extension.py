"""A Jupyter server extension, so that a saved lesson shows its pictures when it is opened again.

A live explorer is saved as a reference to its kernel. With that kernel gone, JupyterLab would show
an error in its place. `saekit lab` loads this. So does any server that has `saekit-saving.json`
in its ``jupyter_server_config.d``, where the wheel puts it and an editable install does not.
"""

from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
WAKE = "*This is a still picture. To wake the lesson, choose **Run ▸ Run All Cells**.*"


def keep_stills(model: dict[str, Any], **_: Any) -> None:
    """In a notebook about to be saved, leave only the still form of each of the kit's outputs."""
    if model.get("type") != "notebook" or not isinstance(model.get("content"), dict):
        return
    for cell in model["content"].get("cells", []):
        if "outputs" in cell:
            cell["outputs"] = [still for output in cell["outputs"] for still in _stills(output)]


def _stills(output: dict[str, Any]) -> list[dict[str, Any]]:
    data = output.get("data", {})
    if "".join(data.get("text/markdown", "")).startswith("**Predict.**"):
        data.pop(WIDGET_VIEW, None)  # a question's still form can be answered as it is
    elif "saekit" in output.get("metadata", {}) and data.pop(WIDGET_VIEW, None):
        line = {"output_type": "display_data", "data": {"text/markdown": WAKE}, "metadata": {}}
        return [output, line]
    return [output]


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(keep_stills)
