"""Reads a stretch of regular text with Arrow's CSV parser, which makes no object for each field.

It guesses nothing: what is a date, and which is the decimal mark, are settled as for any file.
"""

import csv
import io
from collections.abc import Iterator
from typing import Any, overload

import numpy as np
from arro3.core import Array, DataType, Field, RecordBatch, Schema
from arro3.core import dictionary_dictionary as distinct_values
from arro3.core import dictionary_indices as value_codes
from arro3.io import read_csv, write_csv
from numpy.typing import NDArray

from app.files import limits
from app.files.formats.grid import Coded, ColumnRows, Fields, Row

_BLANK = '""'
_CODED = DataType.dictionary(DataType.int32(), DataType.string())


def arrow_rows(chunk: str, separator: str) -> "ArrowRows | None":
    """The rows that the csv module would give, if each is one line and all are equally wide."""
    if separator == " " or not separator.isascii() or not chunk.endswith("\n"):
        return None
    if '"' in chunk and ' "' in chunk:  # Only the csv module opens a quote after a space.
        return None
    data = chunk.encode()
    lines = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
    first_line = chunk[: min(chunk.index("\n"), csv.field_size_limit())]
    width = len(next(csv.reader([first_line], delimiter=separator)))
    if not 0 < width <= limits.COLUMNS or width * lines > len(data):
        return None
    batch = _parsed(data, [DataType.string()] * width, separator, lines)
    if batch is None:
        return None
    may_have_empty_rows = all(column.null_count for column in batch.columns)
    is_quote_open = "\n" in (batch.columns[-1][-1].as_py() or "")
    return None if may_have_empty_rows or is_quote_open else ArrowRows(batch)


class ArrowRows(ColumnRows):
    def __init__(self, batch: RecordBatch) -> None:
        self._batch, self.width = batch, batch.num_columns

    def __len__(self) -> int:
        return self._batch.num_rows

    def __iter__(self) -> Iterator[Row]:
        columns = (self.column(place).texts() for place in range(self.width))
        return map(list, zip(*columns, strict=True))

    @overload
    def __getitem__(self, which: int) -> Row: ...
    @overload
    def __getitem__(self, which: slice) -> "ArrowRows": ...
    def __getitem__(self, which: int | slice) -> "Row | ArrowRows":
        places = range(len(self))[which]
        if isinstance(places, int):
            return next(iter(self[places : places + 1]))
        if places.step == 1:
            return ArrowRows(self._batch.slice(places.start, len(places)))
        return ArrowRows(self._batch.take(Array(np.array(places, dtype=np.int64))))

    def column(self, place: int) -> Fields:
        return _ArrowFields(self._batch.column(place))


class _ArrowFields(Fields):
    """A blank field is Arrow's null."""

    def __init__(self, array: Array) -> None:
        self._array = array

    def __len__(self) -> int:
        return len(self._array)

    def texts(self) -> list[str]:
        return _texts(self._array)

    def coded(self) -> Coded:
        coded = self._array.cast(_CODED)
        distinct, codes = _texts(distinct_values(coded)), _numbers(value_codes(coded))
        if self._array.null_count:
            codes = np.nan_to_num(codes, nan=len(distinct))
            distinct.append("")
        return distinct, codes.astype(np.intp)

    def lines(self) -> str:
        output = io.BytesIO()
        write_csv(RecordBatch({"": self._array}), output, header=False, delimiter="\t")
        text = output.getvalue().decode()
        if self._array.null_count:
            text = text.replace(f"{_BLANK}\n", "\n")
        return super().lines() if '"' in text or " " in text else text[:-1]


def arrow_numbers(lines: str) -> NDArray[np.float64] | None:
    """A number for each line, NaN for a blank one; None if any is not like 12, 1.5 or 2e3."""
    text = f"\n{lines}\n"
    for _ in range(2 * ("\n\n" in text)):  # The parser would skip blank lines.
        text = text.replace("\n\n", f"\n{_BLANK}\n")
    batch = _parsed(text.encode(), [DataType.float64()], "\t", lines.count("\n") + 1)
    return _numbers(batch.column(0)) if batch is not None else None


def _parsed(data: bytes, kinds: list[DataType], separator: str, rows: int) -> RecordBatch | None:
    schema = Schema([Field(str(place), kind) for place, kind in enumerate(kinds)])
    try:
        batch = read_csv(
            io.BytesIO(data), schema, has_header=False, delimiter=separator, batch_size=rows
        ).read_next_batch()
    except Exception:  # The text does not fit; the library has no class for its errors.
        return None
    return batch if batch.num_rows == rows else None


def _texts(array: Array) -> list[str]:
    return [text.lstrip(" ") if text else "" for text in array.to_pylist()]


def _numbers(array: Array) -> NDArray[Any]:
    """With NaN for null."""
    return np.array(array.to_pylist(), dtype=np.float64) if array.null_count else array.to_numpy()
