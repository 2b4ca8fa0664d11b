"""Splits text into rows of fields."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain, islice

from app.files import limits
from app.files.formats.decoding import Text
from app.files.formats.fields import is_datum, is_number
from app.files.formats.grid import BLOCK_ROWS, Block, Grid, Row, without_empty_rows
from app.files.formats.unpacking import Content
from app.files.log import Log
from app.schemas.errors import ProblemError

# By precedence: commas also occur inside numbers, and spaces inside everything.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_ONE_COLUMN = "\x1f"
_SNIFFED_LINES = 400
_WORTH_ARROW = 50_000
_KEPT_CHARACTERS = 25_000_000  # Over all the files that are read as one.
_BLOCK_CHARACTERS = 4 * limits.LINE_CHARACTERS


def delimited_grid(text: Text, separator: str | None, decimal_mark: str | None) -> Grid:
    lines: list[str] = []
    for chunk in islice(text.chunks(), 8):
        lines += [line for line in chunk.split("\n") if line.strip()]
        if len(lines) >= _SNIFFED_LINES:
            break
    chosen = separator or _sniff(lines[:_SNIFFED_LINES], decimal_mark)
    return Grid(
        blocks=partial(split_rows, text.chunks, chosen, text.log, {}),
        format={"\t": "tsv", " ": "text"}.get(chosen, "csv"),
        encoding=text.encoding,
        separator=None if chosen == _ONE_COLUMN else chosen,
    )


def converted_grid(
    payload: bytes,
    kind: str,
    log: Log,
    *,
    sheet: str | None = None,
    names: list[str] | None = None,
    title: str = "",
) -> Grid:
    """The grid of a format that is kept as CSV once it has been parsed."""
    text = Text(Content(lambda: io.BytesIO(payload), None, len(payload)), "utf-8", log)
    blocks = partial(split_rows, text.chunks, ",", log, {})
    return Grid(blocks, kind, sheet=sheet, title=title, names=names)


def split_rows(
    chunks: Callable[[], Iterator[str]], separator: str, log: Log, kept: dict[int, Sequence[Row]]
) -> Iterator[Block]:
    """`kept` spares later passes the parsing of the first regular chunks, by the lines before."""
    remaining, lines = chunks(), 0
    for chunk in remaining:
        if rows := kept.get(lines) or _regular_rows(chunk, separator):
            if lines not in kept and log.total("kept", len(chunk)) <= _KEPT_CHARACTERS:
                kept[lines] = rows
            yield range(lines + 1, lines + 1 + len(rows)), rows
            lines += len(rows)
        else:
            feed = _Feed(chain([chunk], remaining), separator, log, lines)
            yield from _any_rows(feed, separator, log)
            lines = feed.lines


def _regular_rows(chunk: str, separator: str) -> Sequence[Row] | None:
    if len(chunk) < _WORTH_ARROW:
        return None
    from app.files.formats.arrow_rows import arrow_rows  # Small files never load the library.

    return arrow_rows(chunk, separator)


def _any_rows(feed: "_Feed", separator: str, log: Log) -> Iterator[Block]:
    """Reads on until a row ends where a chunk does."""
    before = feed.lines
    reader = csv.reader(chain.from_iterable(feed), delimiter=separator, skipinitialspace=True)
    while (done := before + reader.line_num) < feed.lines or done == before:
        feed.characters = 0
        try:
            rows = list(islice(reader, min(BLOCK_ROWS, max(1, feed.lines - done))))
        except csv.Error:
            raise _open_quote(f"at or before line {before + reader.line_num}", log) from None
        if not rows:
            return
        log.check_width(len(rows[0]))
        numbers: Sequence[int] = range(done + 1, before + reader.line_num + 1)
        if len(numbers) != len(rows):
            numbers = _first_lines(done + 1, rows, separator, log)
        yield without_empty_rows(numbers, rows)


class _Feed:
    """Hands lines to the csv module, and stops it from gathering a record without end."""

    def __init__(self, chunks: Iterator[str], separator: str, log: Log, lines: int) -> None:
        self._chunks, self._separator, self._log = chunks, separator, log
        self.lines, self.characters = lines, 0

    def __iter__(self) -> Iterator[Iterable[str]]:
        for chunk in self._chunks:
            if self._separator == " ":
                chunk = re.sub(r"(?m) $", "", re.sub(r"[ \t]+", " ", chunk))
            self.characters += len(chunk)
            if self.characters > _BLOCK_CHARACTERS:
                raise _open_quote(f"at or before line {self.lines}", self._log)
            lines = io.StringIO(chunk, newline="\n").readlines()
            self.lines += len(lines)
            yield lines


def _first_lines(first: int, rows: list[Row], separator: str, log: Log) -> list[int]:
    """Numbers rows that hold line breaks, and tells those from rows swallowed by a stray quote."""
    heights = [1 + sum(field.count("\n") for field in row) for row in rows]
    numbers = list(accumulate(heights[:-1], initial=first))
    width = Counter(map(len, rows)).most_common(1)[0][0]
    for number, row, height in zip(numbers, rows, heights, strict=True):
        for field in row if height > 1 else ():
            swallowed = field.partition("\n")[2].replace("\n", separator).split(separator)
            if field.count(separator) >= width - 1 and any(map(is_datum, swallowed)):
                raise _open_quote(f"on line {number}", log)
    return numbers


def _open_quote(place: str, log: Log) -> ProblemError:
    return log.bad_file(
        f"A field {place} runs on and on: a quotation mark is not closed, or this is no table.",
        "Close or remove the quotation mark.",
    )


def _sniff(lines: list[str], decimal_mark: str | None) -> str:
    """The separator that gives many rows of one width, by preference under a header as wide."""
    if lines and (declared := re.match(r'"?sep=([^\w"])', lines[0], re.IGNORECASE)):
        return declared[1]
    if lines and all(line.endswith(",") for line in lines):
        return ","
    fits = {separator: _fit(lines, separator) for separator in _SEPARATORS}
    numbers = sum(is_number(line.strip('" ')) for line in lines)
    if numbers > len(lines) / 2 and not fits[" "][0] > len(lines) / 2:
        # Lines such as 12,5 are two columns only if a header or the caller says so.
        headed = not is_datum(lines[0]) or fits[","][0] < numbers
        if not fits[","][1] and (headed or decimal_mark == ","):
            return _ONE_COLUMN
    most = max(count for count, _ in fits.values())
    usable = [mark for mark, (count, _) in fits.items() if count and count >= most / 2]
    with_header = [mark for mark in usable if fits[mark][1]]
    in_text = [mark for mark in _SEPARATORS[:-1] if any(mark in line for line in lines)]
    return (with_header or usable or in_text or [_ONE_COLUMN])[0]


def _fit(lines: list[str], separator: str) -> tuple[int, bool]:
    """How many data rows share the commonest width, and whether a row of names has it too."""
    data_widths: Counter[int] = Counter()
    name_widths = set()
    is_data = is_number if separator == " " else is_datum
    for line in lines:
        line = " ".join(line.split()) if separator == " " else line
        row = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True))
        if len(row) > 1 and any(map(is_data, row)):
            data_widths[len(row)] += 1
        elif len(row) > 1 and sum(map(bool, row)) > 1:
            name_widths |= {len(row), len(row) + (separator != " "), len(row) - (row[-1] == "")}
    if not data_widths:
        return 0, False
    width, count = data_widths.most_common(1)[0]
    return count, width in name_widths
