"""Plans on a real radio, with each cell's CQI from the export."""

import numpy as np
import pytest

import solver
from app.schemas.errors import ProblemError
from tests.app.features.plans.histories import demand_plan, hourly, levels, plan, saying

LTE = {"radio": {"technology": "lte"}}
# Bits per symbol at CQI 7 and 12, from TS 38.214 table 5.2.2.1-2, on one PRB of LTE.
AT_7, AT_12 = np.array([4 * 378, 6 * 666]) / 1024 * 180e3 * 14 / 15 * 0.75
# 4.5 GB in an hour is 10 Mbit/s.
VOLUME = hourly(
    ("cell", "DL volume (GB)", "Avg CQI"), ("a", 4.5, 7), ("b", 4.5, 12), ("c", 4.5, "")
)
USERS = hourly(("cell", "users", "Avg CQI"), ("edge", 3, 4), ("near", 3, 13))


@pytest.mark.parametrize(
    ("options", "rates"),
    [
        ({"cell": LTE}, [AT_7, AT_12]),
        ({"carrier": {"technology": "lte", "bandwidth_mhz": 20}}, [AT_7, AT_12]),
        ({"cell": {"radio": LTE["radio"] | {"layers": 2}}}, [2 * AT_7, 2 * AT_12]),
        ({"cell": LTE | {"cqi_samples": [12]}}, [AT_12, AT_12]),
        ({"cell": LTE, "rate_per_prb_bps": 5e5}, [5e5, 5e5]),
    ],
)
def test_volume_becomes_prbs_at_the_cells_cqi(options, rates):
    result = demand_plan(VOLUME, measure="volume", **options)
    assert [cell.mean_demand for cell in result.cells[:2]] == pytest.approx(1e7 / np.array(rates))
    by_export = rates[0] != rates[1]
    assert bool(saying(result.warnings, "no CQI", ": c.")) == by_export


def test_wider_prbs_carry_more():
    def prbs(spacing_khz):
        carrier = {"technology": "nr", "bandwidth_mhz": 40, "subcarrier_spacing_khz": spacing_khz}
        return demand_plan(VOLUME, measure="volume", carrier=carrier).totals.mean_demand

    assert prbs(15) == pytest.approx(2 * prbs(30))


def test_a_cqi_without_a_radio_asks_which():
    with pytest.raises(ProblemError) as refusal:
        demand_plan(VOLUME, measure="volume")
    assert refusal.value.fault.choices[0].options == {"cell": LTE}


def test_users_have_their_cells_cqi():
    result = plan(USERS, cell=LTE, user_mix=[{"share": 1, "demand_bps": 1e6}])
    best = [
        solver.best_reservation(
            solver.Scenario(
                traffic=solver.ConstantTraffic(3),
                on_demand_price=solver.UniformPrice(0.8, 1.8),
                reservation_price=1,
                scale=5,
                cell=solver.Cell(
                    radio=solver.Radio(technology="lte"),
                    cqi_samples=(cqi,),
                    user_mix=(solver.UserClass(1, 1e6),),
                ),
            )
        )
        for cqi in (4, 13)
    ]
    assert levels(result) == best
    assert best[0] > best[1]
    assert saying(result.assumptions, "CQI in the history, 4 to 13")


def test_the_papers_radio_leaves_the_cqi_aside_and_says_so():
    result = plan(USERS, utility={"alpha": 0.8, "scale": 5})
    assert len(set(levels(result))) == 1
    assert saying(result.assumptions, "ideal radio", "`cell.radio`", "the history's CQI")
