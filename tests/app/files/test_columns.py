"""Finding the cell and the count, and what is done with their values."""

from datetime import timedelta

import pytest

from tests.app.files.exports import (
    assert_holds,
    lines,
    plain,
    refusal,
    samples,
    skipped,
    traffic,
    warns,
)


@pytest.mark.parametrize(
    ("header", "line"),
    [
        (
            "Start Time,Period(min),eNodeB Name,Cell Name,L.Traffic.User.Max,L.Traffic.User.Avg,"
            "User DL Throughput(Mbps)",
            "{t},60,S1,{c},9{u},{u},1.{u}",
        ),
        (
            "DATE_ID,HOUR_ID,ERBS,EUtranCellFDD,pmRrcConnLevSum,pmRrcConnLevSamp,pmRrcConnMax",
            "{t:%Y-%m-%d},{t.hour},S1,{c},{u}00,100,99",
        ),
        (
            "PERIOD_START_TIME;MRBTS name;LNCEL name;RRC_CONN_UE_AVG;RRC_CONN_UE_MAX;E-RAB SR",
            "{t:%m.%d.%Y %H:%M:%S};S1;{c};{u},00;9{u};99,5",
        ),
        (
            "Index,Begin Time,End Time,Granularity,E-UTRAN FDD Cell Name,"
            "Mean Number of RRC Connection User,Maximum Number of RRC Connection User",
            "1,{t},{end},1 Hour,{c},{u},99",
        ),
        ("timestamp,NRCellCU,RRC.ConnMean,RRC.ConnMax,DRB.UEThpDl", "{t},{c},{u},99,5.5"),
        (
            "开始时间,小区名称,平均用户数,最大用户数",
            "{t.year}年{t.month}月{t.day}日 {t:%H:%M},{c},{u},99",
        ),
        ("Datum;Uhrzeit;Zelle;Nutzer;Last", "{t:%d.%m.%Y};{t:%H.%M};{c};{u};0,5"),
        ("year,month,day,hour,cell_id,n_users", "{t.year},{t.month},{t.day},{t.hour},{c},{u}"),
        ("exported,date,time,cell,ues", "2024-04-01 09:30,{t:%Y%m%d},{t:%H%M},{c},{u}"),
        ("time_utc,time_local,cell,users", "{end},{t},{c},{u}"),
        ("when,Objekt,Anzahl", "{t},{c},{u}"),
        ("date,hour,cell,users,data bytes", "{t:%Y-%m-%d},{t.hour},{c},{u},17{u:02}000123"),
    ],
    ids=range(12),
)
def test_vendors_columns_are_found(header, line):
    assert_holds(traffic(lines(header, line)))


@pytest.mark.parametrize(
    ("encoding", "header", "cells"),
    [
        ("gbk", "时间,小区名称,平均用户数", ["北京一", "北京二"]),
        ("cp1251", "Время,Сота,Абоненты", ["Москва", "Тверь"]),
        ("cp932", "日時,セル名,ユーザ数", ["東京", "大阪"]),
    ],
)
def test_legacy_encodings(encoding, header, cells):
    history = traffic(lines(header, "{t},{c},{u}", samples(cells)).encode(encoding))
    assert_holds(history, samples(cells))
    assert warns(history, "encoding was guessed")


def test_several_counts_are_listed_and_one_can_be_named():
    text = lines("time,cell,Active users,Connected users,User throughput", "{t},{c},{u},9{u},3")
    fault = refusal(traffic, text).fault
    assert fault.field == "options.columns.users"
    assert fault.candidates == ["Active users", "Connected users"]
    assert_holds(traffic(text, columns={"users": "active_users"}))
    assert len(refusal(traffic, text, columns={"users": "users"}).fault.candidates) == 5


@pytest.mark.parametrize("name", ["DL volume (MB)", "PRB %", "user_id", "RRC setup attempts"])
def test_other_numbers_are_not_taken_for_users(name):
    fault = refusal(traffic, lines(f"time,cell,{name}", "{t},{c},{u}")).fault
    assert fault.field == "options.columns.users"


def test_no_cell_column_means_one_cell():
    text = lines("time,weekday,status,users", "{t},{t:%a},ok{u},{u}", samples(["all"]))
    history = traffic(text)
    assert_holds(history, samples(["all"]))
    assert (history.report.columns.cell, history.interval_s, history.warnings) == (None, 3600, [])


def test_ids_stay_as_written_and_sort_naturally():
    cells = ["007", "7", "10", "=1+1", "NA"]
    assert traffic(plain(samples(cells))).cells == cells


def test_ids_that_a_spreadsheet_rounded_are_refused():
    assert "rounded" in str(refusal(traffic, plain(samples(["2.62011E+14"]))))


