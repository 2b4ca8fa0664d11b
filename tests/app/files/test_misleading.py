"""Files that invite a wrong reading, and the advice that refusals give."""

import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from app.schemas.errors import ProblemError
from tests.app.files.exports import (
    START,
    assert_holds,
    lines,
    merged,
    plain,
    prices,
    refusal,
    samples,
    seconds,
    traffic,
    warns,
    workbook,
)

SAMPLES = Path(__file__).with_name("samples")
TWO_CELLS = (48, 2, 17.05, "2025-03-17")
RIGHT = {
    "wide_ap_with_total.csv": ({}, TWO_CELLS),
    "thousands_suffix.csv": ({}, (48, 2, 511.9583, "2025-03-17")),
    "dotted_month_first.csv": ({}, (48, 1, 9.85, "2025-03-04")),
    "fdd_tdd_columns.csv": ({}, TWO_CELLS),
    "counter_ids.csv": ({"columns": {"users": "1500000001"}}, TWO_CELLS),
    "daily_with_period_label.csv": ({"columns": {"time": "Date"}}, (30, 2, 20.5, "2025-03-13")),
    "date_hour_minute.csv": ({}, (96, 1, 11.35, "2025-03-17")),
    "prometheus_range.json": ({}, TWO_CELLS),
    "influx_annotated.csv": ({}, TWO_CELLS),
    "chinese_rrc_mean.csv": ({}, TWO_CELLS),
    "two_files.zip": ({}, TWO_CELLS),
    "sheet_per_cell.xlsx": ({}, TWO_CELLS),
    "history.parquet": ({}, TWO_CELLS),
    "meas_collec.xml": ({}, TWO_CELLS),
    "distance_as_users.csv": ({"columns": {"users": "RRC_Avg"}}, TWO_CELLS),
    "headerless_epoch.txt": ({"columns": {"users": "column 3"}}, TWO_CELLS),
}


def sample(name):
    return (SAMPLES / name).read_bytes()


@pytest.mark.parametrize("name", RIGHT)
def test_samples_read_rightly(name):
    options, (rows, cells, mean, first) = RIGHT[name]
    history = traffic(sample(name), **options)
    assert (history.report.rows_used, len(history.cells)) == (rows, cells)
    assert history.values.mean() == pytest.approx(mean, abs=5e-5)
    assert history.local.min() == seconds(datetime.fromisoformat(first))


@pytest.mark.parametrize(
    "name", ["distance_as_users.csv", "headerless_epoch.txt", "counter_ids.csv"]
)
def test_samples_without_a_named_count_offer_the_right_one(name):
    fault = refusal(traffic, sample(name)).fault
    assert fault.field == "options.columns.users"
    assert RIGHT[name][0] in [choice.options for choice in fault.choices]


def test_a_rounded_average_is_an_average():
    assert traffic(sample("rounded_average.csv")).report.is_average


