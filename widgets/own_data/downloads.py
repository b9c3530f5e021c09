"""What the Workbench lets you take away."""

from base64 import b64encode
from collections.abc import Callable
from html import escape

import ipywidgets as widgets

from ..panel import button, set_shown


def link(words: str, name: str, kind: str, data: bytes) -> str:
    address = f"data:{kind};charset=utf-8;base64,{b64encode(data).decode()}"
    return f'<a class="saekit-download" download="{escape(name)}" href="{address}">{words}</a>'


class Downloads:
    """Links to the table and the code. The report takes seconds, so it waits for its button."""

    def __init__(
        self, write_report: Callable[[], str], write_workbook: Callable[[], bytes]
    ) -> None:
        self._write_workbook = write_workbook
        self._write_report, self._links = write_report, widgets.HTML()
        self.report_button = button("Make a report", self._add_report)
        self.widgets = [self._links, self.report_button]

    def withdraw(self) -> None:
        self._links.value = ""
        set_shown(self.report_button, False)

    def offer(self, table: str, code: str) -> None:
        self._links.value = link(
            "Download the table", "estimates.csv", "text/csv", table.encode("utf-8-sig")
        ) + link("Download the code", "estimates.py", "text/x-python", code.encode())
        set_shown(self.report_button, True)

    def _add_report(self) -> None:
        page = self._write_report().encode(errors="replace")
        self._links.value += link("Download the report", "report.html", "text/html", page)
        book = self._write_workbook()
        self._links.value += link("Download a workbook", "estimates.xlsx", "application/zip", book)
        set_shown(self.report_button, False)
