import pytest

from benchmarks.correlation import MARKETS, compare, paired_market
from solver import solve_reservation


def test_assuming_independence_reserves_too_little_and_promises_too_much():
    market = paired_market(MARKETS["Uniform, 0.8 to 1.8"], coupling=1)
    found = compare(market, sessions=3000)
    assert found.independent_reservation < found.paired_reservation
    assert found.independent.surplus.high < found.promised_surplus

    planned = solve_reservation(market, evaluate=[found.independent_reservation])
    loss = found.independent.surplus_difference
    assert loss.high < 0
    exact = planned.evaluated[0].surplus - planned.expected.surplus
    assert loss.mean == pytest.approx(exact, abs=loss.high - loss.low)