def test_the_hours_when_a_cell_is_off_are_seen():
    history = traffic(sample("night_off_cell.csv"))
    off = history.availability.share == 0
    assert {history.cells[cell] for cell in history.availability.cell_index[off]} == {"Otter2"}
    assert set(history.availability.local[off] % 86_400 // 3600) == set(range(6))


@pytest.mark.parametrize(
    "name",
    [
        *("Average UE Distance(m)", "UE Tx Power (dBm)", "Avg user thpt", "UE speed km/h"),
        *("User experience", "Pathloss UE", "UE Category", "Data per user", "User traffic"),
        *("Share of users", "Edge user SE", "Number of UE context modifications", "UE PHR"),
        *("Connected time", "Blocked users", "Active users (%)", "ue_dl_brate", "User Data"),
        *("用户平均距离", "用户面时延", "用户感知速率", "Distance", "Mean spacing of UEs"),
    ],
)
def test_a_name_that_says_something_else_is_never_the_count(name):
    fault = refusal(traffic, lines(f"time;cell;{name}", "{t};{c};{u}")).fault
    assert fault.field == "options.columns.users"


@pytest.mark.parametrize(
    "name",
    [
        *("UE count", "nof_ue", "Number of UEs", "Average User Number", "Users per cell", "#users"),
        *("Associated Client Count", "ACTIVEUSERS", "Avg RRC conn UE2", "ConnectedUsers", "用户数"),
        *("DL_UE_DATA_BUFF_AVG", "Avg UE with data in buffer", "wifi_clients", "Anzahl Nutzer"),
        *("RRC_CONN_UE_AVG (M8001C199)", "N.User.RRCConn.Avg", "同時接続数", "사용자 수", "user"),
        *("Client count (5 GHz)", "L.Traffic.User.Avg (None)", "Avg HSDPA user"),
        *("Mean Number of RRC Connection User", "LTE_User_Avg", "4G Avg Traffic User"),
    ],
)
def test_a_name_that_counts_users_is_taken(name):
    assert_holds(traffic(lines(f"time;cell;{name};other", "{t};{c};{u};1{u}")))


def wide(header, total=True):
    pairs = zip(samples()[::2], samples()[1::2], strict=True)
    return header + "".join(
        f"\n{t},{a},{b}" + f",{a + b}" * total for (t, _, a), (_, _, b) in pairs
    )


@pytest.mark.parametrize(
    ("cells", "total", "options"),
    [
        (["North sector", "South sector"], "", {}),
        (["Hall AP", "Lab AP"], "All APs", {}),
        (["Library", "Canteen"], "Total users", {}),
        (["Library", "Canteen"], "Campus", {"column_per_cell": True}),
    ],
)
def test_a_wide_table_s_numbers_are_no_names_and_its_total_no_cell(cells, total, options):
    text = wide(",".join(filter(None, ["time", *cells, total])), bool(total))
    assert_holds(traffic(text, **options), samples(cells))


def test_a_count_beside_its_parts_is_one_cell():
    text = lines("time,users,indoor,outdoor", "{t},{u},{u},0", samples("A"))
    assert_holds(traffic(text), samples(["all"]))


@pytest.mark.parametrize(
    "total",
    [
        *("Total clients", "All sites", "Site total", "Sum of users", "Site A Total", "Total LTE"),
        *("Subtotal BER001", "All Cells (2)", "Network", "Cluster average"),
    ],
)
def test_a_row_of_totals_is_no_cell(total):
    assert_holds(traffic(plain(samples() + samples([total]))))


@pytest.mark.parametrize(
    ("written", "value"), [("1.01 K", 1010), ("1,2k", 1200), ("2K", 2000), ("0.5 Mil", 500_000)]
)
def test_shortened_numbers(written, value):
    text = f"time;users\n{START};7\n{START + timedelta(hours=1)};{written}\n"
    assert traffic(text).values.tolist() == [7, value]


@pytest.mark.parametrize("unit", ["%", " MB"])
def test_values_with_a_unit_are_no_users(unit):
    assert "does not hold" in str(refusal(traffic, lines("time,cell,users", "{t},{c},{u}" + unit)))


@pytest.mark.parametrize("blank", ["", "NULL"])
@pytest.mark.parametrize("named", [None, ["EUtranCellFDD", "EUtranCellTDD"]])
def test_fdd_and_tdd_columns_are_one(named, blank):
    header = "time,EUtranCellFDD,EUtranCellTDD,[FDD]Users,[TDD]Users"
    text = lines(header, "{t},{c},_,{u},_", samples()[::2]) + lines(
        "", "{t},_,{c},_,{u}", samples()[1::2]
    )
    assert_holds(traffic(text.replace("_", blank), columns={"cell": named}))


QUARTERS = [(START + timedelta(minutes=15 * n), "A", 3 + 7 * n % 40) for n in range(192)]
DAYS = [(START + timedelta(days=n), "A", 13 + n) for n in range(-7, 0)]


@pytest.mark.parametrize(
    ("header", "line"),
    [
        (
            "YEAR_ID,MONTH_ID,DAY_ID,HOUR_ID,MIN_ID",
            "{t.year},{t.month},{t.day},{t.hour},{t.minute}",
        ),
        ("YYYY,MM,DD,HH,MI", "{t:%Y,%m,%d,%H,%M}"),
        ("date,hour,minute", "{t:%Y-%m-%d},{t:%H}:00,{t:%M}"),
        ("time,Quarter", "{t:%Y-%m-%d %H}:00,{t.minute}"),
        ("日期,小时,分钟", "{t:%Y-%m-%d},{t.hour},{t.minute}"),
    ],
)
def test_a_column_of_minutes(header, line):
    assert_holds(traffic(lines(header + ",cell,users", line + ",{c},{u}", QUARTERS)), QUARTERS)


def test_a_minimum_is_no_minute_and_a_quarter_no_cell():
    assert_holds(traffic(lines("date,hour,cell,users,min,max", "{t:%F},{t.hour},{c},{u},{u},99")))
    text = "time,quarter,users\n" + "".join(
        f"{t:%F %H}:00,{t.minute // 15 + 1},{u}\n" for t, _, u in QUARTERS
    )
    assert_holds(traffic(text), [(t.replace(minute=0), "all", u) for t, _, u in QUARTERS])


@pytest.mark.parametrize(
    ("name", "step", "count"),
    [
        ("time", 1000, 48),
        ("time", 1000, 70),
        ("t", 1, 500),
        ("time (s)", 1, 20),
        ("elapsed", 0.5, 99),
    ],
)
def test_elapsed_times_are_named_as_such(name, step, count):
    text = f"{name};users\n" + "".join(f"{n * step};{n % 7}\n" for n in range(count))
    assert "elapsed time" in refusal(traffic, text).fault.cause


def test_adding_the_start_to_elapsed_times_is_enough():
    data = sample("elapsed_ms.csv")
    assert "Add the time at which the recording began" in refusal(traffic, data).fault.remedy
    header, *rows = (line.split(";", 1) for line in data.decode().splitlines()[:-1])
    body = [f"{START + timedelta(milliseconds=int(time))};{rest}" for time, rest in rows]
    history = traffic("\n".join([";".join(header), *body]))
    assert history.values.tolist() == [int(rest.split(";")[0]) for _, rest in rows]


def test_dotted_dates_are_day_first_only_if_nothing_speaks_against_it():
    assert warns(traffic(lines("time,users", "{t:%d.%m.%Y %H:%M},{u}", samples("A", 9))), "dots")
    assert len(prices("date;price\n01.01.2024;1\n01.02.2024;2\n01.03.2024;3\n").prices) == 3


KINDS = "{t},{c},users,{u}\n{t},{c},PRB use (%),1{u}"
TWO_DAYS = samples(hours=48, start=datetime(2024, 3, 4))
PRBS = {"measure": "prbs"}
# A file that is refused, its options, the words of each answer that a user would pick, its rows.
QUESTIONS = [
    (lines("time,cell,a,b", "{t},{c},{u},1{u}"), {}, ["a"], samples()),
    (lines("time,cell,PRBs used", "{t},{c},{u}"), {}, ["PRBs used in"], samples()),
    (lines("time,cell,prbs", "{t},{c},{u}"), {"columns": {"demand": "prbs"}}, ["PRBs"], samples()),
    (lines("time,cell,prbs", "{t},{c},{u}"), PRBS | {"demand_unit": "kB"}, ["Leave"], samples()),
    (lines("time,cell,load", "{t},{c},{u}"), {"measure": "volume"}, ["bit/s"], samples()),
    (lines("time,cell,kpi.name,value", KINDS), {}, ['"users"'], samples()),
    (lines("time,cell,kpi,value", KINDS.replace("users", "prbs")), PRBS, ["prbs"], samples()),
    (lines("time,cell,users", "{t:%d/%m/%Y %H:%M},{c},{u}", TWO_DAYS), {}, ["Day"], TWO_DAYS),
    (lines("date,cell,users", "{t:%m.%d.%Y},{c},{u}", DAYS), {}, ["Month"], DAYS),
    (lines("date,slot,cell,users", "{t:%F},{t.hour},{c},{u}"), {}, ["slot"], samples()),
    (lines("date,Busy period,cell,users", "{t:%F},{u},{c},{u}", DAYS), {}, ["a day"], DAYS),
    (
        lines("date,hour,Q,cell,users", "{t:%F},{t.hour},{t.minute},{c},{u}", QUARTERS),
        {},
        ["Q"],
        QUARTERS,
    ),
    (
        lines("date,hour,Q,users", "{t:%F},{t.hour},{t.minute},{u}", QUARTERS),
        {},
        ["Q"],
        [(t, "all", u) for t, _, u in QUARTERS],
    ),
    (lines("Start time,Object,101,102", "{t},{c},{u},1{u}"), {}, ["101"], samples()),
    (
        lines("time,cell,band,users", "{t},{c[0]},{c[4]},{u}", samples(["A / 1", "A / 2"])),
        {},
        ["as a cell"],
        samples(["A / 1", "A / 2"]),
    ),
    (
        wide("time,Library,Canteen", total=False),
        {},
        ["each column"],
        samples(["Library", "Canteen"]),
    ),
    (
        wide("time,Hall AP,Lab clients", total=False),
        {},
        ["each column"],
        samples(["Hall AP", "Lab clients"]),
    ),
    (lines("time,cell,users", "{t},{c},{u}"), {"where": {"cell": "C"}}, ["A"], samples("A")),
    (
        plain(samples("A")) + "\nPeak\n" + plain(samples("BA")[1::2]).replace("users", "ues"),
        {},
        ["1"],
        samples("A"),
    ),
    (
        workbook(
            Mean=[["time", "users"], *((t, u) for t, _, u in samples("A"))],
            Max=[["time", "users"], *((t, 99) for t, _, _ in samples("A"))],
        ),
        {},
        ["Mean"],
        samples(["all"]),
    ),
    (
        json.dumps([{"when": str(t), "cell": c, "x": u, "y": 1} for t, c, u in samples()]),
        {"columns": {"time": "time"}},
        ["when", "x"],
        samples(),
    ),
]


@pytest.mark.parametrize(
    ("data", "options", "answers", "rows"), QUESTIONS, ids=range(len(QUESTIONS))
)
def test_following_the_advice_leads_to_the_right_reading(data, options, answers, rows):
    for answer in answers:
        fault = refusal(traffic, data, **options).fault
        for choice in fault.choices:  # Every choice is a valid option, and moves things on.
            try:
                traffic(data, **merged(options, choice.options))
            except ProblemError as error:
                assert error.fault.cause != fault.cause or fault.field.endswith(("time", "users"))  # noqa: PT017
        by_fit = sorted(fault.choices, key=lambda choice: choice.label != answer)
        options = merged(options, next(way.options for way in by_fit if answer in way.label))
    assert_holds(traffic(data, **options), rows)


def test_a_choice_about_another_file_stands_under_its_options():
    text = lines("time,Zone.name,price", "{t},{c},{u}")
    assert [choice.options["price_file"] for choice in refusal(prices, text).fault.choices] == [
        {"where": {"Zone.name": "A"}},
        {"where": {"Zone.name": "B"}},
        {"one_series": True},
    ]


THREE = ["Cell 1", "Cell 2", "Cell 3"]


def beside_three_cells(others, names=THREE):
    """A wide table, with further columns that are functions of the cells' values."""
    rows = samples(THREE)
    loads = [[u for _, _, u in rows[at : at + 3]] for at in range(0, len(rows), 3)]
    body = (
        ",".join(map(str, [row[0], *load, *(of(load) for of in others.values())]))
        for row, load in zip(rows[::3], loads, strict=True)
    )
    return "\n".join([",".join(["time", *names, *others]), *body])


@pytest.mark.parametrize(
    "others",
    [
        {"Site 1": sum},
        {"Sum": sum, "Max": max},
        {"Berlin": sum, "Peak": max},
        {"Site A total": lambda load: sum(load[:2]), "Network avg": lambda load: sum(load) / 3},
    ],
)
def test_sums_and_statistics_beside_the_cells_are_no_cells(others):
    assert_holds(traffic(beside_three_cells(others)), samples(THREE))


def test_what_follows_a_cell_in_its_column_s_name_says_what_the_values_are():
    volumes = beside_three_cells({}, [f"{cell} (kbit/s)" for cell in THREE])
    assert traffic(volumes, measure="volume").values[:2].tolist() == [3000, 10_000]
    places = ["AP 1 Power Hall", "AP 2 Library", "AP 3 S"]
    assert_holds(traffic(beside_three_cells({}, places)), samples(places))
    for text in volumes, beside_three_cells({}, ["Cell 1 users", "Cell 1 SINR", "Cell 2 users"]):
        assert refusal(traffic, text).fault.field == "options.columns.users"


@pytest.mark.parametrize("hour", ["{}", "H{:02}", "{:02}:00"])
def test_a_total_after_the_hours_of_a_day(hour):
    rows = samples("A", 48)
    header = ",".join(["date", "cell", *map(hour.format, range(24)), "Daily avg"])
    days = (
        f"{rows[at][0]:%F},A,{','.join(str(u) for *_, u in rows[at : at + 24])},9" for at in (0, 24)
    )
    assert_holds(traffic("\n".join([header, *days])), rows)


def test_a_total_under_the_name_of_a_place_is_pointed_out():
    rows = samples()
    sums = [(t, "Berlin", a + b) for (t, _, a), (*_, b) in zip(rows[::2], rows[1::2], strict=True)]
    assert warns(traffic(plain(rows + sums)), '"Berlin" is always the sum')
    assert not traffic(plain(rows + [(t, "C", u) for t, _, u in sums])).warnings


@pytest.mark.parametrize("cell", [",cell", ""])
@pytest.mark.parametrize(
    ("header", "line"),
    [("date,time,half", "{t:%F},{t:%I:%M},{t:%p}"), ("date,Quarter of day", "{t:%F},Q{t:%H%M}")],
)
def test_a_part_of_the_time_is_never_offered_as_a_cell(header, line, cell):
    text = lines(f"{header}{cell},users", line + ",A" * bool(cell) + ",{u}", QUARTERS)
    assert "Join the parts in one column" in refusal(traffic, text).fault.remedy
