"""The one shape that every format is turned into: numbered rows of text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

Row = list[str]
Block = tuple[Sequence[int], list[Row]]
"""Rows, none of them empty, with the rising numbers by which the user finds them."""

BLOCK_ROWS = 500


@dataclass(frozen=True)
class Grid:
    blocks: Callable[[], Iterator[Block]]
    """Starts a new pass. Nothing is kept between passes, so memory stays bounded."""
    format: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    title: str = ""
    names: list[str] | None = None
    """Column names, if the format gives them. Complete after the first pass."""


def without_empty_rows(numbers: Sequence[int], rows: list[Row]) -> Block:
    if all(map(any, rows)):
        return numbers, rows
    kept = [place for place, row in enumerate(rows) if any(row)]
    return [numbers[place] for place in kept], [rows[place] for place in kept]
