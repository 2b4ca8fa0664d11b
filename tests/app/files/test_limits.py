"""Files that are too large, damaged or of another kind."""

import gzip
import io
import tracemalloc
import zipfile

import openpyxl
import pytest
from pydantic import ValidationError

from app.files import ReadingOptions, limits
from tests.app.files.exports import plain, refusal, samples, saved, traffic, workbook


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"time,cell,users\n", "no rows"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (bytes(range(256)) * 4, "neither text"),
        (gzip.compress(plain().encode())[:-20], "cut short"),
        (workbook(Data=[[1]])[:-50], "damaged"),
        (b'[{"time": "2024-03-11", "users": 1},', "line 1"),
        (b'{"a":' * 5000 + b"1" + b"}" * 5000, "nested"),
        (b"1," * 6000, "5,000 columns"),
        (b"1" * 2_000_000, "characters in one line"),
    ],
    ids=range(11),
)
def test_the_cause_is_named(data, cause):
    fault = refusal(traffic, data).fault
    assert (fault.field, cause in fault.cause) == ("history", True), fault


def test_a_gzip_bomb_is_refused_in_little_memory():
    bomb = gzip.compress(b"1\n" * (1 << 20)) * 2000
    tracemalloc.start()
    error = refusal(traffic, bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert error.status == 413
    assert peak < 20 << 20


def test_a_gzip_bomb_is_refused_from_its_start_alone():
    # Unpacked in full, this would be found damaged before it reached the limit.
    bomb = gzip.compress(bytes(1 << 24)) * 4 + bytes(range(256)) * 16_000
    assert refusal(traffic, bomb).status == 413


@pytest.mark.parametrize(
    "limit",
    ["UNPACKED_BYTES", "ROWS", "CELLS", "DISTINCT_TEXTS", "DISTINCT_CHARACTERS", "SAMPLED_FIELDS"],
)
def test_limits(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 5)
    assert refusal(traffic, plain(samples("ABCDEF"))).status == 413


def test_a_stray_cell_in_the_sheet_s_far_corner_is_refused():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    assert refusal(traffic, saved(book)).status == 413


def test_a_sheet_that_only_claims_to_be_huge_is_read():
    honest = zipfile.ZipFile(io.BytesIO(workbook(Data=[["time", "cell", "users"], *samples()])))
    assert b"A1:C145" in honest.read("xl/worksheets/sheet1.xml")
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name in honest.namelist():
            archive.writestr(name, honest.read(name).replace(b"A1:C145", b"A1:XFD1048576"))
    assert traffic(output.getvalue()).report.rows_used == 144


@pytest.mark.parametrize(
    "options", [{"timezone": "../etc"}, {"timezone": "Europe"}, {"encoding": "zlib"}]
)
def test_unknown_zones_and_encodings_are_refused(options):
    with pytest.raises(ValidationError, match="use a name such as"):
        ReadingOptions(**options)
