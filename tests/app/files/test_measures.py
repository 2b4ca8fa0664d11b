"""PRBs, utilisation and volume among the vendors' columns, and what stands beside them."""

from datetime import timedelta

import numpy as np
import pytest

from app.files import TrafficHistory
from tests.app.files.exports import START, refusal, seconds, traffic, warns
from tests.app.files.loads import LOAD, export, other, same, times

# Each export's load is `same` PRBs of 50, and as many Mbit/s.
MBIT = 3600
VENDORS = {
    "Huawei LTE": {
        "L.ChMeas.PRB.UL.Used.Avg": other,
        "L.ChMeas.PRB.DL.DrbUsed.Avg": other,
        "L.ChMeas.PRB.DL.Used.Avg": same,
        "L.ChMeas.PRB.UL.Avail": 100,
        "L.ChMeas.PRB.DL.Avail": 50,
        "L.Thrp.bits.DL.LastTTI(bit)": other,
        "L.Thrp.bits.DL(bit)": times(MBIT * 1e6),
        "L.Thrp.bits.UL(bit)": other,
        "L.Thrp.Time.DL(ms)": other,
    },
    "Huawei NR": {
        "N.PRB.DL.Used.Avg": same,
        "N.PRB.DL.Avail.Avg": 50,
        "N.ThpVol.DL": times(MBIT * 1e3),
        "N.ThpVol.DL.LastSlot": other,
    },
    "Ericsson LTE": {
        "pmPrbUsedDlBcch": other,
        "pmPrbUsedDlDtch": times(3.6e6),
        "pmPrbUsedDlSum": times(720),
        "pmPrbUsedDlSamp": 720,
        "pmPrbUsedUlDtch": other,
        "pmPrbAvailDl": 180_000_000,
        "pmPdcpVolDlDrb": times(MBIT * 1e3),
        "pmPdcpVolDlDrbLastTTI": other,
        "pmPdcpVolDlSrb": other,
    },
    "Ericsson NR": {
        "pmMacRBSymUsedPdcchTypeA": other,
        "pmMacRBSymUsedPdschTypeA": times(1e8),
        "pmMacRBSymUsedPdschTypeABroadcasting": other,
        "pmMacRBSymAvailDl": 5_000_000_000,
        "pmMacVolDl": times(MBIT * 1e6 / 8),
    },
    "Nokia": {
        "Avg PRB usage per TTI UL": same,
        "E-UTRAN Avg PRB usage per TTI DL": times(2),
        "Total LTE data volume, DL + UL (MB)": other,
        "PDCP SDU Volume, DL (MB)": times(MBIT / 8),
        "Avg PDCP cell thp DL (kbps)": other,
    },
    "Nokia counters": {
        "DL_PRB_UTIL_TTI_MEAN (M8011C37)": times(20),
        "PDCP_SDU_VOL_DL (M8012C20)": times(MBIT * 1e6 / 8),
    },
    "ZTE": {
        "E-RAB Setup Success Rate(%)": 0.998,
        "DL PRB Utilization Rate(%)": times(0.02),
        "UL PRB Utilization Rate(%)": times(0.01),
        "DL User throughput (Mbps)": other,
        "Total Data Total Volume (Gbyte)": other,
        "DL Data Total Volume (Gbyte)": times(MBIT / 8e3),
    },
    "Samsung": {
        "TotPrbULAvg": same,
        "TotPrbDLAvg": times(2),
        "AirMacDLByte": times(MBIT * 1e3 / 8),
        "AirMacDLByteCnt": other,
    },
    "3GPP": {
        "RRU.PrbTotUl": same,
        "RRU.PrbTotDl": times(2),
        "RRU.PrbUsedDl": same,
        "DRB.UEThpDl": other,
        "DRB.PdcpSduVolumeDL (Mbit)": times(MBIT),
    },
    "Chinese": {
        "上行PRB平均利用率(%)": same,
        "下行PRB平均利用率(%)": times(2),
        "下行PRB平均占用数": same,
        "PDCCH信道CCE占用率": same,
        "空口上行业务字节数(KByte)": other,
        "空口下行业务字节数(KByte)": times(MBIT * 1e3 / 8),
    },
    "dashboard": {
        "PRB usage": lambda load: f"{2 * load}%",
        "dl_prbs": same,
        "Traffic": lambda load: f"{load} Mb/s" if load > 9 else f"{load * 1000} kb/s",
    },
}
VENDORS["database"] = {name.upper(): part for name, part in VENDORS["Ericsson LTE"].items()}
WITHOUT_PRBS = ("Ericsson NR", "Nokia", "Nokia counters", "ZTE", "Samsung")


