import pytest

from tests.app.files.exports import lines, prices, refusal, skipped, snr, warns


def test_a_price_holds_until_it_changes():
    history = prices(
        "time;price\n2024-03-11 04:00;-0,5\n2024-03-11 00:00;2,5 €\n2024-03-11 01:00;0\n"
        "2024-03-11 02:00;-\n"
    )
    assert history.prices.tolist() == [2.5, 0, -0.5]
    assert history.duration_s.tolist() == [3600, 10_800, 7200]


def test_a_tariff_by_time_of_day_wraps_round_midnight():
    history = prices("hours,price\n07:00-22:00,3\n22:00-07:00,1\n")
    assert not history.has_dates
    assert (history.local / 3600).tolist() == [7, 22]
    assert (history.duration_s / 3600).tolist() == [15, 9]


@pytest.mark.parametrize("text", ["price\n1.5\n2\n", "1.5\n2\n", "[1.5, 2]", "Preis\n1,5\n2\n"])
def test_prices_without_times_count_equally(text):
    history = prices(text)
    assert (history.prices.tolist(), history.duration_s.tolist()) == ([1.5, 2], [1, 1])
    assert history.local is None


@pytest.mark.parametrize("name", ["Zone", "Anbieter"])
def test_several_series_need_a_choice(name):
    text = lines(f"time,{name},price", "{t},{c},{u}")
    fault = refusal(prices, text).fault
    assert (fault.field, fault.candidates) == (f"options.price_file.where.{name}", ["A", "B"])
    assert len(prices(text, price_file={"where": {name: "b"}}).prices) == 72
    assert prices(text, price_file={"one_series": True}).duration_s.sum() == 72 * 3600


@pytest.mark.parametrize(
    "text",
    [
        "SINR (dB)\n-3.5\n12\n",
        "-3.5\n12\n",
        "snr\n-3,5\n12\n",
        "sinr,\n-3.5,\n12,\n",
        "snr\n\u22123.5 dB\n12 dB\n",
        "snr\n(3.5)\n12\n",
        "RSRP;SS-SINR;CQI\n-90;3,5-;4\n-80;12;9\n",
        '{"snr_db": [-3.5, 12]}',
    ],
)
def test_snr_spellings(text):
    assert snr(text).snr_db.tolist() == [-3.5, 12]


def test_the_on_demand_price_is_preferred_to_the_reservation_price():
    assert prices("reservation_price,on_demand_price\n1,2\n1,3\n").prices.tolist() == [2, 3]


def test_an_snr_has_no_thousands():
    assert snr("site;sinr\nx;12,345\ny;7\n").snr_db.tolist() == [12.345, 7]


def test_markers_of_a_lost_signal_are_skipped():
    read = snr("snr\n5\n-999\nNaN\n7\n")
    assert read.snr_db.tolist() == [5, 7]
    assert skipped(read) == {"no value for the snr": [4], "a value outside -50 to 70 dB": [3]}
    assert warns(read, "Left out")


@pytest.mark.parametrize(
    "text", ["rsrp\n-40\n-45\n", "snr\n-90\n-85\n-101\n", "snr\n3\n90\n800\n72\n"]
)
def test_numbers_that_are_no_snr_in_db_are_refused(text):
    assert refusal(snr, text).fault.field == "options.snr_file.columns.snr"
