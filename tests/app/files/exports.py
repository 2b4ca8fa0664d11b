"""Writes a known history as files, and compares what is read with it."""

import calendar
import io
import tarfile
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest

from app.files import (
    ReadingOptions,
    Upload,
    read_cell_terms,
    read_current,
    read_prices,
    read_snr,
    read_traffic,
)
from app.schemas.errors import ProblemError

START = datetime(2024, 3, 11)


def samples(cells=("A", "B"), hours=72, start=START):
    return [
        (start + timedelta(hours=hour), cell, 3 + (7 * hour + 11 * place) % 40)
        for hour in range(hours)
        for place, cell in enumerate(cells)
    ]


def lines(header, line, rows=None):
    """`line` is a format string over t (time), end, c (cell) and u (users)."""
    rows = samples() if rows is None else rows
    body = [line.format(t=t, end=t + timedelta(hours=1), c=c, u=u) for t, c, u in rows]
    return "\n".join([header, *body] if header else body) + "\n"


def plain(rows=None):
    return lines("time,cell,users", "{t},{c},{u}", rows)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def saved(book):
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _reader(read):
    def run(data, *more, **options):
        data = data.encode() if isinstance(data, str) else data
        return read(data, ReadingOptions(**options), *more)

    return run


traffic, prices, snr = map(_reader, (read_traffic, read_prices, read_snr))
cell_terms, current = map(_reader, (read_cell_terms, read_current))


def refusal(read, data, **options):
    with pytest.raises(ProblemError) as caught:
        read(data, **options)
    return caught.value


def seconds(moment):
    return calendar.timegm(moment.timetuple())


def assert_holds(history, rows=None):
    names = [history.cells[index] for index in history.cell_index]
    found = zip(names, history.local.tolist(), history.values.tolist(), strict=True)
    rows = samples() if rows is None else rows
    assert sorted(found) == sorted((cell, seconds(time), users) for time, cell, users in rows)
    assert history.report.rows_used == len(rows)


def skipped(result):
    return {entry.reason: entry.rows for entry in result.report.skipped}


def warns(result, words):
    return any(words in warning for warning in result.warnings)


def zipped(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return output.getvalue()


def tarred(files, mode="w:gz"):
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode=mode) as archive:
        for name, data in uploads(files):
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return output.getvalue()


def uploads(files):
    return [
        Upload(name, data.encode() if isinstance(data, str) else data)
        for name, data in files.items()
    ]


def merged(options, patch):
    result = dict(options)
    for key, value in patch.items():
        result[key] = merged(result.get(key, {}), value) if isinstance(value, dict) else value
    return {key: value for key, value in result.items() if value is not None}