@pytest.mark.parametrize("vendor", VENDORS)
def test_vendors_columns_give_the_same_load(vendor):
    text = export(VENDORS[vendor])
    expected = {"prb_utilisation": LOAD / 50, "volume": LOAD * 1e6, "prbs": LOAD}
    if vendor in WITHOUT_PRBS:
        del expected["prbs"]
        choices = refusal(traffic, text, measure="prbs").fault.choices
        assert {"measure": "prb_utilisation"} in [choice.options for choice in choices]
    for measure, values in expected.items():
        history = traffic(text, measure=measure)
        assert history.values == pytest.approx(values), history.report.columns
        assert (history.report.measure, history.warnings) == (measure, [])


@pytest.mark.parametrize("vendor", VENDORS)
def test_a_prb_column_is_recommended_beside_users(vendor):
    text = export({"users": same, **VENDORS[vendor]})
    recommended = traffic(text).report.recommended
    assert recommended.measure == ("prb_utilisation" if vendor in WITHOUT_PRBS else "prbs")
    assert traffic(text, measure=recommended.measure).report.columns.demand == recommended.column


@pytest.mark.parametrize(
    ("columns", "unit", "factor"),
    [
        ({"DL PRB (%)": times(0.02)}, "fraction", 0.02),
        ({"DL PRB (%)": times(0.02), "Success (%)": 99.5}, "percent", 0.0002),
        ({"RRU.PrbTotDl": times(0.02)}, "percent", 0.0002),
        ({"DL PRBs used": same}, "percent", 0.01),
    ],
)
def test_percent_or_fraction_is_asked_where_the_values_leave_it_open(columns, unit, factor):
    text = export(columns)
    options = {"measure": "prb_utilisation", "columns": {"demand": next(iter(columns))}}
    assert refusal(traffic, text, **options).fault.field == "options.demand_unit"
    assert traffic(text, demand_unit=unit, **options).values == pytest.approx(LOAD * factor)


def test_one_stray_value_does_not_turn_fractions_into_percent():
    text = export({"PRB utilisation": times(0.02)}) + f"\n{START};C;255"
    assert refusal(traffic, text, measure="prb_utilisation").fault.field == "options.demand_unit"
    history = traffic(text, measure="prb_utilisation", demand_unit="fraction")
    assert history.values == pytest.approx(LOAD / 50)


@pytest.mark.parametrize(
    ("name", "bits"),
    [
        *[("dl_bytes", 8), ("Volume [kB]", 8e3), ("VOLUME_MB", 8e6), ("Payload (GiB)", 8 * 2**30)],
        *[("Traffic (Gbit)", 1e9), ("volumeMBytes", 8e6), ("DL traffic (Mbps)", 3600e6)],
        *[("Traffic (MB/s)", 3600 * 8e6), ("下行流量\uff08GB\uff09", 8e9), ("ifOutOctets", 8)],
        *[("Traffic", None), ("Volume (Mb)", None), ("volume_mb", None), ("RlcDLByte", None)],
        *[("空口下行业务字节数", None), ("DRB.PdcpSduVolumeDL", None)],
    ],
)
def test_bits_are_told_from_bytes_or_asked_about(name, bits):
    text, options = export({name: same}), {"measure": "volume"}
    if bits is None:
        assert refusal(traffic, text, **options).fault.field == "options.demand_unit"
        bits, options["demand_unit"] = 8e3, "kB"
    assert traffic(text, **options).values == pytest.approx(LOAD * bits / 3600)


def test_a_volume_is_spread_over_its_own_interval():
    quarters = [(START + timedelta(minutes=15 * n), "A", 900) for n in range(8)]
    hours = [(START + timedelta(hours=n), "B", 3600) for n in range(8)]
    assert set(traffic(export({"bits": same}, quarters + hours), measure="volume").values) == {1}
    busy_hours = [(START + timedelta(days=n, hours=18), "A", 3600) for n in range(8)]
    for period in (60, 3600, "1 hour", "PT3600S"):
        text = export({"bits": same, "Granularity": period}, busy_hours)
        assert set(traffic(text, measure="volume").values) == {1}
    text = export({"bits": same}, busy_hours)
    assert warns(traffic(text, measure="volume"), "interval_seconds")
    assert set(traffic(text, measure="volume", interval_seconds=3600).values) == {1}


@pytest.mark.parametrize("measure", ["prbs", "prb_utilisation", "volume"])
@pytest.mark.parametrize(
    "name", ["UL PRB used", "UL PRB (%)", "UL volume (MB)", "User throughput (Mbps)", "Avg users"]
)
def test_the_uplink_and_other_quantities_are_not_taken_unasked(measure, name):
    fault = refusal(traffic, export({name: same}), measure=measure).fault
    assert fault.field == "options.columns.demand"


@pytest.mark.parametrize("measure", ["users", "prbs", "volume"])
def test_a_named_column_of_another_measure_is_refused(measure):
    text = export({"PRB utilisation (%)": same})
    fault = refusal(traffic, text, measure=measure, columns={"demand": "PRB utilisation"}).fault
    assert (fault.field, fault.candidates) == ("options.measure", ["prb_utilisation"])