@pytest.mark.parametrize("jitter", [0, 7])
def test_site_and_sector_name_a_cell_together(jitter):
    cells = ["S1 / 1", "S1 / 2", "S2 / 1", "S2 / 2"]
    rows = [(t + timedelta(seconds=jitter * cells.index(c)), c, u) for t, c, u in samples(cells)]
    history = traffic(lines("time,site,sector,users", "{t},{c[0]}{c[1]},{c[5]},{u}", rows))
    assert_holds(history, rows)
    assert history.report.columns.cell == ["site", "sector"]


def test_a_cell_that_moves_to_another_site_stays_one_cell():
    text = lines("time,site,cell,users", "{t},S{t.day},{c},{u}", samples(hours=48))
    assert_holds(traffic(text), samples(hours=48))


def test_unsynchronised_series_under_an_unknown_name_are_not_merged():
    rows = [(t + timedelta(seconds=40 * "ABC".index(c)), c, u) for t, c, u in samples("ABC")]
    text = lines("time,Hall,users", "{t},{c},{u}", rows)
    assert refusal(traffic, text).fault.candidates == ["Hall"]
    assert traffic(text, columns={"cell": []}).cells == ["all"]


def test_a_second_carrier_in_just_one_cell_is_not_taken_for_a_correction():
    text = lines("time,cell,band,users", "{t},{c},L800,{u}", samples("ABCDEFGH"))
    text += lines("", "{t},{c},L1800,9{u}", samples("A"))
    assert refusal(traffic, text).fault.candidates == ["band"]
    assert len(traffic(text, columns={"cell": ["cell", "band"]}).cells) == 9


def test_a_row_for_each_counter_needs_where():
    text = lines("time,cell,kpi,value", "{t},{c},users,{u}\n{t},{c},volume,9{u}")
    assert refusal(traffic, text).fault.candidates == ["kpi"]
    assert_holds(traffic(text, where={"kpi": "users"}))
    assert refusal(traffic, text, where={"kpi": "x"}).fault.candidates == ["users", "volume"]


def test_repeated_rows_count_once_and_the_later_one_wins():
    time, cell, _ = samples()[0]
    history = traffic(plain([(time, cell, 500), *samples(), *samples()[5:7]]))
    assert_holds(history)
    assert skipped(history) == {
        "another value in a later row with the same time": [2],
        "the same time and value as another row": [8, 9],
    }
    assert warns(history, "row 2")


def test_samples_that_share_a_coarse_time_are_all_kept():
    rows = [(t, c, u + quarter) for t, c, u in samples() for quarter in range(4)]
    history = traffic(plain(rows))
    assert_holds(history, rows)
    assert warns(history, "kept as a sample")


@pytest.mark.parametrize(
    ("written", "values"),
    [
        (["1.234,5", "12", "1.000"], [1234.5, 12, 1000]),
        (["1,234.5", "12", "1,000"], [1234.5, 12, 1000]),
        (["1 234", "1'234.5", "1.2e1"], [1234, 1234.5, 12]),
        (["1,234", "0,125", "7"], [1.234, 0.125, 7]),
        (["1,234", "12,500", "7,001"], [1.234, 12.5, 7.001]),
        (["1.234", "987", "1.200"], [1234, 987, 1200]),
    ],
)
def test_decimal_marks_and_grouping(written, values):
    rows = [(t, c, text) for (t, c, _), text in zip(samples("A", 3), written, strict=True)]
    assert traffic(lines("time;users", "{t};{u}", rows)).values.tolist() == values


def test_a_number_that_leaves_the_mark_open_is_asked_about():
    text = "time;users\n2024-03-11 00:00;1,234\n2024-03-11 01:00;12\n"
    assert refusal(traffic, text).fault.field == "options.decimal_mark"
    assert traffic(text, decimal_mark=".").values.tolist() == [1234, 12]
    assert traffic(text, decimal_mark=",").values.tolist() == [1.234, 12]


@pytest.mark.parametrize(
    ("users", "warning"),
    [
        (lambda t, u: 0 if t.day == 13 and 9 <= t.hour < 15 else u + 5, "6 h in"),
        (lambda t, u: 0 if t.day >= 13 else u, "outage"),
        (lambda t, u: 0, "all zero"),
        (lambda t, u: u * 1000, "too large to be simultaneous"),
        (lambda t, u: t.day * 24 + t.hour, "running total"),
        (lambda t, u: 0 if t.hour < 7 or t.weekday() > 4 else u, None),
    ],
)
def test_counts_that_are_not_what_they_seem(users, warning):
    history = traffic(plain([(t, c, users(t, u)) for t, c, u in samples("A", 24 * 14)]))
    assert warns(history, warning) if warning else history.warnings == []
    assert history.report.rows_used == 24 * 14
