"""Plans from PRBs, a utilisation or a volume, against closed forms."""

import numpy as np
import pytest
from scipy import stats

from app.schemas.errors import ProblemError
from tests.app.features.plans.histories import (
    PRBS,
    demand_plan,
    history,
    hourly,
    levels,
    plan,
    saying,
    steady,
)

UTILISATION, VOLUME = "DL PRB utilisation (%)", "DL volume (GB)"


def test_the_newsvendor_in_every_hour():
    wanted = np.array([10, 20, 30, 40, 90])
    result = demand_plan(history({"a": np.tile(wanted, 48)}, 12, PRBS))
    # Reserving is half the price, so the median is reserved.
    assert levels(result) == [30]
    expected, bought = result.totals.expected, np.maximum(wanted - 30, 0).mean()
    assert expected.cost == pytest.approx(0.02 * 30 + 0.04 * bought)
    assert expected.utilisation == pytest.approx(24 / 30)
    assert expected.coverage == pytest.approx(24 / 38)
    assert expected.unserved == 0
    assert result.monthly.on_demand_only_cost == pytest.approx(730 * 0.04 * 38)
    assert result.monthly.saving == pytest.approx(730 * (0.04 * 38 - expected.cost))
    assert np.allclose(result.totals.week.mean, 38)
    assert (result.scale, result.totals.mean_users, result.totals.mean_demand) == (None, None, 38)


@pytest.mark.parametrize("burstiness", [0.3, 0.6])
def test_an_average_hides_bursts_and_the_plan_says_so(burstiness):
    result = demand_plan(steady(a=40.5), burstiness=burstiness)
    median = stats.gamma(burstiness**-2, scale=40.5 * burstiness**2).median()
    assert levels(result) == [pytest.approx(median, abs=0.6)]
    assert saying(result.assumptions, "bursts", f"{burstiness:.0%}")


def test_a_utilisation_is_of_each_cells_own_carrier():
    result = demand_plan(
        steady(column=UTILISATION, wide=40, narrow=40, usual=7),
        {"cells": b"cell,bandwidth (MHz)\nnarrow,5\n"},
        measure="prb_utilisation",
        counts="snapshot",
        carrier={"technology": "lte", "bandwidth_mhz": 20},
        cell_terms={"wide": {"capacity": 270}},
    )
    by_name = dict(zip((cell.cell for cell in result.cells), levels(result), strict=True))
    assert by_name == {"wide": 108, "narrow": 10, "usual": 7}


def test_a_size_in_the_export_comes_before_that_of_all_cells():
    export = hourly(("cell", UTILISATION, "DL PRB available"), ("a", 40, 50), ("b", 40, 100))
    result = demand_plan(export, measure="prb_utilisation", counts="snapshot", capacity=100)
    assert levels(result) == [20, 40]
    assert saying(result.warnings, "another size", "for a.")


def test_a_cells_own_size_comes_before_the_exports_with_a_warning():
    export = hourly(("cell", UTILISATION, "DL PRB available"), ("a", 40, 50), ("b", 40, 100))
    own = {"a": {"capacity": 25}, "b": {"capacity": 100}}
    result = demand_plan(export, measure="prb_utilisation", counts="snapshot", cell_terms=own)
    assert levels(result) == [10, 40]
    assert saying(result.warnings, "another size than their own", "for a.")


def test_volume_at_a_stated_rate():
    # 4.5 GB in an hour is 10 Mbit/s.
    export = steady(column=VOLUME, a=4.5)
    result = demand_plan(export, measure="volume", rate_per_prb_bps=250e3, burstiness=0)
    assert levels(result) == [40]
    assert saying(result.assumptions, "250 kbit/s")


@pytest.mark.parametrize(("share", "warns"), [(97, True), (80, False)])
def test_use_near_the_whole_carrier_is_a_lower_bound(share, warns):
    export = steady(column=UTILISATION, full=share, calm=30)
    result = demand_plan(export, measure="prb_utilisation", capacity=25)
    assert bool(saying(result.warnings, "near 100%", "of full.")) == warns


def test_demand_above_the_carrier_goes_unserved():
    result = demand_plan(steady(a=80), capacity=50)
    assert result.totals.expected.unserved == pytest.approx(30)
    assert saying(result.warnings, "above the carrier's size", "60%")
    assert saying(result.warnings, "30.0 PRBs, 37.5% of it")


def test_nothing_is_bought_above_the_unserved_price():
    result = demand_plan(steady(a=10), unserved_price=0.01)
    assert (result.monthly.cost, result.totals.expected.unserved) == (0, pytest.approx(10))


def test_users_stay_the_default_and_a_prb_column_is_recommended():
    result = plan(hourly(("RRC connected users", UTILISATION), (17, 12.5)))
    assert (result.measure, result.read.recommended.measure) == ("users", "prb_utilisation")
    assert saying(result.warnings, UTILISATION, "`measure`")
    assert saying(result.warnings, "connected", "active")


@pytest.mark.parametrize(
    ("export", "options", "field"),
    [
        (steady(column=UTILISATION, a=40), {"measure": "prb_utilisation"}, "options.capacity"),
        (steady(column=VOLUME, a=4.5), {"measure": "volume"}, "options.rate_per_prb_bps"),
        (steady(column=VOLUME, a=4.5), {"measure": "volume", "rate_per_prb_bps": 1}, "history"),
        (steady(a=4), {"carrier": {"prbs": 50}, "capacity": 100}, "options.capacity"),
        (
            steady(a=4),
            {"carrier": {"technology": "lte", "bandwidth_mhz": 7}},
            "options.carrier.bandwidth_mhz",
        ),
    ],
    ids=["no size", "no rate", "absurd rate", "two sizes", "no such carrier"],
)
def test_refusals_name_the_field(export, options, field):
    with pytest.raises(ProblemError) as refusal:
        demand_plan(export, **options)
    assert refusal.value.fault.field == field
