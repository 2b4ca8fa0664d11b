"""Archives, several uploads and a sheet for each cell."""

import gzip
import tarfile

import pytest

from app.files import limits
from tests.app.files.exports import (
    assert_holds,
    lines,
    plain,
    prices,
    refusal,
    samples,
    skipped,
    tarred,
    traffic,
    uploads,
    warns,
    workbook,
    zipped,
)

PACKINGS = [uploads, zipped, tarred, lambda files: tarred(files, "w")]
DAYS = {
    f"kpi/2024-03-{day}.csv": plain([row for row in samples() if row[0].day == day])
    for day in (11, 12, 13)
}


def without_cell(rows):
    return lines("time,users", "{t},{u}", rows)


def of_cell(name):
    return [row for row in samples() if row[1] == name]


@pytest.mark.parametrize("pack", PACKINGS)
def test_a_file_for_each_day(pack):
    history = traffic(pack(DAYS | {"__MACOSX/._x": b"\0\5", "kpi/.DS_Store": b"\0\0"}))
    assert_holds(history)
    assert (history.report.files, history.warnings) == (3, [])


@pytest.mark.parametrize("pack", PACKINGS[:3])
def test_files_of_different_forms_are_matched_by_their_columns_names(pack):
    rows = samples()
    files = {
        "a.csv.gz": gzip.compress(plain(rows[:40]).encode()),
        "b.txt": lines("Export\nUSERS;Vendor;Cell;Time", "{u},0;x;{c};{t}", rows[30:80]).encode(
            "utf-16"
        ),
        "c.zip": zipped({"inner.csv": lines("", "{t},{c},{u}", rows[80:])}),
        "notes.txt": "Exported for you",
        "total.csv": without_cell(samples("A")),
        "daily.csv": lines("time,cell,users", "{t:%F},{c},999", rows[::48]),
    }
    history = traffic(pack(files))
    assert_holds(history)
    assert all(warns(history, name) for name in ("notes.txt", "total.csv", "daily.csv"))


def test_files_that_name_the_time_and_the_cell_differently():
    later = lines("Timestamp,Sector,users", "{t},{c},{u}", samples()[48:])
    assert_holds(traffic(uploads({"a": plain(samples()[:48]), "b": later})))


def test_a_file_for_each_interval(monkeypatch):
    monkeypatch.setattr(limits, "TABLES", 5)
    rows = samples()
    assert_holds(
        traffic(zipped({f"{at}.csv": plain(rows[at : at + 2]) for at in range(0, 144, 2)}))
    )


def test_workbooks_in_an_archive():
    books = {f"{c}.xlsx": workbook(Data=[["time", "cell", "users"], *of_cell(c)]) for c in "AB"}
    assert_holds(traffic(zipped(books)))


@pytest.mark.parametrize(
    "name", ["{}.csv", "out/{}_2024-03-{}.csv", "{}/202403{}.csv", "x/{}/kpi.csv"]
)
def test_files_without_a_cell_column_are_named_after_their_cells(name):
    parts = {}
    for time, cell, users in samples():
        parts.setdefault(name.format(cell, time.day), []).append((time, cell, users))
    history = traffic(uploads({name: without_cell(rows) for name, rows in parts.items()}))
    assert_holds(history)
    assert warns(history, '"file" was read as the cell')


def test_files_or_sheets_that_follow_each_other_are_one_cell():
    rows = samples(["all"])
    sheets = {"March": rows[:40], "April": rows[38:]}
    files = uploads({name: without_cell(part) for name, part in sheets.items()})
    book = workbook(
        **{
            name: [["time", "users"], *((t, u) for t, _, u in part)]
            for name, part in sheets.items()
        }
    )
    for data in files, book:
        assert_holds(history := traffic(data), rows)
        assert warns(history, "continue the others")
    assert traffic(book, columns={"cell": "sheet"}).cells == ["April", "March"]


def test_parts_of_one_cell_do_not_become_cells():
    files = {
        f"{c}_part{n}.csv": without_cell(of_cell(c)[36 * n :][:36]) for c in "AB" for n in (0, 1)
    }
    assert "unclear which are the same cell" in str(refusal(traffic, uploads(files)))


def test_a_sheet_for_each_cell_beside_their_total():
    sheets = {
        name: [["time", "users"], *((t, u) for t, _, u in of_cell(c))]
        for name, c in [("101", "A"), ("102", "B"), ("Total", "A")]
    }
    sheets["102"][0] = ["TIME", "Users", "note"]
    assert_holds(traffic(workbook(**sheets)), samples(["101", "102"]))


def test_sites_files_that_number_their_cells_alike_are_not_mixed():
    cells = ["1 / north", "1 / south"]
    files = {
        f"{cell[4:]}.csv": lines("time,cell,users", "{t},1,{u}", samples(cells)[at::2])
        for at, cell in enumerate(cells)
    }
    options = refusal(traffic, uploads(files)).fault.choices[0].options
    assert_holds(traffic(uploads(files), **options), samples(cells))


def test_each_file_s_own_width_marks_its_damaged_rows():
    wider = lines("time,cell,users,note", "{t},{c},{u},x", of_cell("B"))
    history = traffic(uploads({"a": plain(of_cell("A")) + "2024-04-01 00:00,A,1,5\n", "b": wider}))
    assert_holds(history)
    assert skipped(history) == {"more fields than the header has names": [74]}


def test_prices_in_several_files():
    files = {f"{day}.csv": f"time,price\n2024-03-{day} 06:00,{day}\n" for day in (12, 11)}
    assert prices(zipped(files)).prices.tolist() == [11, 12]


@pytest.mark.parametrize("pack", PACKINGS[:3])
def test_a_fault_names_its_file(pack):
    assert "cut.json" in refusal(traffic, pack(DAYS | {"cut.json": '[{"time": 1},'})).fault.cause


@pytest.mark.parametrize("pack", PACKINGS[:3])
@pytest.mark.parametrize(
    ("limit", "value"), [("UNPACKED_BYTES", 3000), ("ROWS", 100), ("FILES", 2)]
)
def test_limits_hold_over_all_files(pack, limit, value, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    assert traffic(uploads(dict([*DAYS.items()][:1]))).report.rows_used == 48
    assert refusal(traffic, pack(DAYS)).status == 413


def test_archives_that_are_cut_short_endless_or_empty():
    whole = tarred(DAYS, "w")
    for cut in 700, 2048, 2100:
        assert "cut short" in str(refusal(traffic, whole[:cut]))
    huge_header = tarfile.TarInfo("x")
    huge_header.type, huge_header.size = tarfile.XHDTYPE, 1 << 20
    assert "damaged" in str(refusal(traffic, huge_header.tobuf() + bytes(2 << 20)))
    nested = plain()
    for _ in range(limits.PACKING_DEPTH + 1):
        nested = zipped({"again": nested})
    assert "times over" in str(refusal(traffic, nested))
    assert "holds a table" in str(refusal(traffic, zipped({})))
