"""The widgets around an explorer's picture, and how they are laid out."""

from collections.abc import Callable, Iterable
from html import escape

import anywidget
import ipywidgets as widgets
from IPython.core.getipython import get_ipython
from traitlets import Unicode

from .touch import Pointer, joined
from .words import as_html

_CSS = joined("saekit.css", "pointer.css")


class _Helper(anywidget.AnyWidget):
    _esm = joined("place.js", "accessible.js")


def is_watched() -> bool:
    """Whether anyone can touch a widget. Nobody can while nbconvert runs a notebook for export."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is None or bool(kernel.get_parent().get("content", {}).get("allow_stdin", True))


def styled(widget: widgets.DOMWidget, *classes: str) -> widgets.DOMWidget:
    for name in classes:
        widget.add_class(name)
    return widget


def root(children: Iterable[widgets.Widget], *classes: str) -> widgets.VBox:
    """A top-level box that brings the kit's style sheet along, and its scripts."""
    unseen = widgets.Box([widgets.HTML(f"<style>{_CSS}</style>"), _Helper()])
    return styled(widgets.VBox([styled(unseen, "saekit-style"), *children]), "saekit", *classes)


def button(text: str, action: Callable[[], object], style: str = "") -> widgets.Button:
    made = widgets.Button(description=text, button_style=style)
    made.on_click(lambda _: action())
    return made


def set_shown(widget: widgets.DOMWidget, shown: bool) -> None:
    widget.layout.display = None if shown else "none"


def close_all(widget: widgets.Widget) -> None:
    """Close a widget and all it holds; ipywidgets keeps each one alive until it is closed."""
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    for part in [*getattr(widget, "children", ()), *filter(None, parts)]:
        close_all(part)
    widget.close()


class _TitledImage(widgets.Image):  # type: ignore[misc]
    """An image with a tooltip. ipywidgets' script fails on one that has no `description`."""

    description = Unicode("").tag(sync=True)


class Panel:
    """Buttons on top, any code under them, then the picture and sentence beside the controls."""

    def __init__(
        self,
        description: str,
        controls: Iterable[widgets.Widget],
        presets: Iterable[widgets.Button],
        tools: Iterable[widgets.Button],
    ) -> None:
        self.image = _TitledImage(format="png", tooltip=description)
        self.pointer = styled(Pointer(), "saekit-overlay")
        self.status = widgets.HTML()
        self.as_html: Callable[[str], str] = as_html
        self.listing = widgets.HTML()
        toolbox = styled(widgets.HBox(list(tools)), "saekit-tools")
        buttons = styled(widgets.HBox([*presets, toolbox]), "saekit-buttons")
        stage = styled(widgets.VBox([self.image, self.pointer, self.status]), "saekit-stage")
        self._knobs = styled(widgets.Box(list(controls)), "saekit-controls")
        main = styled(widgets.Box([stage, self._knobs]), "saekit-main")
        self.widget = root([buttons, self.listing, main], "saekit-explorer")

    def extend(
        self,
        *,
        above: list[widgets.Widget],
        controls: list[widgets.Widget],
        below: list[widgets.Widget],
    ) -> None:
        """Make room for an explorer's own widgets."""
        self.widget.children = [*above, *self.widget.children, *below]
        self._knobs.children = [*self._knobs.children, *controls]

    def say(self, sentence: str, *, error: bool = False) -> None:
        classes = "saekit-status saekit-error" if error else "saekit-status"
        self.status.value = f'<div role="status" class="{classes}">{self.marked_up(sentence)}</div>'

    def marked_up(self, sentence: str) -> str:
        return self.as_html(sentence).replace(" = ", "&nbsp;=&nbsp;")

    def list_code(self, code: str | None) -> None:
        self.listing.value = (
            f'<pre class="saekit-code" tabindex="0">{escape(code)}</pre>' if code else ""
        )

    def show_busy(self, busy: bool) -> None:
        (self.widget.add_class if busy else self.widget.remove_class)("saekit-busy")
