"""Date spellings, the order of day and month, zones and daylight saving."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tests.app.files.exports import (
    assert_holds,
    lines,
    plain,
    refusal,
    samples,
    seconds,
    skipped,
    traffic,
    warns,
    workbook,
)

MARCH_4 = datetime(2024, 3, 4)


@pytest.mark.parametrize(
    "text",
    [
        "Mittwoch, 13. März 2024 18:00",
        "13 mars 2024 18h00",
        "13 de marzo de 2024, 6:00 p. m.",
        "March 13th, 2024 at 6 PM",
        "2024/3/13 下午6:00",
        "2024-03-13 18:00 - 2024-03-13 19:00",
        "2024-03-13T18:00:00+01:00[Europe/Berlin]",
        "2024031318",
        "45364,75",
        "1710352800.0",
    ],
)
def test_spellings(text):
    assert traffic(f"time;users\n{text};5\n").local.tolist() == [seconds(datetime(2024, 3, 13, 18))]


def test_the_spelling_is_reported():
    text = lines("time,cell,users", "{t:%m/%d/%Y %H:%M},{c},{u}")
    assert traffic(text).report.date_format == "MM/DD/YYYY hh:mm"


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y"])
def test_days_in_a_row_settle_the_order_with_a_warning(pattern):
    rows = samples(start=MARCH_4)
    history = traffic(lines("time,cell,users", f"{{t:{pattern} %H:%M}},{{c}},{{u}}", rows))
    assert_holds(history, rows)
    assert warns(history, "day and month")


def test_an_open_order_is_asked_about():
    rows = samples(hours=48, start=MARCH_4)
    text = lines("time,cell,users", "{t:%d/%m/%Y %H:%M},{c},{u}", rows)
    fault = refusal(traffic, text).fault
    assert (fault.field, fault.candidates) == ("options.date_order", ["day_first", "month_first"])
    assert_holds(traffic(text, date_order="day_first"), rows)
    assert traffic(text, date_order="month_first").local[0] == seconds(datetime(2024, 4, 3))


def test_an_order_that_the_dates_contradict_is_refused():
    text = lines("time,cell,users", "{t:%d/%m/%Y %H:%M},{c},{u}", samples(start=MARCH_4, hours=240))
    assert refusal(traffic, text, date_order="month_first").fault.field == "options.date_order"


def test_mixed_orders_are_refused():
    text = "time,users\n" + "13/03/2024 10:00,1\n03/14/2024 10:00,2\n" * 3
    assert "day first, and others the month" in str(refusal(traffic, text))


def test_dates_that_a_spreadsheet_half_swapped_are_refused():
    rows = [
        [t.replace(month=t.day, day=t.month) if t.day <= 12 else f"{t:%d/%m/%Y %H:%M}", c, u]
        for t, c, u in samples()
    ]
    assert "swapped" in str(refusal(traffic, workbook(Data=[["time", "cell", "users"], *rows])))


def test_24_00_is_the_next_midnight():
    history = traffic("date,time,users\n2024-03-11,23:00,1\n2024-03-11,24:00,2\n")
    assert history.local[1] == seconds(datetime(2024, 3, 12))


def test_hours_from_1_to_24():
    body = "".join(f"{t.date()},{t.hour + 1},{c},{u}\n" for t, c, u in samples())
    assert_holds(traffic("date,hour,cell,users\n" + body))


@pytest.mark.parametrize(
    "line",
    [
        "{t:%Y-%m-%d},{t:%H:%M}-{end:%H:%M}",
        "{t:%Y-%m-%d},{t:%H}-{end:%H}",
        "x,{t:%Y-%m-%d %H:%M}-{end:%H:%M}",
    ],
)
def test_an_interval_s_end_is_no_offset(line):
    assert_holds(traffic(lines("date,interval,cell,users", line + ",{c},{u}"), timezone="UTC"))


def test_the_offsets_of_a_wide_country_are_no_intervals():
    body = "".join(f"2024-03-11T08:00:00-{hours:02}:00,1\n" for hours in range(4, 11))
    history = traffic("time,users\n" + body, timezone="UTC")
    assert (history.local % 86_400 / 3600).tolist() == list(range(12, 19))


def test_numbered_slots_are_read_as_hours_only_when_named():
    text = lines("date,slot,cell,users", "{t:%Y-%m-%d},{t.hour},{c},{u}")
    assert refusal(traffic, text).fault.candidates == ["slot"]
    assert_holds(traffic(text, columns={"time": "slot"}))


def test_a_column_of_zones_is_not_ignored_in_silence():
    text = lines("time,timezone,cell,users", "{t},UTC,{c},{u}")
    assert warns(traffic(text, timezone="Europe/Berlin"), "file_timezone")


def test_a_count_of_intervals_is_no_time_of_day():
    body = "".join(f"2024-03-11,{slot},5\n" for slot in range(1, 97))
    assert refusal(traffic, "date,time,users\n" + body).fault.field == "options.columns.time"


def test_an_end_time_alone_is_moved_to_the_start():
    history = traffic(lines("End time,cell,users", "{end},{c},{u}"))
    assert_holds(history)
    assert warns(history, "3,600 s earlier")


@pytest.mark.parametrize("line", ["{t:%H:%M}", "{t.hour}", "{t:%I %p}", "1899-12-30 {t:%H:%M}"])
def test_a_time_of_day_without_a_date(line):
    history = traffic(lines("time,cell,users", line + ",{c},{u}"))
    assert not history.has_dates
    assert_holds(history, [(datetime(1970, 1, 1, t.hour), c, u) for t, c, u in samples()])


@pytest.mark.parametrize(
    ("header", "line", "options"),
    [
        ("time", "{t}Z", {}),
        ("time", "{end}+01:00", {}),
        ("Time (UTC)", "{t}", {}),
        ("time", "{t}", {"file_timezone": "UTC"}),
    ],
)
def test_times_are_moved_to_the_schedule_s_zone(header, line, options):
    text = lines(header + ",cell,users", line + ",{c},{u}")
    history = traffic(text, timezone="Asia/Kolkata", **options)
    assert_holds(history, [(t + timedelta(hours=5.5), c, u) for t, c, u in samples()])


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(
    ("zone", "day"),
    [("Europe/Berlin", (10, 26)), ("America/Chicago", (11, 2)), ("Australia/Sydney", (4, 5))],
)
def test_the_hour_that_occurs_twice_against_zoneinfo(zone, day, direction, named):
    start = datetime(2024, *day, tzinfo=UTC)
    rows = [
        (t.astimezone(ZoneInfo(zone)).replace(tzinfo=None), c, u)
        for t, c, u in samples(start=start)
    ]
    history = traffic(plain(rows[::direction]), timezone=zone if named else None)
    assert_holds(history, rows)
    assert set(np.diff(history.instant[:72])) == {3600}
    assert history.values[:72].tolist() == [u for _, _, u in rows[::2]]


def test_a_time_that_the_clocks_skip_is_reported():
    history = traffic(plain(samples("A", 5, datetime(2024, 3, 31))), timezone="Europe/Berlin")
    assert skipped(history) == {"a time that the clocks skip in Europe/Berlin": [4]}
