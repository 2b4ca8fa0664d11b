"""The one shape that every format is turned into: numbered rows of text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import overload

Row = list[str]
Block = tuple[Sequence[int], Sequence[Row]]
"""Rows, none of them empty, with the rising numbers by which the user finds them."""

BLOCK_ROWS = 500


@dataclass(frozen=True)
class Grid:
    blocks: Callable[[], Iterator[Block]]
    """Starts a new pass. Nothing is kept between passes, so memory stays bounded."""
    format: str
    encoding: str | None = None
    separator: str | None = None
    file: str = ""
    sheet: str | None = None
    title: str = ""
    names: list[str] | None = None
    """Column names, if the format gives them. Complete after the first pass."""


class EvenRows(Sequence[Row]):
    """Rows of one width in one flat list, from which a column is a slice. Few rows are built."""

    def __init__(self, fields: list[str], width: int, starts: range) -> None:
        self._fields, self.width, self._starts = fields, width, starts

    def __len__(self) -> int:
        return len(self._starts)

    @overload
    def __getitem__(self, which: int) -> Row: ...
    @overload
    def __getitem__(self, which: slice) -> "EvenRows": ...
    def __getitem__(self, which: int | slice) -> "Row | EvenRows":
        if isinstance(which, slice):
            return EvenRows(self._fields, self.width, self._starts[which])
        start = self._starts[which]
        return self._fields[start : start + self.width]

    def column(self, place: int) -> list[str]:
        starts = self._starts
        return self._fields[starts.start + place : starts.stop + place : starts.step]


def widths_of(rows: Sequence[Row]) -> set[int]:
    return {rows.width} if isinstance(rows, EvenRows) else set(map(len, rows))


def column_of(rows: Sequence[Row], place: int) -> list[str]:
    """Blank where a row is too short."""
    if isinstance(rows, EvenRows) and place < rows.width:
        return rows.column(place)
    try:
        return list(map(itemgetter(place), rows))
    except IndexError:
        return [row[place] if place < len(row) else "" for row in rows]


def without_empty_rows(numbers: Sequence[int], rows: list[Row]) -> Block:
    if all(map(any, rows)):
        return numbers, rows
    kept = [place for place, row in enumerate(rows) if any(row)]
    return [numbers[place] for place in kept], [rows[place] for place in kept]