@pytest.mark.parametrize(
    ("name", "is_average", "is_connected"),
    [
        ("users", False, False),
        ("Ave RRC Connected Ue", True, True),
        ("RRC.ConnMean", True, True),
        ("L.Traffic.User.Avg", True, True),
        ("ConnNo", False, True),
        ("DRB.MeanActiveUeDl", True, False),
        ("有效RRC连接平均数", True, False),
    ],
)
def test_what_a_name_says_of_its_users(name, is_average, is_connected):
    history = traffic(export({name: same}))
    report = history.report
    assert (report.is_average, report.is_connected_users) == (is_average, is_connected)
    assert len(history.warnings) == is_connected


def test_the_column_of_active_users_is_named():
    active = [f"L.Traffic.ActiveUser.{part}" for part in ("UL.Avg", "DL.Max", "DL.Avg")]
    text = export({"L.Traffic.User.Avg": other, **{name: times(0.1) for name in active}})
    history = traffic(text, columns={"users": "L.Traffic.User.Avg"})
    assert history.report.active_users_column == active[2]
    assert warns(history, active[2])


@pytest.mark.parametrize(
    ("header", "on", "half", "off"),
    [
        ("Cell Avail", 100, 50, 0),
        ("Cell Availability(%)", 1, 0.5, 0),
        ("小区可用率", "100%", "50%", "0%"),
        ("N.Cell.Avail.Dur(s)", 3600, 1800, 0),
        ("Cell unavailability (%)", 0, 50, 100),
        ("pmCellDowntimeAuto;pmCellDowntimeMan", "0;0", "900;900", "0;3600"),
    ],
)
def test_availability_keeps_the_rows_whose_counts_are_blank(header, on, half, off):
    states = [(on, 5), (half, 3), (off, ""), (on, 4)]
    text = f"End time (UTC);cell;{header};users\n" + "".join(
        f"{START + timedelta(hours=hour)};{cell};{state};{users}\n"
        for hour, (state, users) in enumerate(states + [(on, 4)] * 4)
        for cell in ("B", "A", "Total")
    )
    history = traffic(text, timezone="Asia/Tokyo")
    for read in history, TrafficHistory.from_bytes(history.to_bytes()):
        assert read.availability.share.tolist() == [1, 0.5, 0, 1, 1, 1, 1, 1] * 2
        assert read.availability.cell_index.tolist() == [0] * 8 + [1] * 8
        assert ((read.availability.local - seconds(START)) / 3600).tolist() == [*range(8, 16)] * 2
        assert (read.values.size, read.report) == (14, history.report)
    assert traffic(text, columns={"availability": False}).availability is None


def test_a_history_holds_its_times_and_cells_once():
    history = traffic(export({"users": same, "Availability (%)": lambda load: 100 - load}))
    for read in history, TrafficHistory.from_bytes(history.to_bytes()):
        assert read.instant is read.local is read.availability.local
        assert read.cell_index is read.availability.cell_index
        assert read.availability.share == pytest.approx(1 - LOAD / 100)


def test_cells_that_carry_traffic_are_not_taken_to_be_off():
    assert traffic(export({"users": same, "Available": same})).availability is None


def test_cqi_from_a_mean_or_a_histogram():
    mean = {"CQI>=7 (%)": 80, "[LTE]Average CQI": lambda load: load % 16}
    history = traffic(export({"users": same, **mean}))
    np.testing.assert_array_equal(history.cqi, np.where(LOAD % 16, LOAD % 16, np.nan))
    assert traffic(export({"users": same, **mean}), columns={"cqi": False}).cqi is None
    bins = {f"L.ChMeas.CQI.DL.{cqi}": {0: 9, 4: 30, 12: 10}.get(cqi, 0) for cqi in range(16)}
    assert set(traffic(export({"users": same, **bins})).cqi) == {6}


@pytest.mark.parametrize("role", ["cqi", "availability"])
def test_a_column_of_other_values_is_refused_only_if_named(role):
    text = export({"users": same, role: times(1000), "Q": 1})
    assert getattr(traffic(text), role) is None
    assert refusal(traffic, text, columns={role: role}).fault.field == f"options.columns.{role}"
    assert getattr(traffic(text, columns={role: "Q"}).report.columns, role) == "Q"


def test_the_carrier_s_size_is_read_where_it_is_steady():
    assert traffic(export(VENDORS["Huawei LTE"]), measure="prbs").carrier_prbs.tolist() == [50, 50]
    left_free = export({"RRU.PrbUsedDl": same, "RRU.PrbAvailDl": lambda load: 50 - load})
    assert traffic(left_free, measure="prbs").carrier_prbs is None
    assert traffic(export(VENDORS["Ericsson LTE"]), measure="prbs").carrier_prbs is None
