"""Find the table among a file's rows: below any title, and above any footnotes."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..core.arrays import Mask
from ..core.errors import InputError
from ..core.names import listing, rows_named, suggestion
from .cells import Cell, Row, cell_text, filled
from .columns import Column, Columns, cells_of, is_blank, texts_of
from .headers import words_in
from .heading import ROWS_SEARCHED, header_place, is_figure, second_row

NOTE = re.compile(
    r"(sources?|notes?|footnotes?|generated|exported|created|printed)\b[^:]{0,20}:"
    r"|[*†‡#©`]|[!~-] |[(\[]?\w[)\]] |[¹²³]",
    re.IGNORECASE,
)


class FoundTable(Columns):
    """A header and the rows under it. Errors name rows as the file numbers them."""

    header: list[str]
    labels: list[str]  # another name for each column, from a second row of the header

    def __init__(self, source: Columns, is_known: Callable[[str], bool]) -> None:
        vars(self).update(vars(source))
        if source.header is None:
            rows = self.rows(slice(ROWS_SEARCHED))
            top = header_place([cells for _, cells in rows], is_known, self.name)
            self._skipped(rows[:top], "a title")
            self.header = [cell_text(cell) for cell in rows[top][1]]
            self.keep(slice(top + 1, None))
        if not any(self.header):
            raise InputError(f"{self.name} holds no table.")
        self.labels = [""] * len(self.header)
        self._drop_notes()
        self._drop_repeats()
        self._join_header()
        if not len(self):
            raise InputError(f"{self.name} has no rows under its header.")
        width = max(place for place, title in enumerate(self.header) if title) + 1
        self.refuse(
            np.any([~is_blank(column) for column in self.columns[width:]], axis=0),
            "There are more cells than headers",
            "A name or number with the separator in it needs quotation marks.",
        )
        if self.delimiter == " ":
            advice = "Spaces cannot show which is missing, so put NA there."
            self.refuse(is_blank(self.columns[width - 1]), "A cell is missing", advice)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def _skipped(self, rows: list[Row], what: str) -> None:
        if rows:
            starts = [repr(first_text(cells)[:40]) for _, cells in rows]
            where = rows_named([number for number, _ in rows])
            self.remarks.append(f"Skipped {where} as {what}: {listing(starts)}.")

    def _drop_notes(self) -> None:
        if notes := without_notes(self.rows(slice(-ROWS_SEARCHED, None)))[1]:
            self._skipped(notes, "notes")
            self.keep(slice(-len(notes)))

    def _drop_repeats(self) -> None:
        """A header may repeat on each page."""
        title = next(filter(None, self.header))
        column = self.columns[self.header.index(title)]
        if not isinstance(column, list) or title not in column:
            return
        repeats = np.zeros(len(self), bool)
        for at in [at for at, cell in enumerate(column) if cell == title]:
            *before, (number, cells) = self.rows(slice(max(at - 1, 0), at + 1))
            repeats[at] = [*map(cell_text, cells)] == self.header
            if repeats[at] and before and filled(before[0][1]) == 1:
                raise InputError(f"{self.name} starts a second table in row {number}. Keep one.")
        if repeats.any():
            self.remarks.append(f"Read on past a repeat of the header, in {self.named(repeats)}.")
            self.keep(~repeats)

    def _join_header(self) -> None:
        for _ in range(2):  # a second row, and then perhaps units
            if found := second_row(self.header, [cells for _, cells in self.rows(slice(21))]):
                what, self.header, self.labels = found
                self.remarks.append(f"Read row {self.row_numbers[0]} as {what}.")
                self.keep(slice(1, None))

    def add(self, title: str, column: Column) -> None:
        self.header, self.labels = [*self.header, title], [*self.labels, ""]
        self.columns = [*self.columns, column]

    def place(self, title: str, label: str) -> int:
        """Where a column is. Letter case, punctuation and word order matter only if they must."""
        forms: list[Callable[[str], object]] = [
            str.strip,
            str.lower,
            lambda text: (sorted(words_in(text).split()), "%" in text),
        ]
        for form in forms:
            for titles in (self.header, self.labels):
                found = [at for at, own in enumerate(titles) if form(own) == form(str(title))]
                if len(found) > 1 and any(titles):
                    raise InputError(
                        f"{self.name} has more than one column called {title!r}. "
                        + (
                            f"Choose from {self.titles(found)}."
                            if titles is self.labels
                            else "Rename one."
                        )
                    )
                if found and any(titles):
                    return found[0]
        raise InputError(
            f"{self.name} has no column {title!r} for `{label}`"
            f"{suggestion(str(title), self.header)}. It has {self.titles()}."
        )

    def titles(self, places: Iterable[int] | None = None) -> str:
        """Every one of these columns' headers, however many."""
        chosen = self.header if places is None else [self.header[at] for at in places]
        *most, last = [repr(title) for title in chosen if title] or ["a column with no header"]
        return f"{', '.join(most)} and {last}" if most else last

    def cells(self, place: int) -> list[Cell]:
        return cells_of(self.columns[place])

    def texts(self, place: int, most: int | None = None) -> list[str]:
        return texts_of(self.columns[place][:most])

    def named(self, where: Sequence[bool] | Mask) -> str:
        return rows_named(self.row_numbers[np.asarray(where)].tolist())

    def refuse(self, where: Sequence[bool] | Mask, problem: str, advice: str) -> None:
        if np.any(where):
            raise InputError(f"{self.name}: {problem} in {self.named(where)}. {advice}")


def without_notes(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Split off the footnotes. A bare name at the end is not one: it may be an unsampled area."""
    end = len(rows)
    for place in range(len(rows) - 1, -1, -1):
        cells = rows[place][1]
        first, *others = [cell for cell in cells if cell != ""]
        figures = sum(map(is_figure, others)) + (len(others) > 1 and is_figure(first))
        # A name may start with a symbol, so a row with a figure needs a word such as Source.
        if (note := NOTE.match(str(first))) and figures < (2 if note[1] else 1):
            end = place
        elif others:
            break
        elif _is_prose(str(first)):
            end = place
    return rows[:end], rows[end:]


def first_text(cells: list[Cell]) -> str:
    return cell_text(next(cell for cell in cells if cell != ""))


def _is_prose(text: str) -> bool:
    """Names have capitals and a few short particles. Notes have long words in lower case."""
    words = text.split()
    ordinary = sum(word.islower() and len(word) > 3 for word in words[1:])
    numbered = len(words) > 1 and re.fullmatch(r"\d[.)]?", words[0]) is not None
    return ":" in text or numbered or (len(words) > 2 and 3 * ordinary >= len(words))
