"""Published files, against the readings that were worked out for them independently."""

import json
from datetime import datetime

import numpy as np
import pytest

from tests.app.files.exports import prices, refusal, snr, traffic, warns
from tests.support.paths import SHARED

DATA = SHARED / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the real files are not in ../shared")


def load(name):
    return (DATA / name).read_bytes()


def test_campus_users():
    history = traffic(load("campus-users.csv"))
    chosen = history.report.columns
    assert (chosen.cell, chosen.time, chosen.users) == ("room", "time", "associated")
    assert (len(history.cells), len(history.values), history.values.max()) == (3, 12_417, 232)
    assert history.values.mean() == pytest.approx(7.35, abs=0.005)
    assert np.mean(history.values == 0) == pytest.approx(0.71, abs=0.005)
    assert history.warnings == []


def test_controller_report_is_not_counted_twice():
    history = traffic(load("controller-report.csv"))
    assert history.cells == ["Belfield > Computer Science > B-002"]
    assert len(history.values) == 11
    assert history.values.mean() == pytest.approx(28.27, abs=0.005)


def test_spot_prices_need_a_zone_and_hold_until_they_change():
    data = load("spot-prices.json")
    zones = refusal(prices, data).fault.candidates
    read = [prices(data, price_file={"where": {"AvailabilityZone": zone}}) for zone in zones]
    every = np.concatenate([history.prices for history in read])
    assert (len(zones), len(every), every.min()) == (4, 874, 0.918)
    assert every.max() == pytest.approx(1.156, abs=0.0005)
    times = sorted(
        datetime.fromisoformat(record["Timestamp"]).timestamp()
        for record in json.loads(data)["SpotPriceHistory"]
        if record["AvailabilityZone"] == zones[0]
    )
    assert read[0].duration_s[:-1].tolist() == np.diff(times).tolist()


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_day_ahead_prices_keep_every_hour_of_the_year(zone):
    data = load("day-ahead-prices.csv")
    history = prices(
        data, timezone=zone, price_file={"columns": {"price": "Deutschland/Luxemburg"}}
    )
    values = history.prices
    assert (len(values), np.sum(values < 0), np.sum(values == 0)) == (8_784, 457, 62)
    assert values.mean() == pytest.approx(78.51, abs=0.005)
    assert set(history.duration_s) == {3600}


def test_day_ahead_prices_offer_their_markets():
    assert refusal(prices, load("day-ahead-prices.csv")).fault.candidates[0].startswith("Deutsch")


def test_regular_drive_test():
    values = snr(load("sinr-regular.txt")).snr_db
    assert (len(values), round(values.mean(), 2)) == (2_042, 15.11)


def test_ragged_drive_test_names_the_mismatch_and_reads_once_confirmed():
    data = load("sinr-ragged.txt")
    assert "10 names, but the rows have 12 fields" in str(refusal(snr, data))
    read = snr(data, snr_file={"columns": {"snr": "sinr(db)"}})
    assert (len(read.snr_db), round(read.snr_db.mean(), 2)) == (1_675, 8.65)
    assert warns(read, "10 names")
